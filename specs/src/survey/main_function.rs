//! Which memory is the concern of `main` alone: its arguments, and what the globals lead to.

use std::collections::BTreeSet;

use sepal_memmodel::ctype::{CType, IntType};
use sepal_memmodel::ir::Function;

use super::{atoms_in, refinement_in, refinements_in, types_in};
use crate::{Atom, Conjunct, Content, Op, RType, Specs, Term, TypeCase, TypeId, VarId};

/// Whether the parameters start with `int argc, char **argv`.
pub fn takes_arguments(main: &Function) -> bool {
    main.signature.parameters.starts_with(&[CType::INT, CType::Int(IntType::Char).pointer().pointer()])
}

impl Specs {
    /// Whether the conjunct speaks of one of these variables, and owns no global, not even through a type.
    pub fn is_about_arguments(&self, conjunct: &Conjunct, outside: &BTreeSet<VarId>) -> bool {
        let assertion = std::slice::from_ref(conjunct);
        let behind = self.atoms_of(refinements_in(assertion).into_iter().flat_map(types_in));
        let atoms = atoms_in(assertion);
        let terms = atoms.iter().flat_map(|atom| match atom {
            Atom::Pure(term) | Atom::If { condition: term, .. } => vec![term],
            _ => locating_terms(atom),
        });
        let is_global = |term: &Term| matches!(term.as_app(), Some((Op::Global(_), _)));
        terms.flat_map(Term::free_vars).any(|var| outside.contains(&var.id))
            && !behind.into_iter().chain(atoms).flat_map(locating_terms).any(|term| term.has(is_global))
    }

    /// Whether stored pointers lead from the type's subject to all the memory that it owns.
    pub fn is_reached_from_subject(&self, ty: &RType) -> bool {
        self.is_reached_within(ty, &mut Vec::new())
    }

    fn is_reached_within(&self, ty: &RType, enclosing: &mut Vec<TypeId>) -> bool {
        if !ty.children().into_iter().all(|ty| self.is_reached_within(ty, enclosing)) {
            return false;
        }
        // What a parameter stands for is checked where it is passed.
        let RType::Named { id, .. } = ty else { return true };
        if self.is_pure_type(ty) || enclosing.contains(id) {
            return true;
        }
        enclosing.push(*id);
        let definition = &self.types[*id];
        let is_reached = |case: &TypeCase| {
            let mut reached = vec![definition.subject.term()];
            case.assertion.iter().all(|it| self.is_atom_reached(&it.atom, &mut reached, enclosing))
        };
        definition.has_cases() && definition.cases.iter().all(is_reached)
    }

    /// Adds to `reached` the values that the atom surely stores.
    fn is_atom_reached(&self, atom: &Atom, reached: &mut Vec<Term>, enclosing: &mut Vec<TypeId>) -> bool {
        let pointer = match atom {
            Atom::Pure(_) => return true,
            Atom::Share { atom, .. } => return self.is_atom_reached(atom, reached, enclosing),
            Atom::If { then, otherwise, .. } => {
                return [then, otherwise].into_iter().all(|branch| {
                    let mut reached = reached.clone();
                    branch.iter().all(|it| self.is_atom_reached(&it.atom, &mut reached, enclosing))
                });
            }
            Atom::Refines { ty, .. } | Atom::Each { ty, .. } if self.is_pure_type(ty) => return true,
            Atom::Refines { subject, .. } | Atom::Each { subject, .. } => subject,
            Atom::PointsTo { place, .. } => &place.pointer,
            Atom::Freeable { pointer, .. } => pointer,
        };
        let is_reached = is_read_from(pointer, reached)
            && refinement_in(atom).is_none_or(|ty| self.is_reached_within(ty, enclosing));
        // Under a user's type, the abstraction need not be what is stored.
        if let Atom::PointsTo { content: Content::Value { value, ty }, .. } = atom
            && !ty.has(&|ty| matches!(ty, RType::Named { .. } | RType::Param(_)))
        {
            reached.push(value.clone());
        }
        is_reached
    }
}

/// The terms that say which memory an atom is of, as against what that holds.
fn locating_terms(atom: &Atom) -> Vec<&Term> {
    let own = match atom {
        Atom::Pure(_) | Atom::If { .. } => Vec::new(),
        Atom::Refines { subject, .. } => vec![subject],
        Atom::Each { domain, subject, .. } => [domain.terms(), vec![subject]].concat(),
        Atom::Freeable { pointer, .. } => vec![pointer],
        Atom::Share { atom, .. } if matches!(**atom, Atom::Pure(_) | Atom::If { .. }) => Vec::new(),
        Atom::Share { fraction, .. } => vec![fraction],
        Atom::PointsTo { place, .. } => place.terms(),
    };
    own.into_iter().chain(refinement_in(atom).into_iter().flat_map(RType::terms)).collect()
}

/// Whether the pointer is one of these values or a part of one, or leads into the same object as such a part.
fn is_read_from(pointer: &Term, values: &[Term]) -> bool {
    let pointer = pointer.base();
    values.contains(pointer)
        || matches!(pointer.as_app(), Some((Op::Field(_) | Op::Index, [whole, ..])) if is_read_from(whole, values))
}
