//! Joining paths whose states have the same shape, so that `n` branches in a row don't make `2^n` paths.

use std::rc::Rc;

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_specs::{Sort, Term};

use super::choice::Choice;
use super::{Checked, Executor};
use crate::algebra::Atom;
use crate::state::{Held, HeldId, Paths, Slot, State};

/// Up to here paths stay apart, which keeps their obligations simple and their errors exact.
pub(super) const FEW_PATHS: usize = 4;
/// From here on even pointers become conditional, though finding their memory then needs case splits.
const MANY_PATHS: usize = 16;
const MOST_PATHS: usize = 1024;

impl Executor<'_> {
    pub(super) fn join_states(&mut self, states: Vec<State>, tolerated: usize) -> Checked<Vec<State>> {
        let paths = states.into_iter().map(|state| (state, Term::unit())).collect();
        Ok(self.join(paths, tolerated)?.into_iter().map(|(state, _)| state).collect())
    }

    /// Joins what it can, if there are more paths than `tolerated`.
    pub(super) fn join(&mut self, mut paths: Paths<Term>, tolerated: usize) -> Checked<Paths<Term>> {
        // Joined one `if` at a time, a value's bounds follow from those before it.
        let tolerated = if paths.iter().any(|(state, _)| state.has_joined_often()) { 1 } else { tolerated };
        for (limit, with_pointers) in [(tolerated, false), (MANY_PATHS, true)] {
            if paths.len() <= limit {
                continue;
            }
            // Paths that parted last are joined first, which keeps the shared facts outside the conditions.
            while let Some((first, second, pairs)) = closest_pair(&paths, with_pointers) {
                let right = paths.remove(second);
                paths[first] = self.merge(paths[first].clone(), right, pairs);
            }
        }
        if paths.len() > MOST_PATHS {
            let error = Diagnostic::error(
                Code::Limit,
                self.logic.span,
                format!("more than {MOST_PATHS} paths that own different memory reach this point"),
            );
            return Err(error.help("move some of the branches into functions with contracts").into());
        }
        Ok(paths)
    }

    fn merge(
        &mut self,
        (left, result): (State, Term),
        (right, other): (State, Term),
        pairs: Vec<[HeldId; 2]>,
    ) -> (State, Term) {
        let common = left.facts.common(&right.facts);
        let (mine, theirs) = (left.facts.since(&common), right.facts.since(&common));
        let selector = match (mine.first(), theirs.first()) {
            (Some(fact), Some(opposite)) if fact.negated() == *opposite => fact.clone(),
            _ => self.logic.symbol("branch", Sort::Bool),
        };
        let mut state = State { facts: common, revoked: left.revoked.with(right.revoked), ..left.clone() };
        let given = |facts: Vec<Term>, condition: Term| {
            condition.implies(&Term::all(facts.into_iter().filter(|fact| *fact != condition)))
        };
        state.assume(given(mine, selector.clone()).and(&given(theirs, selector.negated())));
        let mut choice = Choice {
            selector: selector.clone(),
            facts: [&left.facts, &right.facts],
            definitions: Vec::new(),
        };
        for (local, slot) in &left.locals {
            if let (
                Slot::Register { value, is_initialised },
                Some(Slot::Register { value: b, is_initialised: is_set }),
            ) = (slot, right.locals.get(local))
            {
                let name = &self.activation().body.locals[*local].name;
                let merged = Slot::Register {
                    value: self.either(&mut choice, name, value, b),
                    is_initialised: selector.ite(is_initialised, is_set),
                };
                if merged != *slot {
                    state.locals.insert(*local, merged);
                }
            }
        }
        for (id, a) in left.names.bindings() {
            let var = sepal_specs::Var { id, name: "_".into(), sort: a.sort().clone() };
            match right.names.get(id) {
                Some(b) if a == b => {}
                Some(b) if a.sort() == b.sort() => state
                    .names
                    .bind(&var, self.either(&mut choice, a.as_var().map_or("_", |var| &var.name), a, b)),
                _ => state.names.unbind(&var),
            }
        }
        state.allocations.retain(|block| right.allocations.contains(block));
        state.earlier.retain(|heap| right.earlier.iter().any(|other| Rc::ptr_eq(heap, other)));
        state.stated = None;
        for (record, time) in right.retyped.iter() {
            state.retyped.insert(*record, left.retyped.get(record).map_or(*time, |other| *time.max(other)));
        }
        state.joins = left.joins.max(right.joins) + 1;
        state.turns =
            left.turns.iter().zip(&right.turns).take_while(|(a, b)| a == b).map(|(turn, _)| *turn).collect();
        let mut atoms = Vec::new();
        for [mine, theirs] in pairs {
            let (a, b) = (&left.heap[&mine], &right.heap[&theirs]);
            state.heap.remove(&mine);
            let value = if a.atom.ty.leaf.is_any() {
                a.atom.value.clone()
            } else {
                self.either(&mut choice, &a.atom.ty.show(self.logic.unit), &a.atom.value, &b.atom.value)
            };
            let has_same_cases =
                a.cases.as_ref().zip(b.cases.as_ref()).is_some_and(|(a, b)| Rc::ptr_eq(a, b));
            atoms.push(Held {
                atom: Atom { ty: a.atom.ty.clone(), value },
                cases: a.cases.clone().filter(|_| has_same_cases),
                ..(**a).clone()
            });
        }
        let result = self.either(&mut choice, "result", &result, &other);
        state.assume(Term::all(choice.definitions));
        for mut held in atoms {
            held.cases = held.cases.or_else(|| self.logic.cases_of(&mut state, &held.atom, &[]));
            self.logic.insert(&mut state, held);
        }
        (state, result)
    }
}

/// The two joinable paths with the most facts in common, and the atoms in which they differ.
fn closest_pair(paths: &Paths<Term>, with_pointers: bool) -> Option<(usize, usize, Vec<[HeldId; 2]>)> {
    const NEIGHBOURS: usize = 32;
    let mut pairs = Vec::new();
    for (second, (right, _)) in paths.iter().enumerate() {
        for (first, (left, _)) in
            paths.iter().enumerate().take(second).skip(second.saturating_sub(NEIGHBOURS))
        {
            if left.heap.len() == right.heap.len() {
                pairs.push((std::cmp::Reverse(left.facts.common(&right.facts).len()), first, second));
            }
        }
    }
    pairs.sort();
    pairs.into_iter().find_map(|(_, first, second)| {
        Some((first, second, align(&paths[first], &paths[second], with_pointers)?))
    })
}

fn align(
    (left, result): &(State, Term),
    (right, other): &(State, Term),
    with_pointers: bool,
) -> Option<Vec<[HeldId; 2]>> {
    let is_idle = |state: &State, pointer: &Term| {
        state.has_joined_often() && state.heap.values().all(|held| held.atom.ty.anchor() != Some(pointer))
    };
    let is_cheap = |a: &Term, b: &Term| *a.sort() != Sort::Ptr || (is_idle(left, a) && is_idle(right, b));
    let may_merge =
        |a: &Term, b: &Term| a == b || (a.sort() == b.sort() && (with_pointers || is_cheap(a, b)));
    let slots_agree = |(local, slot): (_, &Slot)| match (slot, right.locals.get(local)) {
        (Slot::Register { value: a, .. }, Some(Slot::Register { value: b, .. })) => may_merge(a, b),
        (slot, other) => Some(slot) == other,
    };
    if !may_merge(result, other)
        || left.touches != right.touches
        || left.locals.len() != right.locals.len()
        || !left.locals.iter().all(slots_agree)
    {
        return None;
    }
    let only_in = |a: &State, b: &State| -> Vec<HeldId> {
        a.heap.keys().filter(|id| !b.heap.contains_key(id)).copied().collect()
    };
    let mut unmatched = only_in(right, left);
    let pair = |mine: HeldId| {
        let a = &left.heap[&mine];
        let fits = |theirs: &HeldId| {
            let b = &right.heap[theirs];
            a.atom.ty == b.atom.ty && a.access == b.access && may_merge(&a.atom.value, &b.atom.value)
        };
        let position = unmatched.iter().position(fits)?;
        Some([mine, unmatched.remove(position)])
    };
    only_in(left, right).into_iter().map(pair).collect()
}
