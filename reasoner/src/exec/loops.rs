//! Loops: the invariant holds on entry, and one arbitrary round keeps it.
//!
//! What the invariant doesn't take is the loop's frame. A round may use it, and must give it back as
//! it was before the next one; a path that leaves the loop need not. A `reads` clause is a view of some
//! of the frame, the lenders, and ends as soon as one of them is written or given away.

use std::rc::Rc;

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::ir::Loop;
use sepal_memmodel::source::Sources;
use sepal_memmodel::source::Span;
use sepal_specs::{Clause, LoopSpec, Subst, Term};

use super::blame::LoopEntry;
use super::call::descends;
use super::inspect::Point;
use super::survey::assigned_in;
use super::{Checked, Descent, Executor, Jump};
use crate::algebra::Atom;
use crate::context::Reasoner;
use crate::context::{Attempt, Cause};
use crate::entail::{Claim, for_paths, is_empty, map_paths};
use crate::solver::Mode;
use crate::state::{Access, Heap, Held, HeldId, Loans, Paths, Slot, State};

struct Annotated<'a> {
    repeat: &'a Loop,
    spec: &'a LoopSpec,
    /// The spec's clauses, after one that owns the locals in memory that it names.
    clauses: Vec<Clause>,
    span: Span,
}

/// The start of an arbitrary round.
struct Head {
    frame: Heap,
    /// Empty if the loop has no lender that is owned.
    loan: Loans,
    measure: Option<Term>,
}

/// Why a loop failed.
struct Fault {
    error: Box<Diagnostic>,
    /// Whether more lenders might help.
    is_view_missing: bool,
}

impl From<Box<Diagnostic>> for Fault {
    fn from(error: Box<Diagnostic>) -> Fault {
        Fault { error, is_view_missing: false }
    }
}

impl<'a> Executor<'a> {
    pub(super) fn repeat(&mut self, state: State, repeat: &'a Loop, span: Span) -> Checked<Vec<State>> {
        let span = keyword(span, &self.logic.unit.sources);
        let none = LoopSpec { captures: Vec::new(), clauses: Vec::new(), decreases: None, span };
        let spec = repeat.spec.map_or(&none, |id| &self.logic.specs().loops[id]);
        if matches!(self.descent, Some(Descent::Function(..))) && spec.decreases.is_none() {
            let message = || "this loop needs a `decreases` clause, because its function has one".to_string();
            return self
                .require(state, &Term::bool(false), Code::Termination, span, message)
                .map(|_| Vec::new())
                .map_err(|error| self.with_measure(*error, repeat, span));
        }
        let clauses = [self.clauses_owning_locals(&state, repeat, spec), spec.clauses.clone()].concat();
        let annotated = Annotated { repeat, spec, clauses, span };
        self.warn_if_contradictory(&state, &annotated);
        let names = self.capture(&state, &spec.captures);
        let entered = self.logic.entail(|logic| {
            logic.consume_clauses(state.clone(), names.clone(), &annotated.clauses, Claim::new(Mode::Take))
        });
        let entered = entered.map_err(|failure| {
            self.broken_invariant(&failure, span, "the loop's invariant may not hold on entry")
        })?;
        let mut exits = Vec::new();
        for (state, names) in entered {
            let lenders = self.lenders(&state, &names, &annotated);
            let all: Vec<_> =
                state.heap.iter().filter(|(_, held)| may_lend(held)).map(|(id, _)| *id).collect();
            let (jumps, activation, depth) = (self.jumps.clone(), self.activation, self.lending_loops);
            let sightings = self.sightings();
            exits.extend(match self.rounds(state.clone(), &annotated, repeat, &lenders) {
                Err(fault) if fault.is_view_missing && lenders.len() < all.len() => {
                    (self.jumps, self.activation, self.lending_loops) = (jumps, activation, depth);
                    self.forget_sightings(sightings);
                    self.rounds(state, &annotated, repeat, &all).map_err(|_| fault.error)?
                }
                result => result.map_err(|fault| fault.error)?,
            });
        }
        Ok(exits)
    }

    fn warn_if_contradictory(&mut self, state: &State, annotated: &Annotated) {
        let spec = annotated.spec;
        let is_warned = self.warnings.iter().any(|warning| warning.span == Some(spec.span));
        if spec.clauses.is_empty() || is_warned || self.logic.is_contradictory(&state.facts) {
            return;
        }
        // The locals that the loop assigns may have any values.
        let mut any_round = State { heap: Heap::new(), ..state.clone() };
        self.forget_earlier_rounds(&mut any_round, annotated.repeat, &[], Loans::NONE);
        let names = self.capture(&any_round, &spec.captures);
        let paths = self.logic.off_the_record(|logic| {
            logic.produce_clauses(any_round, names, &annotated.clauses, Access::LENT)
        });
        if self.logic.are_impossible(&paths) {
            self.warnings.push(Diagnostic::warning(
                Code::Vacuous,
                spec.span,
                "this invariant is contradictory, so no round of the loop can meet it",
            ));
        }
    }

    /// The fewest owned atoms of the frame that the first round's view needs: none, one, or all.
    fn lenders(&mut self, state: &State, names: &Subst, annotated: &Annotated) -> Vec<HeldId> {
        let all: Vec<_> =
            state.held().into_iter().filter(|(_, held)| may_lend(held)).map(|(id, _)| id).collect();
        if all.is_empty() || !annotated.clauses.iter().any(|clause| clause.is_lent) {
            return Vec::new();
        }
        let choices = [Vec::new()].into_iter().chain(all.iter().map(|id| vec![*id]));
        let mut suffices = |lenders: &Vec<HeldId>| {
            let mut state = state.clone();
            state.retain(|id, held| !may_lend(held) || lenders.contains(&id));
            self.logic
                .speculate(|logic| {
                    logic.entail(|logic| logic.lend_again(state.clone(), names.clone(), &annotated.clauses))
                })
                .is_ok()
        };
        choices.into_iter().find(|lenders| suffices(lenders)).unwrap_or_else(|| all.clone())
    }

    /// Runs an arbitrary round from the frame, and gives the paths that leave the loop normally.
    fn rounds(
        &mut self,
        mut state: State,
        annotated: &Annotated,
        repeat: &'a Loop,
        lenders: &[HeldId],
    ) -> Result<Vec<State>, Fault> {
        let too_deep = || {
            Box::new(Diagnostic::error(
                Code::Limit,
                annotated.span,
                "loops with `reads` are nested too deeply",
            ))
        };
        let loan = if lenders.is_empty() {
            Loans::NONE
        } else {
            Loans::of_loop(self.lending_loops).ok_or_else(too_deep)?
        };
        self.lending_loops += u32::from(!lenders.is_empty());
        let revoked_before = std::mem::take(&mut state.revoked);
        let guesses = self.guess_initialisation(&state, repeat, annotated.span);
        let (before, body) = (state.clone(), self.activation().body);
        self.forget_earlier_rounds(&mut state, annotated.repeat, lenders, loan);
        Self::assume_guesses(&mut state, &guesses);
        self.history.entered(LoopEntry {
            repeat,
            body,
            keyword: annotated.span,
            before,
            locals: state.locals.clone(),
        });
        // Earlier rounds may have found a block's `freeable` anywhere.
        self.logic.note_retypable(&mut state, &annotated.clauses, &Subst::default());
        let frame = state.heap.clone();
        // The view may come from an enclosing loop's, and then ends with it.
        let view = frame
            .values()
            .filter(|held| !held.access.is_owned())
            .fold(loan, |loans, held| loans.with(held.access.loans()));
        let names = self.capture(&state, &annotated.spec.captures);
        let base = self.activation().jumps;
        let outer = self.jumps.split_off(base);
        let mut exits = Vec::new();
        for (mut state, names) in
            self.logic.produce_clauses(state, names, &annotated.clauses, Access::Lent(view))
        {
            let head = Head {
                frame: frame.clone(),
                loan,
                measure: annotated.spec.decreases.as_ref().map(|measure| names.term(&measure.term)),
            };
            state.names = names;
            let mut states = vec![state];
            self.observe(Point::Round(repeat), &states);
            if repeat.tests_first {
                states = self.leave_unless(repeat, states, &mut exits)?;
            }
            states = self.block(&repeat.body, states)?;
            states.extend(
                self.take_jumps(base, |jump| matches!(jump, Jump::Continue))
                    .into_iter()
                    .map(|(_, state)| state),
            );
            exits.extend(
                self.take_jumps(base, |jump| matches!(jump, Jump::Break)).into_iter().map(|(_, state)| state),
            );
            if let Some(step) = &repeat.step {
                states = self.for_states(states, |this, state| this.discard(state, step))?;
            }
            if !repeat.tests_first {
                states = self.leave_unless(repeat, states, &mut exits)?;
            }
            if self.jumps[base..].iter().any(|(jump, _)| matches!(jump, Jump::Break | Jump::Continue)) {
                return Err(Box::new(super::survey::unsupported(
                    annotated.span,
                    "a `break` or `continue` in a loop's condition or step",
                ))
                .into());
            }
            for state in states {
                self.logic.span = annotated.span;
                self.check_guesses(&state, &guesses, annotated.span);
                self.next_round(state, annotated, &head)?;
            }
        }
        self.lending_loops -= u32::from(!lenders.is_empty());
        let mut leaving = std::mem::take(&mut self.jumps);
        for state in exits.iter_mut().chain(leaving[base..].iter_mut().map(|(_, state)| state)) {
            self.end_loan(state, loan);
            state.revoked = state.revoked.without(loan).with(revoked_before);
        }
        leaving.extend(outer);
        self.jumps = leaving;
        Ok(exits)
    }

    fn leave_unless(
        &mut self,
        repeat: &'a Loop,
        states: Vec<State>,
        exits: &mut Vec<State>,
    ) -> Checked<Vec<State>> {
        let Some(condition) = &repeat.condition else { return Ok(states) };
        let [staying, leaving] = self.test(condition, states)?;
        exits.extend(leaving);
        Ok(staying)
    }

    /// Earlier rounds may have assigned locals, and rebuilt the frame with the same abstractions.
    fn forget_earlier_rounds(&mut self, state: &mut State, repeat: &Loop, lenders: &[HeldId], loan: Loans) {
        for id in assigned_in(repeat) {
            if let Some(Slot::Register { is_initialised, .. }) = state.locals.get(&id).cloned() {
                let local = &self.activation().body.locals[id];
                let activation = self.activation();
                if let Some(position) =
                    activation.body.parameters.iter().position(|parameter| *parameter == id)
                {
                    self.naming.suggest(
                        &self.entries[activation.entries + position],
                        format!("old({})", local.name),
                    );
                }
                let value = self.arbitrary(state, &local.name, &local.ty);
                self.naming.suggest(&value, local.name.clone());
                state.locals.insert(id, Slot::Register { value, is_initialised });
            }
        }
        for (id, held) in state.heap.clone() {
            let is_lender = lenders.contains(&id);
            if is_lender || (may_lend(&held) && held.cases.is_some()) {
                state.heap.remove(&id);
                let access =
                    if is_lender { Access::Owned(held.access.loans().with(loan)) } else { held.access };
                let cases = self.logic.cases_of(state, &held.atom, &[]);
                self.logic.insert(state, Held { access, cases, ..(*held).clone() });
            }
        }
    }

    fn end_loan(&mut self, state: &mut State, loan: Loans) {
        for (id, held) in state.heap.clone().into_iter().filter(|(_, held)| held.access.loans().meets(loan)) {
            state.heap.remove(&id);
            if let Access::Owned(loans) = held.access {
                self.logic
                    .insert(state, Held { access: Access::Owned(loans.without(loan)), ..(*held).clone() });
            }
        }
    }

    /// At the end of a round: the frame is as it was, the invariant holds, and nothing else is owned.
    fn next_round(&mut self, mut state: State, annotated: &Annotated, head: &Head) -> Result<(), Fault> {
        let span = annotated.span;
        let is_ended = |held: &&Rc<Held>| !held.access.is_owned() && held.access.loans().meets(state.revoked);
        if let Some(view) = head.frame.values().find(is_ended) {
            let message = format!(
                "this loop changes memory that an enclosing loop reads as `{}`",
                view.atom.ty.show(self.logic.unit)
            );
            self.require(state, &Term::bool(false), Code::Invariant, span, || message)?;
            return Ok(());
        }
        state.remember_heap();
        let names = self.capture(&state, &annotated.spec.captures);
        let mut is_frame_changed = false;
        let checked = self.logic.entail(|logic| {
            is_frame_changed = true;
            let restored = logic.set_frame_aside(state.clone(), &head.frame, head.loan)?;
            is_frame_changed = false;
            for_paths(restored, |state, ()| {
                let paths = logic.consume_clauses(
                    state,
                    names.clone(),
                    &annotated.clauses,
                    Claim::new(Mode::Take),
                )?;
                paths.iter().try_for_each(|(state, _)| logic.release_all(state.clone()))?;
                Ok(paths)
            })
        });
        let paths = checked.map_err(|failure| Fault {
            is_view_missing: matches!(failure.cause, Cause::Missing(_))
                && annotated.clauses.iter().any(|clause| clause.is_lent),
            error: self.broken_round(&failure, is_frame_changed, span),
        })?;
        if let (Some(before), Some(measure)) = (&head.measure, &annotated.spec.decreases) {
            for (state, names) in paths {
                let goal = descends(before, &names.term(&measure.term));
                self.require(state, &goal, Code::Termination, measure.span, || {
                    "this measure may be negative, or may not decrease in a round".into()
                })
                .map_err(|error| self.with_measure(*error, annotated.repeat, span))?;
            }
        }
        Ok(())
    }
}

impl Reasoner<'_> {
    /// Takes the frame out of the state, and leaves its lenders as lent atoms for the next view.
    fn set_frame_aside(&mut self, mut state: State, frame: &Heap, loan: Loans) -> Attempt<Paths<()>> {
        let owned = frame.iter().filter(|(_, held)| may_lend(held));
        let (intact, touched): (Vec<_>, Vec<_>) = owned.partition(|(id, _)| state.heap.contains_key(id));
        for (id, _) in &intact {
            state.heap.remove(id);
        }
        // Putting the frame together again writes nothing, so the views last if it is made of the same memory.
        let views: Vec<_> = state
            .heap
            .iter()
            .filter(|(_, held)| !held.access.is_owned())
            .map(|(id, held)| (*id, held.clone()))
            .collect();
        state.retain(|_, held| held.access.is_owned());
        let mut paths = vec![(state, Loans::NONE)];
        for (_, held) in &touched {
            paths = for_paths(paths, |state, ended| {
                Attempt::Ok(map_paths(self.restore(state, held)?, |more| ended.with(more)))
            })?;
        }
        for (state, ended) in &mut paths {
            // What is left of a lender may go to the invariant, and be written there.
            for held in state.heap.values().filter(|held| held.access.loans() != Loans::NONE) {
                if !self.holds(&state.facts, &is_empty(held)) {
                    *ended = ended.with(held.access.loans());
                }
            }
            let is_outer_view =
                |held: &&Rc<Held>| !held.access.is_owned() && held.access.loans().meets(*ended);
            if let Some(view) = frame.values().find(is_outer_view) {
                self.fail_if_reachable::<()>(state.clone(), Cause::Missing(view.atom.ty.clone()))?;
            }
            for (list, is_intact) in [(&intact, true), (&touched, false)] {
                for (_, held) in list.iter().filter(|(_, held)| held.access.loans().meets(loan)) {
                    let atom = Atom { ty: held.atom.ty.unshared(), value: held.atom.value.clone() };
                    let cases = if is_intact { held.cases.clone() } else { self.cases_of(state, &atom, &[]) };
                    self.insert(state, Held { atom, access: Access::LENT, is_pure: false, cases });
                }
            }
            for (_, view) in views.iter().filter(|(_, view)| !view.access.loans().meets(*ended)) {
                self.insert(state, Held { access: Access::LENT, ..(**view).clone() });
            }
        }
        Ok(map_paths(paths, drop))
    }

    /// Takes an atom of the frame, with the abstraction that it had. Gives its loans if it was made of other
    /// memory than was lent, as a type with overlapping cases can be.
    fn restore(&mut self, state: State, held: &Held) -> Attempt<Paths<Loans>> {
        let (Atom { ty, value: wanted }, first) = (&held.atom, state.changes.len());
        for_paths(self.extract(state, ty, Mode::Take)?, |state, found| {
            let taken = state.changes.iter().skip(first);
            let lost = taken.fold(Loans::NONE, |lost, (part, _)| {
                lost.with(held.access.loans().without(part.access.loans()))
            });
            let is_same = if ty.leaf.is_any() { Term::bool(true) } else { found.equals(wanted) };
            self.oblige(state, &is_same).map(|state| vec![(state, lost)]).map_err(|mut failure| {
                failure.cause = Cause::Differs { ty: Box::new(ty.clone()), found, wanted: wanted.clone() };
                failure
            })
        })
    }
}

fn may_lend(held: &Held) -> bool {
    held.access.is_owned() && !held.is_pure
}

/// A loop is pointed at by its first word, not its whole body.
fn keyword(span: Span, sources: &Sources) -> Span {
    let word = sources
        .snippet(span)
        .bytes()
        .take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_')
        .count();
    Span { end: span.start + word as u32, ..span }
}
