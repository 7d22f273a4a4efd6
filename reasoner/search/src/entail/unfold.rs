//! Unfolding users' types.
//!
//! The cases of a type are worked out when its atom is first held. That yields its pure facts without
//! opening it, shows what it could own, and leaves unfolding nothing to do but pick a case.

use std::rc::Rc;

use sepal_kernel::{Held, HeldId, Leaf, Refusal};
use sepal_specs::{Property, RType};

use crate::{Attempt, Reasoner, Rule, ShowTy, State};

/// Types inside types whose cases are worked out at once. The rest wait until they are held themselves.
const DEEPEST_PREVIEW: usize = 5;

impl Reasoner<'_> {
    /// Works out the cases of `part`, which is at `way` inside the atom, unless its type is among `enclosing`. If it has
    /// them, does so for their parts: they were left closed where other types enclosed them.
    pub(super) fn complete_cases(
        &mut self,
        state: &mut State,
        id: HeldId,
        way: &mut Vec<(usize, usize)>,
        part: &Held,
        enclosing: &[RType],
    ) {
        let Leaf::Refines(RType::Named { id: named, types, .. }, _) = &part.atom.ty.leaf else { return };
        if !self.specs().types[*named].has_cases() || part.atom.ty.has_container() {
            return;
        }
        let family = RType::Named { id: *named, types: types.clone(), arguments: Vec::new() };
        let is_closed = enclosing.contains(&family) || enclosing.len() >= DEEPEST_PREVIEW;
        let (kernel, enclosing) = (self.kernel.clone(), [enclosing, &[family]].concat());
        for (index, case) in part.cases.iter().flat_map(|cases| cases.iter().enumerate()) {
            for (position, inner) in case.parts.iter().enumerate() {
                way.push((index, position));
                self.complete_cases(state, id, way, inner, &enclosing);
                way.pop();
            }
        }
        if part.cases.is_none() && !is_closed {
            // An atom without its cases is only harder to use.
            _ = kernel.preview(&mut state.goal, id, way, |goal, whole| {
                let in_normal_form = |(goal, parts): (_, Vec<HeldId>)| {
                    let mut case = State::of(goal, None);
                    parts.into_iter().for_each(|part| self.hold_inside(&mut case, part, &enclosing));
                    case.goal
                };
                Ok::<_, Refusal>(kernel.unfold(&goal, whole)?.into_iter().map(in_normal_form).collect())
            });
        }
    }

    /// The positions of an atom's cases that aren't evidently impossible.
    pub(super) fn possible_cases(&mut self, state: &State, held: &Held) -> Vec<usize> {
        let cases = held.cases.as_deref().unwrap_or_default();
        let mut possible: Vec<_> = (0..cases.len()).collect();
        for (index, case) in cases.iter().enumerate() {
            if possible.len() > 1 && self.holds(state.facts(), &case.selector.negated()) {
                possible.retain(|other| *other != index);
            }
        }
        possible
    }

    /// Replaces an atom by its parts, in each case that is possible. A pure one also stays, closed.
    pub(crate) fn unfold(&mut self, mut state: State, id: HeldId) -> Attempt<Vec<State>> {
        let Some(held) = state.heap.get(&id).filter(|held| held.is_pure && held.cases.is_some()).cloned()
        else {
            return self.open_up(state, id);
        };
        let copy = state.by(|goal| self.kernel.look(goal, id))?;
        state.expose(copy);
        state.heap.insert(id, Rc::new(Held { cases: None, ..(*held).clone() }));
        self.open_up(state, copy)
    }

    /// Unfolds an atom so that nothing of it remains but its parts.
    pub(crate) fn open_up(&mut self, mut state: State, id: HeldId) -> Attempt<Vec<State>> {
        let Some((held, cases)) =
            state.heap.get(&id).and_then(|held| Some((held.clone(), held.cases.clone()?)))
        else {
            return Ok(vec![state]);
        };
        self.note(Rule::Unfold, |unit| format!("`{}`", held.atom.ty.show(unit)));
        let has_share = |part: &Rc<Held>| part.atom.ty.fraction().is_some();
        if has_share(&held) && cases.iter().flat_map(|case| &case.parts).any(has_share) {
            self.note(Rule::Template(Property::Assoc), |_| "a share of a share".into());
        }
        let possible = self.possible_cases(&state, &held);
        let opened = state.by(|goal| self.kernel.open(goal, id, &possible))?;
        state.heap.remove(&id);
        let with_parts = |(goal, parts): (_, Vec<HeldId>)| {
            let mut case = state.at(goal);
            parts.into_iter().for_each(|part| self.hold(&mut case, part));
            case
        };
        Ok(opened.into_iter().map(with_parts).collect())
    }
}
