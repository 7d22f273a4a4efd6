//! An opaque type has one meaning in a run: a client may pass what one file made to another.

use std::collections::BTreeMap;

use sepal_explain::ItemId;
use sepal_memmodel::diagnostic::Code;
use sepal_specs::{Fingerprint, Property, TypeId, TypeKind, Unit};

use super::{Links, Part};
use crate::Diagnostic;
use crate::loaded::LoadedFile;

pub fn link(units: &[(&LoadedFile, &Unit)], links: &mut Links) {
    for (index, (_, unit)) in units.iter().enumerate() {
        for (id, ty) in unit.specs.types.iter() {
            if ty.kind == TypeKind::Declared && !ty.derives.is_empty() {
                let proofs = Some(functor_proofs(units, unit, id)).filter(|proofs| !proofs.is_empty());
                links.definitions.extend(proofs.map(|it| (Part { unit: index, item: ItemId::Type(id) }, it)));
            }
        }
    }
    links.conflicts.extend(conflicts(units));
}

/// The definitions of the client's opaque type that must be proved to be functors.
fn functor_proofs(units: &[(&LoadedFile, &Unit)], client: &Unit, declared: TypeId) -> Vec<Part> {
    let (name, ours) = (&client.specs.types[declared].name, Fingerprint::of_declaration(client, declared));
    let mut proofs = Vec::new();
    for (index, (_, unit)) in units.iter().enumerate() {
        let matching = unit.specs.types.iter().filter(|(id, ty)| {
            ty.kind == TypeKind::Completed
                && ty.name == *name
                && ty.derives.iter().any(|(property, _)| *property == Property::Functor)
                && ours.difference(&Fingerprint::of_declaration(unit, *id)).is_none()
        });
        proofs.extend(matching.map(|(id, _)| Part { unit: index, item: ItemId::Type(id) }));
    }
    proofs
}

fn conflicts(units: &[(&LoadedFile, &Unit)]) -> Vec<Diagnostic> {
    let (mut definitions, mut found) = (BTreeMap::<_, Vec<(_, Fingerprint)>>::new(), Vec::new());
    for &(file, unit) in units {
        for (id, ty) in unit.specs.types.iter().filter(|(_, ty)| ty.kind == TypeKind::Completed) {
            let (here, ours) = (file.locate(ty.span), Fingerprint::of_definition(unit, id));
            let earlier = definitions.entry(&ty.name).or_default();
            let conflict = earlier.iter().find_map(|(there, theirs)| Some((there, ours.difference(theirs)?)));
            found.extend(conflict.map(|(there, difference): (&crate::Location, _)| {
                let message = format!("the opaque type `{}` has two different definitions", ty.name);
                Diagnostic {
                    labels: vec![(there.clone(), "the other".into())],
                    notes: vec![difference.to_string()],
                    ..Diagnostic::error(Code::Type.name(), Some(here.clone()), message)
                }
            }));
            earlier.push((here, ours));
        }
    }
    found
}
