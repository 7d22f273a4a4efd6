//! Closing a round of a loop, and leaving one.
//!
//! What the invariant doesn't take is the loop's frame. A round may use it, and must give it back as
//! it was before the next one. A `reads` clause is a view of some of the frame, its lenders.

use std::rc::Rc;

use sepal_kernel::{Annotated, Atom, Goal, Held, HeldId, Witness, for_paths, is_empty, map_paths};
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::survey::assigned_in;
use sepal_specs::{CaptureKind, Clause, Subst};

use super::{Guide, Observer};
use crate::entail::Claim;
use crate::{Attempt, Cause, Mode, Paths, Reasoner, State};

/// Each owned atom of the frame, and whether the invariant's views may depend on it.
type Frame = [(HeldId, Rc<Held>, bool)];

impl<'a, O: Observer<'a>> Guide<'a, O> {
    pub(super) fn warn_if_contradictory(&mut self, goal: &Goal, annotated: &Annotated, names: &Subst) {
        let logic = &mut self.logic;
        let (Some(spec), Some(running)) =
            (annotated.repeat.spec.map(|id| &logic.specs().loops[id]), self.stack.last())
        else {
            return;
        };
        let is_warned = self.warnings.iter().any(|warning| warning.span == Some(spec.span));
        if spec.clauses.is_empty() || is_warned || logic.is_contradictory(goal.facts()) {
            return;
        }
        // The locals that the loop assigns may have any values.
        let (mut any_round, mut names) = (logic.supposing(goal.facts(), true), names.clone());
        let assigned = assigned_in(annotated.repeat);
        for capture in
            spec.captures.iter().filter(|it| it.kind == CaptureKind::Value && assigned.contains(&it.local))
        {
            let value = logic.symbol(capture.var.name.clone(), capture.var.sort.clone());
            logic.suppose(&mut any_round, logic.in_range(&running.body.locals[capture.local].ty, &value));
            names.bind(&capture.var, value);
        }
        let paths =
            logic.off_the_record(|logic| logic.supposing_clauses(any_round, names, &annotated.clauses));
        if logic.are_impossible(&paths) {
            let message = "this invariant is contradictory, so no round of the loop can meet it";
            self.warnings.push(Diagnostic::warning(Code::Vacuous, spec.span, message));
        }
    }
}

impl Reasoner<'_> {
    /// At the end of a round: the frame is as it was, the invariant holds, and nothing else is owned.
    pub(super) fn next_round(
        &mut self,
        mut state: State,
        (clauses, names): (&[Clause], &Subst),
        frame: &Frame,
        is_frame_changed: &mut bool,
    ) -> Attempt<sepal_kernel::Paths<(Vec<HeldId>, Witness)>> {
        self.remember_heap(&mut state);
        self.entail(|this| {
            *is_frame_changed = true;
            let restored = this.set_frame_aside(state.clone(), frame)?;
            *is_frame_changed = false;
            for_paths(restored, |state, frame| {
                for_paths(
                    this.consume_clauses(state, names.clone(), clauses, Claim::new(Mode::Take))?,
                    |state, witness| {
                        Ok(Vec::from_iter(
                            this.release_all(state)?
                                .map(|state| (state.into_goal(), (frame.clone(), witness))),
                        ))
                    },
                )
            })
        })
    }

    /// Finds the frame, and leaves in sight only the views that the next round may have.
    fn set_frame_aside(&mut self, mut state: State, frame: &Frame) -> Attempt<Paths<Vec<HeldId>>> {
        let (mut views, is_intact): (_, Vec<_>) =
            (state.held(), frame.iter().map(|(id, ..)| state.heap.remove(id).is_some()).collect());
        views.retain(|(_, held)| !held.access.is_owned());
        state.retain(|_, held| held.access.is_owned());
        let mut paths = vec![(state, Vec::new())];
        for ((id, held, _), is_intact) in frame.iter().zip(is_intact) {
            paths = for_paths(paths, |state, restored| {
                let found = if is_intact { vec![(state, *id)] } else { self.restore(state, &held.atom)? };
                Attempt::Ok(map_paths(found, |id| [&restored[..], &[id]].concat()))
            })?;
        }
        for (state, restored) in &mut paths {
            // What is left of a lender may go to the invariant, and be written there, unless it is empty.
            for (id, held) in state.held() {
                if !state.borrowers(id).is_empty() && self.holds(state.facts(), &is_empty(&held)) {
                    state.by(|goal| self.kernel.vanish(goal, id))?;
                    state.heap.remove(&id);
                }
            }
            let lenders: Vec<_> =
                frame.iter().zip(restored).filter(|(it, _)| it.2).map(|(_, id)| *id).collect();
            for lender in &lenders {
                let view = state.by(|goal| self.kernel.look(goal, *lender))?;
                self.hold(state, view);
            }
            for (id, _) in views.iter().rev() {
                if state.goal.held(*id).is_ok() && state.lenders(*id).iter().all(|it| lenders.contains(it)) {
                    let copy = state.by(|goal| self.kernel.look(goal, *id))?;
                    state.expose(copy);
                }
            }
        }
        Ok(paths)
    }

    /// Takes an atom of the frame, with the abstraction that it had.
    fn restore(&mut self, state: State, Atom { ty, value: wanted }: &Atom) -> Attempt<Paths<HeldId>> {
        for_paths(self.extract(state, ty, Mode::Take)?, |state, id| {
            let state = self.serving_as(state, id, ty)?;
            let found = state.atom(id).atom.value.clone();
            let is_same =
                if ty.leaf.is_any() { sepal_specs::Term::bool(true) } else { wanted.equals(&found) };
            self.oblige(state, &is_same).map(|state| vec![(state, id)]).map_err(|mut failure| {
                failure.cause = Cause::Differs { ty: Box::new(ty.clone()), found, wanted: wanted.clone() };
                failure
            })
        })
    }

    /// Drops the views that a loop has made of the function's own memory, so that a later loop may write it. `outer`
    /// are the kernel's copies of the enclosing loops' views.
    pub(super) fn end_loans(&self, mut state: State, since: HeldId, outer: &[HeldId]) -> State {
        let still_lending: Vec<_> = outer.iter().flat_map(|view| state.lenders(*view)).collect();
        let is_ended =
            |id: &HeldId| *id > since && state.lenders(*id).iter().any(|it| !still_lending.contains(it));
        let ended: Vec<_> =
            state.heap.keys().copied().filter(is_ended).chain(outer.iter().copied()).collect();
        // A write may have ended one already.
        ended.into_iter().for_each(|view| _ = self.discard(&mut state.goal, view));
        state.notice_losses(None);
        state
    }
}
