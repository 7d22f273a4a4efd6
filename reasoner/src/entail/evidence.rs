//! What the way to a place claims besides the place itself.
//!
//! `&w->low` is just an address, but memory that is held under that spelling says more: that there is a
//! `*w` with its padding, and, in a union, that the rest of the union comes with it. A callee that knew only
//! the address has proved none of this. So memory gets a spelling that it didn't have only on evidence.

use std::collections::BTreeSet;

use sepal_memmodel::ctype::{CType, RecordId};
use sepal_specs::{self as specs, Clause, Contract, Op, RType, Subst, Term, TypeKind};

use super::address::positions;
use super::spelling::{is_spelt_alike, outermost_object, pointers_in, records_in, records_owned, steps};
use super::{refinements_in, walk};
use crate::algebra::{Content, Leaf, Scalar, Ty};
use crate::context::Reasoner;
use crate::derive::{refinement_in, types_in};
use crate::state::{Heap, HeldId, Member, Part, State, parts};

/// A point in a state's record of what it has given away.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    changes: usize,
    members: usize,
    time: HeldId,
}

impl Reasoner<'_> {
    pub(crate) fn mark(&mut self, state: &State) -> Mark {
        Mark { changes: state.changes.len(), members: state.members_given.len(), time: self.held_id() }
    }

    /// Code that is given structs by these clauses can retype their block, if it knows where the block ends.
    pub(crate) fn note_retypable(&mut self, state: &mut State, clauses: &[Clause], names: &Subst) {
        let time = self.held_id();
        state.retyped.extend(self.records_given(clauses, names).into_iter().map(|record| (record, time)));
    }

    /// Whether the clauses may hold a `freeable`, perhaps inside a type whose cases can't be seen.
    pub(super) fn may_show_a_block(&self, clauses: &[Clause]) -> bool {
        let is_hidden = |ty: &RType| match ty {
            RType::Param(_) => true,
            _ => types_in(ty).into_iter().any(|id| self.specs().types[id].kind == TypeKind::Declared),
        };
        let mut atoms = clauses.iter().flat_map(|clause| self.atoms_behind(&clause.assertion));
        atoms.any(|atom| {
            matches!(atom, specs::Atom::Freeable { .. }) || refinement_in(atom).is_some_and(is_hidden)
        })
    }

    /// A generic callee can't look into its `?T`, but a callback that it calls can.
    fn records_given(&self, clauses: &[Clause], names: &Subst) -> BTreeSet<RecordId> {
        let given = || clauses.iter().filter(|clause| !clause.is_lent).map(|clause| &clause.assertion);
        let named = given().flat_map(|it| refinements_in(it)).flat_map(|ty| types_in(&names.rtype(ty)));
        let cases = named.flat_map(|id| &self.specs().types[id].cases).map(|case| &case.assertion);
        let atoms = given().chain(cases).flat_map(|assertion| self.atoms_behind(assertion));
        atoms.flat_map(|atom| records_owned(atom, self.records())).collect()
    }

    /// Makes plain addresses of the arguments whose spelling would let the postcondition give more than the
    /// callee has. Its precondition took what the state has given away since `mark`.
    pub(crate) fn forget_unfounded_spellings(
        &mut self,
        state: &mut State,
        names: &mut Subst,
        contract: &Contract,
        mark: Mark,
    ) {
        let mut locating = Vec::new();
        walk(&contract.post, &mut |atom| {
            if let Some(resource) = self.resource(atom, &Subst::default(), None) {
                locating.extend(resource.ty.terms().into_iter().flat_map(Term::free_vars));
            }
        });
        locating.sort();
        locating.dedup();
        let taken = state.changes.iter().skip(mark.changes).zip(0..);
        let taken: Heap = taken.map(|((held, _), number)| (HeldId(number), held.clone())).collect();
        for var in locating {
            let Some(value) = names.get(var.id).cloned() else { continue };
            let is_founded = pointers_in(&value).into_iter().all(|pointer| {
                self.has_object_of(state, Some((&taken, mark.time)), pointer)
                    && self.members(pointer).iter().all(|member| {
                        // A callee that knows the memory as a union can change its member.
                        !self.records_given(&contract.pre, names).contains(&member.1.record)
                            && self.was_handed_over(state, (&taken, mark), member)
                    })
            });
            if !is_founded {
                let address = self.symbol(var.name.clone(), value.sort().clone());
                state.assume(address.equals(&value));
                names.bind(&var, address);
            }
        }
    }

    /// Whether a held atom of a user's type may go by the target's spelling of its pointers.
    pub(crate) fn may_respell(&mut self, state: &State, source: &Ty, target: &Ty) -> bool {
        let Leaf::Refines(..) = &target.leaf else { return true };
        let (old, new) = (source.terms(), target.terms());
        // Unless the types have the same form, only the subjects correspond.
        let counterpart = |at: usize| match &source.leaf {
            _ if old.len() == new.len() => Some(old[at]),
            Leaf::Refines(_, subject) if target.anchor() == Some(new[at]) => Some(subject),
            _ => None,
        };
        let changed = new.iter().enumerate().filter(|(at, term)| {
            counterpart(*at).map_or(!old.contains(term), |it| !is_spelt_alike(it, term))
        });
        changed.into_iter().all(|(at, term)| {
            let had = counterpart(at).map(|it| self.members(it)).unwrap_or_default();
            pointers_in(term).into_iter().all(|pointer| {
                self.members(pointer).iter().all(|member| self.is_among(state, member, &had))
                    && self.has_object_of(state, None, pointer)
            })
        })
    }

    /// Whether a law that was proved of plain addresses may give this type. It may have moved the memory from
    /// one of its pointers to an equal one, so even a spelling that the source had needs evidence.
    pub(super) fn may_derive(&mut self, state: &State, target: &Ty) -> bool {
        let place = positions(&target.ops, self.records()).pop().map(|place| place.pointer);
        let terms = place.iter().chain(target.terms());
        terms
            .flat_map(pointers_in)
            .all(|pointer| self.members(pointer).is_empty() && self.has_object_of(state, None, pointer))
    }

    /// Notes the members of unions that `target` is in, now that it is taken from `source`.
    pub(super) fn note_members_given(&mut self, state: &mut State, source: &Ty, target: &Ty) {
        let members = if target.root().is_some() { self.members_of(target) } else { Vec::new() };
        if !members.is_empty()
            && source.fraction().is_none()
            && source.leaf.has_bytes(self.records())
            && self.holds(&state.facts, &source.is_zero().negated())
        {
            state.members_given.extend(members);
        }
    }

    /// Whether the structs that the pointer is spelt to lie in are really there.
    fn has_object_of(&mut self, state: &State, taken: Option<(&Heap, HeldId)>, pointer: &Term) -> bool {
        let Some((object, ty)) = outermost_object(pointer, self.records()) else { return true };
        let innermost = steps(pointer).find_map(|(op, base)| match op {
            Op::FieldPtr { field, .. } => Some((base, CType::Record(field.record))),
            _ => None,
        });
        let is_inside = innermost.map_or(Term::bool(true), |(base, ty)| {
            self.declared_bounds(&Ty::cell(&ty, Content::Any).wrapped_in(&self.object(base, &ty)))
        });
        let is_global =
            matches!(object.as_app(), Some((Op::Global(id), _)) if self.unit.program.globals[*id].ty == ty);
        (is_global || self.has_seen_object(state, taken, object, &ty)) && self.holds(&state.facts, &is_inside)
    }

    /// Whether something held, now or earlier, lies in an object of this type at this address. Without that, any
    /// `int` could be passed off as the first member of a struct that isn't there. `taken` was held at its time.
    pub(super) fn has_seen_object(
        &mut self,
        state: &State,
        taken: Option<(&Heap, HeldId)>,
        pointer: &Term,
        ty: &CType,
    ) -> bool {
        let records = self.records();
        // The padding comes with the fields, and may belong to others once a heap block or a union is retyped.
        let is_padded = records.padding(ty).next().is_some();
        let is_stale = |held: &Ty, time: HeldId| {
            let Some((root, root_type)) = held.root() else { return false };
            let is_variable = matches!(root.base().as_app(), Some((Op::Global(_), _)))
                || state.locals.values().any(|slot| slot.address() == Some(root.base()));
            let is_retyped = |record| state.retyped.get(&record).is_some_and(|retyped| *retyped > time);
            (!is_variable && records_in(root_type, records).into_iter().any(is_retyped))
                || self
                    .members_of(held)
                    .iter()
                    .any(|(_, member)| !records_in(ty, records).contains(&member.record))
        };
        let earlier = state.earlier.iter().filter_map(|heap| Some((&**heap, heap.get_max()?.0)));
        let mut seen = parts(&state.heap);
        for (heap, time) in taken.into_iter().chain(earlier) {
            seen.extend(
                parts(heap).into_iter().filter(|part| !is_padded || !is_stale(&part.held.atom.ty, time)),
            );
        }
        let mut evidence = Vec::new();
        for part in seen {
            let held = part.held.atom.ty.unshared();
            let exists = Term::all([
                part.guard.clone(),
                held.is_zero().negated(),
                Term::bool(held.leaf.has_bytes(self.records())),
            ]);
            for (op, place) in held.ops.iter().zip(positions(&held.ops, self.records())).skip(1) {
                let is_here = match &op.scalar {
                    _ if place.ty != *ty => continue,
                    Scalar::Interval(low, high) => {
                        let size = records.size(ty).unwrap_or(1).max(1);
                        let index = pointer.distance(&place.pointer, size);
                        let is_inside = Term::int(0).at_most(&index).and(&index.below(&high.minus(low)));
                        place.pointer.advanced(&index, ty, records).equals(pointer).and(&is_inside)
                    }
                    _ => place.pointer.equals(pointer),
                };
                evidence.push(exists.and(&is_here));
                if evidence.last().is_some_and(Term::is_true) {
                    return true;
                }
            }
        }
        self.holds(&state.facts, &Term::any(evidence))
    }

    /// Whether the callee got some of this member of the union, out of a whole. Nobody else can then change the member.
    fn was_handed_over(&mut self, state: &State, (taken, mark): (&Heap, Mark), member: &Member) -> bool {
        let given: Vec<_> = state.members_given.iter().skip(mark.members).cloned().collect();
        let is_piece = |this: &mut Self, part: &Part| {
            let ty = &part.held.atom.ty;
            part.scale.as_ref().or(ty.fraction()).is_none()
                && ty.leaf.has_bytes(this.records())
                && this.is_among(state, member, &this.members_of(ty))
                && this.holds(&state.facts, &part.guard.and(&ty.is_zero().negated()))
        };
        self.is_among(state, member, &given)
            || parts(taken).iter().any(|part| part.is_inside && is_piece(self, part))
    }

    fn is_among(&mut self, state: &State, (union, member): &Member, others: &[Member]) -> bool {
        others
            .iter()
            .any(|(address, other)| other == member && self.holds(&state.facts, &address.equals(union)))
    }

    /// The members of unions that a pointer is spelt to lie in.
    fn members(&self, pointer: &Term) -> Vec<Member> {
        let member = |(op, base): (&Op, &Term)| match op {
            Op::FieldPtr { field, .. } if self.records()[field.record].is_union => {
                Some((base.clone(), *field))
            }
            _ => None,
        };
        steps(pointer).filter_map(member).collect()
    }

    pub(super) fn members_of(&self, ty: &Ty) -> Vec<Member> {
        match positions(&ty.unshared().ops, self.records()).pop() {
            Some(place) => self.members(&place.pointer),
            None => ty.terms().into_iter().flat_map(|term| self.members(term)).collect(),
        }
    }
}
