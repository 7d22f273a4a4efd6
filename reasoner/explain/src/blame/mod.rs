//! From a failed entailment to an error in the user's terms. The anti-frame is what is missing, and the
//! frame is what leaks. Apart from [`History`], nothing here runs until a proof has failed.

mod absence;
mod access;
mod checks;
mod counters;
mod edits;
mod facts;
mod faults;
mod history;
mod leak;
mod loops;
mod names;
mod notes;
mod ownership;

use sepal_kernel::Heap;
use sepal_memmodel::diagnostic::{Code, Diagnostic, Edit, Suggestion};
use sepal_memmodel::ir::{Callee, Definition, Expr, ExprKind, FunctionId};
use sepal_memmodel::source::{Origin, Span};
use sepal_memmodel::walk::{Node, walk_block};
use sepal_prover::Facts;
use sepal_search::{Cause, Failure, Reasoner, Setback, Turn};
use sepal_specs::{Term, Unit};

pub(crate) use self::faults::{explain, fault_of_sepal, refused};
pub(crate) use self::history::History;
use crate::naming::Naming;

/// The help for what the solver gave up on.
const LEAD_UP: &str = "if it is true, lead up to it with `assert`s or a lemma, or raise `--rlimit`";

/// An obligation at `span` that the search could not meet.
struct Blame<'e, 'a> {
    logic: &'e mut Reasoner<'a>,
    history: &'e History<'a>,
    setback: Box<Setback<'a>>,
    span: Span,
}

/// One failure, and the error that is being written for it.
struct Inquiry<'e, 'a> {
    logic: &'e mut Reasoner<'a>,
    unit: &'a Unit,
    history: &'e History<'a>,
    setback: &'e Setback<'a>,
    failure: &'e Failure,
    before: Before,
    naming: Naming,
    span: Span,
    error: Diagnostic,
    /// Questions that the prover may still be asked.
    questions: u32,
}

/// The state before the failed entailment took anything or split into cases, as far as that is known.
struct Before {
    facts: Facts,
    heap: Heap,
    /// Other heaps of the path, oldest first.
    earlier: Vec<Heap>,
}

impl Before {
    fn of(Failure { state, held_before, .. }: &Failure) -> Before {
        let mut earlier: Vec<_> = state.earlier().iter().map(|snapshot| snapshot.heap.clone()).collect();
        // A pointer that a part of a folded type has given is known by that part.
        earlier.extend(held_before.is_some().then(|| state.heap.clone()));
        Before {
            facts: state.facts().clone(),
            heap: held_before.as_ref().unwrap_or(&state.heap).clone(),
            earlier,
        }
    }
}

impl<'a> Blame<'_, 'a> {
    /// The error for a condition that C puts on an operation.
    fn unproved(&mut self, code: Code, message: impl Into<String>) -> Diagnostic {
        let Failure { cause, state, .. } = &mut *self.setback.failure;
        if let Cause::Unproved(condition) = cause {
            // The condition is in the solver's terms; the message says it in C's.
            if matches!(code, Code::Pointer | Code::Uninit | Code::Unsequenced) {
                *condition = Term::bool(false);
            } else {
                // The proof stopped at the first bound that fails, and the fix needs all of them.
                let mut unproved = condition.conjuncts();
                unproved.retain(|conjunct| !self.logic.holds(state.facts(), conjunct));
                *condition = Term::all(unproved);
            }
        }
        self.error(code, message)
    }

    fn error(&mut self, code: Code, message: impl Into<String>) -> Diagnostic {
        let mut inquiry = self.inquire(code, message);
        inquiry.describe();
        inquiry.advise();
        inquiry.finish()
    }

    fn inquire(&mut self, code: Code, message: impl Into<String>) -> Inquiry<'_, 'a> {
        let mut inquiry = Inquiry {
            unit: self.logic.unit,
            logic: self.logic,
            history: self.history,
            setback: &self.setback,
            failure: &self.setback.failure,
            before: Before::of(&self.setback.failure),
            naming: Naming::default(),
            span: self.span,
            error: Diagnostic::error(code, self.span, message),
            questions: 60,
        };
        inquiry.naming = inquiry.names_in_message();
        inquiry
    }
}

impl Inquiry<'_, '_> {
    /// Looks for the reason behind the cause, and for a fix.
    fn advise(&mut self) {
        match &self.failure.cause {
            Cause::Missing(ty) => {
                let absence = self.absence(ty, None);
                self.explain_absence(&absence, ty);
                self.remedy(&absence, ty, None);
            }
            Cause::Leak(types) => self.advise_on_leak(types),
            Cause::Unproved(goal) => self.advise_on_fact(goal),
            Cause::Differs { found, wanted, .. } => self.advise_on_fact(&found.equals(wanted)),
            Cause::Unbounded(_) | Cause::Limit | Cause::Refused(_) => {}
        }
    }

    /// Points at the clause and the branches.
    fn finish(mut self) -> Diagnostic {
        if self.failure.gave_up || matches!(self.failure.cause, Cause::Limit) {
            self.error.code = Code::Limit;
            self.error.message = format!("the solver gave up: {}", self.error.message);
            self.help(LEAD_UP);
        }
        let others = std::mem::take(&mut self.error.labels);
        let mut conjuncts = self.conjuncts().into_iter();
        if let Some(outermost) = conjuncts.next().filter(|outermost| *outermost != self.span) {
            self.label(outermost, "this could not be proved");
        }
        if let Some(innermost) = conjuncts.next_back() {
            self.label(innermost, "because this part of it could not");
        }
        others.into_iter().for_each(|(span, text)| self.label(span, text));
        for turn in self.turns() {
            self.label(turn.condition, format!("when this is {}", turn.is_true));
        }
        self.error
    }

    /// The user's conjuncts that were being proved, outermost first.
    fn conjuncts(&self) -> Vec<Span> {
        self.failure.conjuncts.iter().rev().copied().filter(|span| self.is_users(*span)).collect()
    }

    /// The last few branches, less those that go without saying.
    fn turns(&self) -> Vec<Turn> {
        const SHOWN: usize = 5;
        let round = self.history.loops.iter().find(|entry| entry.keyword == self.span);
        let guard = round.and_then(|entry| entry.repeat.condition.as_ref());
        let mut turns: Vec<Turn> = Vec::new();
        for turn in self.failure.state.turns.iter().rev() {
            let is_implied = turns.iter().any(|later| {
                later.condition == turn.condition
                    || (later.is_true == turn.is_true && contains(later.condition, turn.condition))
            });
            if !is_implied && guard.is_none_or(|guard| !contains(guard.span, turn.condition)) {
                turns.insert(0, *turn);
            }
            if turns.len() == SHOWN {
                break;
            }
        }
        turns
    }

    fn holds_in(&mut self, facts: &Facts, condition: &Term) -> bool {
        self.questions = self.questions.saturating_sub(1);
        self.questions > 0 && self.logic.holds(facts, condition)
    }

    /// Whether the condition held before the failed entailment.
    fn holds(&mut self, condition: &Term) -> bool {
        self.holds_in(&self.before.facts.clone(), condition)
    }

    fn show(&self, term: &Term) -> String {
        self.naming.show(term, self.unit)
    }

    fn is_users(&self, span: Span) -> bool {
        self.unit.sources[span.file].origin == Origin::User
    }

    /// The calls by name that stand within `span`, outermost first.
    fn calls_in(&self, span: Span) -> Vec<(FunctionId, Span)> {
        let mut calls = Vec::new();
        for (_, function) in self.unit.program.functions.iter() {
            let Definition::Body(body) = &function.definition else { continue };
            if contains(function.span.to(body.block.end), span) {
                walk_block(&body.block, &mut |node| {
                    if let Node::Expr(Expr {
                        kind: ExprKind::Call(Callee::Direct(id), _), span: at, ..
                    }) = node
                    {
                        calls.extend(contains(span, *at).then_some((*id, *at)));
                    }
                });
            }
        }
        calls
    }

    /// The function that returned the value, and the call.
    fn origin(&self, value: &Term) -> Option<(FunctionId, Span)> {
        self.calls_in(self.history.call_of(value)?).first().copied()
    }

    fn label(&mut self, span: Span, text: impl Into<String>) {
        if self.is_users(span) && self.error.labels.iter().all(|(other, _)| *other != span) {
            self.error.labels.push((span, text.into()));
        }
    }

    fn note(&mut self, text: impl Into<String>) {
        self.error.notes.push(text.into());
    }

    fn help(&mut self, message: impl Into<String>) {
        self.suggest(message, []);
    }

    fn suggest(&mut self, message: impl Into<String>, edits: impl IntoIterator<Item = Edit>) {
        self.error
            .suggestions
            .push(Suggestion { message: message.into(), edits: edits.into_iter().collect() });
    }
}

fn contains(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}
