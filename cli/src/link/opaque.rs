//! An opaque type has one meaning in a run: a client may pass what one file made to another.

use std::collections::BTreeMap;

use sepal_memmodel::diagnostic::Code;
use sepal_specs::{Fingerprint, Property, TypeId, TypeKind, Unit};

use crate::Diagnostic;
use crate::loaded::LoadedFile;

/// Whether some unit defines the client's opaque type, and must prove that it is a functor.
pub fn is_functor_elsewhere(units: &[(&LoadedFile, &Unit)], client: &Unit, declared: TypeId) -> bool {
    let (name, ours) = (&client.specs.types[declared].name, Fingerprint::of_declaration(client, declared));
    units.iter().any(|(_, unit)| {
        unit.specs.types.iter().any(|(id, ty)| {
            ty.kind == TypeKind::Completed
                && ty.name == *name
                && ty.derives.iter().any(|(property, _)| *property == Property::Functor)
                && ours.difference(&Fingerprint::of_declaration(unit, id)).is_none()
        })
    })
}

pub fn conflicts(units: &[(&LoadedFile, &Unit)]) -> Vec<Diagnostic> {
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
