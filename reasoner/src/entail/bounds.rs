//! The bounds of declared arrays. Holding memory never implies them: an atom whose own text names the array
//! says them, so they are demanded wherever they are assumed.

use sepal_memmodel::ctype::CType;
use sepal_specs::{self as specs, RType, Subst, Term, TypeCase, TypeKind};

use super::address::{Extent, positions};
use super::guard;
use super::hold::{LARGEST_OBJECT, is_object};
use crate::algebra::{Content, Family, Operator, Scalar, Ty};
use crate::context::Reasoner;

impl Reasoner<'_> {
    /// That the indices of a place are inside the declared arrays that it goes through, unless it is empty.
    pub(crate) fn declared_bounds(&self, ty: &Ty) -> Term {
        let ty = ty.unshared();
        let places = positions(&ty.ops, self.records());
        let bound = |(depth, op): (usize, &Operator)| {
            let (low, high) = match (&op.family, &op.scalar) {
                (Family::Index, Scalar::Point(index)) => (index.clone(), index.plus(&Term::int(1))),
                (Family::Slice, Scalar::Interval(low, high)) => (low.clone(), high.clone()),
                _ => return None,
            };
            let CType::Array(element, length) = &places.get(depth - 1)?.ty else { return None };
            let size = self.records().size(element).filter(|size| *size > 0)?;
            let length = length.unwrap_or(LARGEST_OBJECT as u64 / size);
            Some(Term::int(0).at_most(&low).and(&high.at_most(&Term::int(length))))
        };
        ty.is_zero().negated().implies(&Term::all(ty.ops.iter().enumerate().skip(2).filter_map(bound)))
    }

    /// The declared bounds that an atom's own text goes through, over the annotation's variables.
    pub(super) fn written_bounds(&self, atom: &specs::Atom) -> Term {
        let (RType::Named { id, arguments, .. }, value, subject) = (match atom {
            specs::Atom::PointsTo { place, content } => {
                let content = match content {
                    specs::Content::Value { ty, .. } => Content::refined(ty.clone()),
                    specs::Content::Any => Content::Any,
                };
                let ty = self.place(place, &Subst::default(), content).0;
                // A place with no bytes shows nothing of its pointer, so that has to be said.
                let root = ty.root().filter(|_| !ty.leaf.has_bytes(self.records()));
                let exists = root.map(|(root, _)| ty.is_zero().or(&is_object(root)));
                return Term::all(exists).and(&self.declared_bounds(&ty));
            }
            specs::Atom::Refines { ty, value, subject } if subject.base() != subject => (ty, value, subject),
            _ => return Term::bool(true),
        }) else {
            return Term::bool(true);
        };
        let definition = &self.specs().types[*id];
        if let Some(character) = definition.subject_type.pointee().filter(|_| Some(*id) == self.string_type())
        {
            let location = self.locate(subject, character);
            let Extent::Declared(length) = location.extent else { return Term::bool(true) };
            return location.index.plus(&value.length()).below(&Term::int(length));
        }
        // Files that don't see the cases could not be made to prove what they say.
        if definition.kind != TypeKind::Defined {
            return Term::bool(true);
        }
        // As in `Array(s->items, n)`: the places that the type's parameters alone decide.
        let names = self.instance(*id, &[], arguments, subject);
        let is_decided = |term: &&Term| term.free_vars().iter().all(|var| names.get(var.id).is_some());
        let bounds = |case: &TypeCase| {
            Term::all(case.assertion.iter().filter_map(|conjunct| {
                let specs::Atom::PointsTo { place, .. } = &conjunct.atom else { return None };
                let own = self.place(place, &Subst::default(), Content::Any).0;
                let ty = self.place(place, &names, Content::Any).0;
                own.terms().iter().all(is_decided).then(|| self.declared_bounds(&ty))
            }))
        };
        if definition.cases.iter().all(|case| bounds(case).is_true()) {
            return Term::bool(true);
        }
        Term::any(definition.cases.iter().map(|case| guard(case, &names).and(&bounds(case))))
    }
}
