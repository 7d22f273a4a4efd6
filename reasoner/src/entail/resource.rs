//! From the atoms of annotations to the solver's types.

use std::collections::BTreeSet;

use sepal_memmodel::ctype::CType;
use sepal_specs::{self as specs, Conjunct, Domain, Place, Sort, Step, Subst, Term, work};

use crate::algebra::{Content, Family, Leaf, Operator, Scalar, Ty};
use crate::context::Reasoner;
use crate::derive::{types_below, types_in};

/// A spatial atom with its names filled in.
pub(crate) struct Resource {
    pub ty: Ty,
    /// The abstraction; absent for `|-> _`.
    pub value: Option<Term>,
    /// What the atom implies by its form alone, such as `lo <= hi`.
    pub condition: Term,
    /// That it stays inside the declared arrays that its own text names.
    pub bounds: Term,
}

/// Visits every atom of an assertion, inside `if` and `share` too.
pub(crate) fn walk<'a>(assertion: &'a [Conjunct], visit: &mut dyn FnMut(&'a specs::Atom)) {
    fn atom<'a>(at: &'a specs::Atom, visit: &mut dyn FnMut(&'a specs::Atom)) {
        work::spend(1);
        visit(at);
        match at {
            specs::Atom::Share { atom: inner, .. } => atom(inner, visit),
            specs::Atom::If { then, otherwise, .. } => {
                walk(then, visit);
                walk(otherwise, visit);
            }
            _ => {}
        }
    }
    assertion.iter().for_each(|conjunct| atom(&conjunct.atom, visit));
}

/// Strips the shares off an atom. Gives their product with `scale`, and that each is in `(0, 1]`.
pub(super) fn unshare<'a>(
    mut atom: &'a specs::Atom,
    names: &Subst,
    scale: Option<&Term>,
) -> (&'a specs::Atom, Option<Term>, Term) {
    let (mut scale, mut condition) = (scale.cloned(), Term::bool(true));
    while let specs::Atom::Share { fraction, atom: inner } = atom {
        let fraction = names.term(fraction);
        let is_proper =
            Term::number(0, &Sort::Rat).below(&fraction).and(&fraction.at_most(&Term::number(1, &Sort::Rat)));
        condition = condition.and(&is_proper);
        scale = Some(scale.map_or(fraction.clone(), |outer| outer.times(&fraction)));
        atom = inner;
    }
    (atom, scale, condition)
}

impl Reasoner<'_> {
    /// The atoms of an assertion, and of the types that it uses at any depth.
    pub(crate) fn atoms_behind<'s>(&'s self, assertion: &'s [Conjunct]) -> Vec<&'s specs::Atom> {
        let specs = self.specs();
        let named = super::refinements_in(assertion).into_iter().flat_map(types_in);
        let types: BTreeSet<_> =
            named.flat_map(|id| types_below(specs, id).into_iter().chain([id])).collect();
        let cases = types.into_iter().flat_map(|id| &specs.types[id].cases).map(|case| &case.assertion[..]);
        let mut found = Vec::new();
        cases.chain([assertion]).for_each(|assertion| walk(assertion, &mut |atom| found.push(atom)));
        found
    }

    /// Absent for a pure atom or an `if`.
    pub(crate) fn resource(
        &self,
        atom: &specs::Atom,
        names: &Subst,
        scale: Option<&Term>,
    ) -> Option<Resource> {
        let (atom, scale, is_proper) = unshare(atom, names, scale);
        let (ty, value, condition) = match atom {
            specs::Atom::Pure(_) | specs::Atom::If { .. } | specs::Atom::Share { .. } => return None,
            specs::Atom::Refines { value, ty, subject } => {
                (Ty::refines(names.rtype(ty), names.term(subject)), Some(names.term(value)), Term::bool(true))
            }
            specs::Atom::Freeable { pointer, count, size } => {
                let bytes = names.term(count).times(&Term::int(*size));
                (Leaf::Freeable(names.term(pointer)).into(), Some(bytes), Term::bool(true))
            }
            specs::Atom::PointsTo { place, content } => {
                let (content, value) = match content {
                    specs::Content::Any => (Content::Any, None),
                    specs::Content::Value { value, ty } => {
                        (Content::refined(names.rtype(ty)), Some(names.term(value)))
                    }
                };
                let (ty, condition) = self.place(place, names, content);
                (ty, value, condition)
            }
            specs::Atom::Each { value, var, domain, ty, subject } => {
                let mut inner = names.clone();
                inner.unbind(var);
                let point = self.each_point(
                    var,
                    names.sort(&var.sort),
                    &Ty::refines(inner.rtype(ty), inner.term(subject)),
                );
                inner.bind(var, point.term());
                let (scalar, condition) = match domain.map(|bound| names.term(bound)) {
                    Domain::Range(low, high) => {
                        (Scalar::Interval(low.clone(), high.clone()), low.at_most(&high))
                    }
                    Domain::Set(set) => (Scalar::Set(set), Term::bool(true)),
                    Domain::All => unreachable!("`each` has a finite domain"),
                };
                let body = Ty::refines(inner.rtype(ty), inner.term(subject));
                (
                    body.under(Operator { family: Family::Each(point), scalar }),
                    Some(names.term(value)),
                    condition,
                )
            }
        };
        let bounds = names.term(&self.written_bounds(atom));
        Some(Resource { ty: ty.scaled(scale.as_ref()), value, condition: is_proper.and(&condition), bounds })
    }

    /// The type of a place, and that its ranges are in order.
    pub(super) fn place(&self, place: &Place, names: &Subst, content: Content) -> (Ty, Term) {
        let (pointer, mut ty) = (names.term(&place.pointer), place.pointee.clone());
        let (mut ops, mut conditions) = (Vec::new(), Vec::new());
        for (depth, step) in place.steps.iter().enumerate() {
            let (low, high) = match step {
                Step::Field(field) => {
                    ops.push(Operator::field(*field));
                    ty = self.records().field(*field).ty.clone();
                    continue;
                }
                Step::Index(index) => (names.term(index), None),
                Step::Range(low, high) => (names.term(low), Some(names.term(high))),
            };
            conditions.extend(high.iter().map(|high| low.at_most(high)));
            if depth == 0 {
                ops = self.way(&pointer, &ty, &low, high.as_ref()).unwrap_or_default();
            } else if let CType::Array(element, _) = ty {
                ops.push(
                    high.map_or_else(
                        || Operator::index(low.clone()),
                        |high| Operator::slice(low.clone(), high),
                    ),
                );
                ty = (*element).clone();
            }
        }
        (Ty::cell(&ty, content).wrapped_in(&ops), Term::all(conditions))
    }
}
