//! What the way to a place claims besides the place itself.
//!
//! `&w->low` is just an address, but memory that is held under that spelling says more: that there is a
//! `*w`, that the index is inside its array, and, in a union, that the rest of the union comes with it.
//! A claim that an annotation writes is demanded wherever its atom is. One that only comes in with an
//! argument was never proved by the callee, so it needs evidence.

use sepal_memmodel::ctype::{CType, FieldId};
use sepal_specs::{self as specs, Contract, Op, RType, Subst, Term};

use super::address::{Extent, positions};
use super::hold::{LARGEST_OBJECT, is_object};
use super::walk;
use crate::algebra::{Content, Family, Leaf, Operator, Scalar, Ty};
use crate::context::Reasoner;
use crate::state::{State, parts};

/// The steps by which a pointer was computed, last first.
fn steps(pointer: &Term) -> impl Iterator<Item = (&Op, &Term)> {
    fn last_step(pointer: &Term) -> Option<(&Op, &Term)> {
        match pointer.as_app()? {
            (op @ (Op::PtrAdd { .. } | Op::FieldPtr { .. } | Op::Decay(_)), [base, ..]) => Some((op, base)),
            _ => None,
        }
    }
    std::iter::successors(last_step(pointer), |(_, base)| last_step(base))
}

/// The struct, union or array that a pointer's last steps lead into from outside.
fn outermost_object(pointer: &Term) -> Option<(&Term, CType)> {
    let mut found: Option<(&Term, CType)> = None;
    for (op, base) in steps(pointer) {
        match op {
            Op::FieldPtr { field, .. } => found = Some((base, CType::Record(field.record))),
            Op::Decay(array) => found = Some((base, array.clone())),
            // Arithmetic at another type, as in `container_of`, starts a new way.
            Op::PtrAdd { element, .. } if found.as_ref().is_some_and(|(_, ty)| ty != element) => break,
            _ => {}
        }
    }
    found
}

impl Reasoner<'_> {
    /// That the indices of a place are inside the declared arrays that it goes through, unless it is empty.
    pub(super) fn declared_bounds(&self, ty: &Ty) -> Term {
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
            specs::Atom::Refines { ty, value, subject } if steps(subject).next().is_some() => {
                (ty, value, subject)
            }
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
        // As in `Array(s->items, n)`: the places that the type's parameters alone decide.
        let [only] = &definition.cases[..] else { return Term::bool(true) };
        let names = self.instance(*id, &[], arguments, subject);
        let is_decided = |term: &&Term| term.free_vars().iter().all(|var| names.get(var.id).is_some());
        Term::all(only.assertion.iter().filter_map(|conjunct| {
            let specs::Atom::PointsTo { place, .. } = &conjunct.atom else { return None };
            let own = self.place(place, &Subst::default(), Content::Any).0;
            let ty = self.place(place, &names, Content::Any).0;
            own.terms().iter().all(is_decided).then(|| self.declared_bounds(&ty))
        }))
    }

    /// Makes plain addresses of the arguments whose spelling would let the postcondition give more than
    /// the callee has. The precondition took the atoms that `state.changes` has from `first_taken` on.
    pub(super) fn forget_unfounded_spellings(
        &mut self,
        state: &mut State,
        names: &mut Subst,
        contract: &Contract,
        first_taken: usize,
    ) {
        let mut locating = Vec::new();
        walk(&contract.post, &mut |atom| {
            if let Some(resource) = self.resource(atom, &Subst::default(), None) {
                locating.extend(resource.ty.terms().into_iter().flat_map(Term::free_vars));
            }
        });
        locating.sort();
        locating.dedup();
        let taken = state.changes.iter().skip(first_taken).map(|(held, _)| held.atom.ty.clone());
        let taken: Vec<_> = taken.collect();
        for var in locating {
            let Some(value) = names.get(var.id).cloned() else { continue };
            if !pointers_in(&value).into_iter().all(|pointer| self.is_founded(state, &taken, pointer)) {
                let address = self.symbol(var.name.clone(), value.sort().clone());
                state.assume(address.equals(&value));
                names.bind(&var, address);
            }
        }
    }

    /// Whether a held atom of a user's type may go by the target's spelling of its pointers.
    pub(super) fn may_respell(&mut self, state: &State, source: &Ty, target: &Ty) -> bool {
        let Leaf::Refines(_, subject) = &target.leaf else { return true };
        let (own, source) = (source.terms(), [source.clone()]);
        let records = self.records();
        let is_padded =
            |pointer| outermost_object(pointer).is_some_and(|(_, ty)| records.padding(&ty).next().is_some());
        let new = target.terms().into_iter().filter(|term| !own.contains(term));
        new.into_iter().all(|term| {
            pointers_in(term).into_iter().all(|pointer| {
                let is_kept = |member| self.members_of(&source[0]).iter().any(|(_, it)| *it == member);
                self.members(pointer).into_iter().all(|(_, member)| is_kept(member))
                    && (term != subject || !is_padded(pointer) || self.has_object_of(state, &source, pointer))
            })
        })
    }

    fn is_founded(&mut self, state: &State, taken: &[Ty], pointer: &Term) -> bool {
        self.has_object_of(state, taken, pointer)
            && self.members(pointer).into_iter().all(|member| self.was_handed_over(state, taken, member))
    }

    /// Whether the outermost object that the pointer is spelt to lie in is really there.
    fn has_object_of(&mut self, state: &State, taken: &[Ty], pointer: &Term) -> bool {
        let Some((object, ty)) = outermost_object(pointer) else { return true };
        if matches!(object.as_app(), Some((Op::Global(id), _)) if self.unit.program.globals[*id].ty == ty) {
            return true;
        }
        let way = Ty::cell(&ty, Content::Any).wrapped_in(&self.object(object, &ty));
        let is_inside = |held: &Ty| match &held.leaf {
            Leaf::Refines(_, subject) => outermost_object(subject)
                .is_some_and(|(other, its)| its == ty && other.base() == object.base()),
            _ => held.root().is_some() && held.root() == way.root(),
        };
        taken.iter().any(is_inside)
            || parts(&state.heap).iter().any(|part| is_inside(&part.held.atom.ty))
            || self.has_seen_object(state, object, &ty)
    }

    /// Whether the callee got some of this member of the union, while no other member is held.
    fn was_handed_over(&mut self, state: &State, taken: &[Ty], (union, member): (Term, FieldId)) -> bool {
        let whole = CType::Record(member.record);
        let whole = Ty::cell(&whole, Content::Any).wrapped_in(&self.object(&union, &whole));
        let is_rival = |this: &mut Self, guard: &Term, held: &Ty| {
            this.members_of(held).into_iter().any(|(address, other)| {
                other.record == member.record
                    && other != member
                    && !this.holds(&state.facts, &guard.implies(&address.differs(&union)))
            })
        };
        let is_near = |held: &&Ty| match held.leaf {
            Leaf::Refines(..) => self.members_of(held).iter().any(|(_, it)| it.record == member.record),
            _ => held.root() == whole.root() && !held.is_evidently_apart(&whole),
        };
        let last = taken.iter().rfind(is_near);
        last.is_some_and(|last| !is_rival(self, &Term::bool(true), last))
            && !parts(&state.heap).iter().any(|part| is_rival(self, &part.guard, &part.held.atom.ty))
    }

    /// The unions that a pointer is spelt to lie in: the address of each, and the member.
    fn members(&self, pointer: &Term) -> Vec<(Term, FieldId)> {
        let member = |(op, base): (&Op, &Term)| match op {
            Op::FieldPtr { field, .. } if self.records()[field.record].is_union => {
                Some((base.clone(), *field))
            }
            _ => None,
        };
        steps(pointer).filter_map(member).collect()
    }

    pub(super) fn members_of(&self, ty: &Ty) -> Vec<(Term, FieldId)> {
        match positions(&ty.unshared().ops, self.records()).pop() {
            Some(place) => self.members(&place.pointer),
            None => ty.terms().into_iter().flat_map(|term| self.members(term)).collect(),
        }
    }
}

/// The computed pointers that a value is or holds.
fn pointers_in(value: &Term) -> Vec<&Term> {
    if steps(value).next().is_some() {
        return vec![value];
    }
    let mut found = Vec::new();
    if !matches!(value.sort(), specs::Sort::Int | specs::Sort::Bool) {
        value.visit(&mut |term| found.extend(steps(term).next().map(|_| term)));
    }
    found
}
