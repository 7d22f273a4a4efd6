//! Which structs and unions a callee gets hold of through its precondition.

use std::collections::BTreeSet;

use sepal_memmodel::ctype::{CType, RecordId};

use super::{atoms_in, refinement_in, types_in};
use crate::{Atom, Clause, Op, RType, Subst, TypeKind, Unit};

/// What some clauses speak of, also through their types.
pub struct Reach {
    /// Whether they may have a `freeable`.
    pub has_block: bool,
    /// Whether they have a type whose cases can't be seen.
    pub is_hidden: bool,
    pub records: BTreeSet<RecordId>,
}

impl Unit {
    pub fn reach<'c>(&'c self, clauses: impl Iterator<Item = &'c Clause>, names: &Subst) -> Reach {
        let (specs, records) = (&self.specs, &self.program.records);
        let mut atoms: Vec<_> = clauses.flat_map(|clause| atoms_in(&clause.assertion)).collect();
        let mut types: Vec<_> =
            atoms.iter().filter_map(|atom| Some(names.rtype(refinement_in(atom)?))).collect();
        types.retain(|ty| !specs.is_pure_type(ty));
        atoms.extend(specs.atoms_of(types.iter().flat_map(types_in)));
        let mut named =
            types.iter().chain(atoms.iter().filter_map(|atom| refinement_in(atom))).flat_map(types_in);
        let is_hidden = named.any(|id| specs.types[id].kind == TypeKind::Declared)
            || types.iter().any(|ty| ty.has(&|ty| matches!(ty, RType::Param(_)) && !specs.is_pure_type(ty)));
        let (mut found, mut has_block) = (BTreeSet::new(), is_hidden);
        for atom in atoms {
            has_block |= matches!(atom, Atom::Freeable { .. });
            // Whoever knows that a struct is there knows that of all inside it.
            let pointers = match atom {
                Atom::PointsTo { place, .. } => {
                    found.extend(records.inside(&place.pointee, |_| true));
                    vec![&place.pointer]
                }
                Atom::Refines { ty, subject, .. } | Atom::Each { ty, subject, .. } => {
                    [vec![subject], ty.terms()].concat()
                }
                _ => Vec::new(),
            };
            for pointer in pointers {
                pointer.visit(&mut |term| match term.as_app() {
                    Some((Op::FieldPtr { field, .. }, _)) => {
                        found.extend(records.inside(&CType::Record(field.record), |_| true))
                    }
                    Some((Op::Decay(ty) | Op::PtrAdd { element: ty, .. }, _)) => {
                        found.extend(records.inside(ty, |_| true))
                    }
                    _ => {}
                });
            }
        }
        Reach { has_block, is_hidden, records: found }
    }
}
