//! Which paths to join, so that `n` branches in a row don't make `2^n` paths.

use sepal_kernel::{Goal, HeldId, Joined, Juncture, Pairing, Paths, Slot};
use sepal_prover::Effort;
use sepal_specs::{Sort, Term};

use super::spread::extremum;
use super::{Guide, Observer};
use crate::{State, TyExt};

/// Up to here paths stay apart, which keeps their obligations simple and their errors exact.
const FEW_PATHS: usize = 4;
/// From here on even pointers become conditional, though finding their memory then needs case splits.
const MANY_PATHS: usize = 16;

/// Which paths are being joined at the present point.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Joining {
    #[default]
    None,
    WithSamePointers,
    Any,
}

impl Joining {
    /// There were `count` paths at first.
    pub fn next_pair(&mut self, paths: &Paths<Term>, count: usize, juncture: Juncture) -> Option<Pairing> {
        if paths.len() == count {
            let tolerated = match juncture {
                // Joined one `if` at a time, a value's bounds follow from those before it.
                _ if paths.iter().any(|(goal, _)| goal.has_joined_often()) => 1,
                Juncture::BeforeLoop => 1,
                Juncture::Branches => FEW_PATHS,
                Juncture::Operator => 4 * FEW_PATHS,
            };
            *self = if count > tolerated { Joining::WithSamePointers } else { Joining::None };
        }
        let cheap = (*self == Joining::WithSamePointers).then(|| closest_pair(paths, false)).flatten();
        if cheap.is_none() && paths.len() > MANY_PATHS {
            *self = Joining::Any;
        }
        cheap.or_else(|| (*self == Joining::Any).then(|| closest_pair(paths, true))?)
    }
}

impl<'a, O: Observer<'a>> Guide<'a, O> {
    /// The state at a joined goal, with bounds on its new integers.
    pub(super) fn settle(
        &mut self,
        goal: Goal,
        &Joined { sides, selector, symbols, atoms }: &Joined,
    ) -> State {
        let ([left, right], mut state) =
            (sides.map(|side| State::of(side.clone(), None)), State::of(goal, None));
        state.turns =
            left.turns.iter().zip(&right.turns).take_while(|(a, b)| a == b).map(|(turn, _)| *turn).collect();
        (state.stated, state.remembered) = (left.stated.min(right.stated), None);
        for (joined, [a, b]) in symbols.iter().filter(|(symbol, _)| *symbol.sort() == Sort::Int) {
            let bounds = self.spreads.bound(joined, [(a, left.facts()), (b, right.facts())]);
            for bound in bounds.into_iter().chain(extremum(joined, selector, [a, b])) {
                self.logic.learn(&mut state, &bound, Effort::Quick);
            }
        }
        let has_lost_cases = |id: &HeldId| state.heap[id].cases.is_some() && state.atom(*id).cases.is_none();
        let closed: Vec<_> = state.heap.keys().copied().filter(has_lost_cases).collect();
        closed.iter().chain(atoms).for_each(|id| self.logic.hold(&mut state, *id));
        state
    }
}

/// The two joinable paths with the most facts in common. Paths that parted last are joined first, which keeps the
/// shared facts outside the conditions.
fn closest_pair(paths: &Paths<Term>, with_pointers: bool) -> Option<Pairing> {
    const NEIGHBOURS: usize = 32;
    let mut pairs = Vec::new();
    for (second, (right, _)) in paths.iter().enumerate() {
        for (first, (left, _)) in
            paths.iter().enumerate().take(second).skip(second.saturating_sub(NEIGHBOURS))
        {
            if left.heap().len() == right.heap().len() {
                pairs.push((std::cmp::Reverse(left.facts().common(right.facts()).len()), first, second));
            }
        }
    }
    pairs.sort();
    pairs.into_iter().find_map(|(_, first, second)| {
        Some(Pairing { paths: [first, second], atoms: align(&paths[first], &paths[second], with_pointers)? })
    })
}

/// The atoms in which two paths differ, if they can be joined.
fn align(
    (left, result): &(Goal, Term),
    (right, other): &(Goal, Term),
    with_pointers: bool,
) -> Option<Vec<[HeldId; 2]>> {
    let is_idle = |goal: &Goal, pointer: &Term| {
        goal.has_joined_often() && goal.heap().values().all(|held| held.atom.ty.anchor() != Some(pointer))
    };
    let is_cheap = |a: &Term, b: &Term| *a.sort() != Sort::Ptr || (is_idle(left, a) && is_idle(right, b));
    let may_merge =
        |a: &Term, b: &Term| a == b || (a.sort() == b.sort() && (with_pointers || is_cheap(a, b)));
    let slots_agree = |(local, slot): (_, &Slot)| match (slot, right.locals().get(local)) {
        (Slot::Register { value: a, .. }, Some(Slot::Register { value: b, .. })) => may_merge(a, b),
        _ => true,
    };
    if !may_merge(result, other) || !left.has_frame_of(right) || !left.locals().iter().all(slots_agree) {
        return None;
    }
    let only_in = |a: &Goal, b: &Goal| -> Vec<HeldId> {
        a.heap().keys().filter(|id| !b.heap().contains_key(id)).copied().collect()
    };
    let mut unmatched = only_in(right, left);
    let pair = |mine: HeldId| {
        let a = &left.heap()[&mine];
        let fits = |theirs: &HeldId| {
            let b = &right.heap()[theirs];
            a.atom.ty == b.atom.ty && a.access == b.access && may_merge(&a.atom.value, &b.atom.value)
        };
        let position = unmatched.iter().position(fits)?;
        Some([mine, unmatched.remove(position)])
    };
    only_in(left, right).into_iter().map(pair).collect()
}
