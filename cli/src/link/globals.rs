//! Holds `extern` objects to their definitions: a unit may read a `const` one on the strength of its
//! declaration alone.

use std::collections::{BTreeMap, BTreeSet};

use sepal_explain::ItemId;
use sepal_memmodel::ctype::CType;
use sepal_memmodel::diagnostic::Code;
use sepal_memmodel::ir::{Definition, Global, GlobalKind};
use sepal_memmodel::source::Origin;
use sepal_specs::{Fingerprint, Unit};

use super::{Links, Part};
use crate::loaded::LoadedFile;
use crate::{Diagnostic, Location};

#[derive(Clone, Copy)]
struct Object<'a> {
    file: &'a LoadedFile,
    unit: &'a Unit,
    global: &'a Global,
    part: Part,
}

pub fn link(units: &[(&LoadedFile, &Unit)], links: &mut Links) {
    let (mut declared, mut defined) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
    // The names that may have a definition whose callbacks are not checked.
    let mut unchecked = BTreeSet::new();
    for (index, &(file, unit)) in units.iter().enumerate() {
        for (id, global) in unit.program.globals.iter() {
            if global.is_static || global.kind == GlobalKind::StringLiteral {
                continue;
            }
            let is_users = unit.sources[global.span.file].origin == Origin::User;
            if global.is_refused || (global.initial.is_some() && !is_users) {
                unchecked.insert(&global.name);
            }
            let list = if global.initial.is_some() {
                defined.entry(&global.name).or_default()
            } else {
                &mut declared
            };
            list.push(Object { file, unit, global, part: Part { unit: index, item: ItemId::Global(id) } });
        }
    }
    let conflict = |ours: &Object| {
        let name = &ours.global.name;
        let (there, reason) = match defined.get(name) {
            Some(objects) => objects.iter().find_map(|theirs| {
                Some((theirs.file.locate(theirs.global.span), difference(ours, theirs)?))
            })?,
            None => (function_named(units, name)?, "one is an object, and the other a function".into()),
        };
        let message = format!("the declaration of `{name}` doesn't match its definition");
        Some(Diagnostic {
            labels: vec![(there, "defined here".into())],
            notes: vec![reason],
            ..Diagnostic::error(Code::Type.name(), Some(ours.file.locate(ours.global.span)), message)
        })
    };
    for ours in &declared {
        match (conflict(ours), defined.get(&ours.global.name)) {
            (Some(conflict), _) => links.conflicts.push(conflict),
            (None, Some(objects)) if !unchecked.contains(&ours.global.name) => {
                links.definitions.insert(ours.part, objects.iter().map(|theirs| theirs.part).collect());
            }
            (None, _) => {}
        }
    }
}

/// Where some unit defines an external function of this name.
fn function_named(units: &[(&LoadedFile, &Unit)], name: &str) -> Option<Location> {
    units.iter().find_map(|(file, unit)| {
        let mut functions = unit.program.functions.iter().map(|(_, function)| function);
        let found = functions
            .find(|it| &*it.name == name && !it.is_static && !matches!(it.definition, Definition::External));
        Some(file.locate(found?.span))
    })
}

fn difference(declared: &Object, defined: &Object) -> Option<String> {
    if declared.global.kind != defined.global.kind {
        return Some("only one of them is `const`".into());
    }
    let (ours, theirs) = match (&declared.global.ty, &defined.global.ty) {
        (CType::Array(ours, None), CType::Array(theirs, _)) => (&**ours, &**theirs),
        types => types,
    };
    let difference =
        Fingerprint::of_type(declared.unit, ours).difference(&Fingerprint::of_type(defined.unit, theirs));
    difference.map(|difference| difference.to_string())
}
