//! Asking the solver about held atoms, and carrying out its answers.

use super::extract::Extraction;
use super::{for_paths, map_paths};
use crate::Rule;
use crate::algebra::{Atom, Content, Leaf, Ty};
use crate::context::{Attempt, Cause, Reasoner};
use crate::solver::{Miss, Mode, Problem, Solution};
use crate::state::Part;
use crate::state::{Held, HeldId, State, parts};
use sepal_specs::{Subst, Term};
use std::rc::Rc;

impl Reasoner<'_> {
    /// Looks among the atoms that have the target's own root, then inside the folded ones that do.
    pub(super) fn nearby(&mut self, state: &State, target: &Ty, mode: Mode) -> Found {
        let is_related = |ty: &Ty| match (&ty.leaf, &target.leaf) {
            (Leaf::Freeable(held), Leaf::Freeable(wanted)) => held == wanted,
            (Leaf::Refines(..), Leaf::Refines(..)) => ty.has_container(),
            _ => target.root().is_some() && ty.root() == target.root(),
        };
        let mut sources = state.held();
        sources.retain(|(_, held)| serves(held, mode) && is_related(&held.atom.ty));
        let found = self.ask(state, sources, target, mode);
        if matches!(found, Found::Done(_)) {
            return found;
        }
        let is_usable = |part: &Part| {
            part.is_inside && (mode == Mode::Peek || part.access.is_owned() || part.held.is_pure)
        };
        for part in parts(&state.heap).iter().filter(|part| is_usable(part) && is_related(&part.held.atom.ty))
        {
            if self.could_supply(state, part, target) {
                return Found::Done(self.unfold_and_retry(state.clone(), part.owner, target, mode));
            }
        }
        found
    }

    /// Whether a part of a folded type would be of any use.
    pub(super) fn could_supply(&mut self, state: &State, part: &Part, target: &Ty) -> bool {
        if part.held.atom.ty.is_evidently_apart(target) || self.holds(&state.facts, &part.guard.negated()) {
            return false;
        }
        let problem =
            Problem { facts: state.facts.with(part.guard.clone()), mode: Mode::Peek, is_generic: false };
        let source = source_of(&part.held, Mode::Peek);
        !matches!(
            self.off_the_record(|this| this.solve(&problem, &source, &target.unshared())),
            Err(Miss::Unrelated)
        )
    }

    /// Asks the solver about each source in turn, and goes on from the first answer.
    pub(super) fn ask(
        &mut self,
        state: &State,
        sources: Vec<(HeldId, Rc<Held>)>,
        target: &Ty,
        mode: Mode,
    ) -> Found {
        let problem = Problem { facts: state.facts.clone(), mode, is_generic: false };
        let mut found = Found::Nothing;
        for (passed, (id, held)) in sources.into_iter().enumerate() {
            if held.atom.ty.is_evidently_apart(target) {
                continue;
            }
            match self.solve(&problem, &source_of(&held, mode), target) {
                Ok(solution) => {
                    (0..passed).for_each(|_| {
                        self.note(Rule::Fallback, |_| "FB2: an unrelated atom is all frame".into())
                    });
                    return Found::Done(self.commit(state.clone(), (id, &held), solution, target, mode));
                }
                Err(Miss::Sealed(part)) => {
                    let Some(state) = self.set_apart(state.clone(), id, &part.unshared()) else { continue };
                    return Found::Done(self.extract(state, target, mode));
                }
                Err(Miss::Open(condition)) if matches!(found, Found::Nothing) => {
                    found = Found::Open(condition)
                }
                Err(_) => {}
            }
        }
        found
    }

    /// Replaces the source by the frame, and takes the anti-frame from the rest.
    pub(super) fn commit(
        &mut self,
        mut state: State,
        (id, held): (HeldId, &Rc<Held>),
        solution: Solution,
        target: &Ty,
        mode: Mode,
    ) -> Extraction {
        if !self.may_respell(&state, &held.atom.ty, target) {
            return Cause::Missing(target.clone()).at(state);
        }
        let stays = mode == Mode::Peek || held.is_pure;
        // A segment must not be used twice over on the way round a cycle.
        let is_set_aside =
            stays && !solution.missing.is_empty() && matches!(held.atom.ty.leaf, Leaf::Refines(..));
        if is_set_aside {
            state.heap.remove(&id);
        }
        if !stays {
            state.give_up(id, self.span);
            self.note_members_given(&mut state, &held.atom.ty, target);
            for atom in solution.frame {
                self.hold(&mut state, atom, held.access);
            }
        }
        let mut paths = vec![(state, Subst::default())];
        for demand in &solution.missing {
            paths = for_paths(paths, |state, holes| {
                let ty = demand.ty.substitute(&holes);
                let found = match &demand.known {
                    None => {
                        let is_joining = self.search.is_joining || self.is_precise_by_hypothesis(&ty);
                        let outer = std::mem::replace(&mut self.search.is_joining, is_joining);
                        let found = self.extract(state, &ty, mode);
                        self.search.is_joining = outer;
                        found?
                    }
                    Some(known) => {
                        self.speculate(|this| this.extract(state.clone(), &ty, mode)).or_else(|_| {
                            let found = self.extract(state, &ty.holding(Content::Any), mode)?;
                            Attempt::Ok(map_paths(found, |_| holes.term(known)))
                        })?
                    }
                };
                Attempt::Ok(map_paths(found, |value| {
                    let mut holes = holes.clone();
                    holes.bind(&demand.hole, value);
                    holes
                }))
            })?;
        }
        if let Some(place) = &solution.outside {
            // What is only read, or only a share, might still overlap what is left.
            let is_whole = target.fraction().or(held.atom.ty.fraction()).is_none();
            let is_apart = !stays && is_whole && !self.is_scalable;
            paths = for_paths(paths, |state, holes| {
                let goal = self.is_null_or_owned(&state, place, is_apart);
                Attempt::Ok(vec![(self.oblige(state, &goal)?, holes)])
            })?;
        }
        let finish = |(mut state, holes): (State, Subst)| {
            solution.learned.iter().for_each(|fact| state.assume(holes.term(fact)));
            // A view that was set aside has missed the end of its loan.
            if is_set_aside && (held.access.is_owned() || !held.access.loans().meets(state.revoked)) {
                state.heap.insert(id, held.clone());
            }
            (state, holes.term(&solution.value))
        };
        Ok(paths.into_iter().map(finish).collect())
    }

    /// Cuts `part` out of a held atom and holds it by itself. Nothing changes hands.
    pub(super) fn set_apart(&mut self, mut state: State, id: HeldId, part: &Ty) -> Option<State> {
        let held = state.heap.get(&id)?.clone();
        let part = part.clone().scaled(held.atom.ty.fraction());
        let problem = Problem { facts: state.facts.clone(), mode: Mode::Take, is_generic: false };
        let solution =
            self.solve(&problem, &held.atom, &part).ok().filter(|solution| solution.missing.is_empty())?;
        solution.learned.into_iter().for_each(|fact| state.assume(fact));
        if held.access.is_owned() && !held.is_pure {
            state.heap.remove(&id);
            solution.frame.into_iter().for_each(|atom| self.hold(&mut state, atom, held.access));
        }
        self.hold(&mut state, Atom { ty: part, value: solution.value }, held.access);
        Some(state)
    }

    /// Gives a place a new value without cutting up the atom that it is in, if one atom has all of it.
    pub(crate) fn update_in_place(&mut self, state: &mut State, target: &Ty, value: &Term) -> bool {
        let problem = Problem { facts: state.facts.clone(), mode: Mode::Update, is_generic: false };
        for (id, held) in state.held() {
            let source = &held.atom;
            let is_writable = held.access.is_owned() && source.ty.fraction().is_none();
            if !is_writable || source.ty.root() != target.root() || source.ty.is_evidently_apart(target) {
                continue;
            }
            let update = self.tentatively(|this| {
                let solution = this.solve(&problem, source, target).map_err(drop)?;
                solution
                    .update
                    .filter(|update| solution.missing.is_empty() && update.new.sort == *value.sort())
                    .ok_or(())
            });
            if let Ok(update) = update {
                state.give_up(id, self.span);
                let atom = Atom { ty: source.ty.clone(), value: update.source.with(&update.new, value) };
                self.insert(state, Held { atom, ..(*held).clone() });
                return true;
            }
        }
        false
    }
}

/// What asking the solver about the held atoms came to.
pub(super) enum Found {
    Done(Extraction),
    /// Nothing yet, but deciding this condition would help.
    Open(Term),
    Nothing,
}

/// Whether the atom may be used in this mode at all.
pub(super) fn serves(held: &Held, mode: Mode) -> bool {
    mode == Mode::Peek || held.access.is_owned()
}

/// Any share will do for reading.
pub(super) fn source_of(held: &Held, mode: Mode) -> Atom {
    let ty = if mode == Mode::Peek { held.atom.ty.unshared() } else { held.atom.ty.clone() };
    Atom { ty, value: held.atom.value.clone() }
}
