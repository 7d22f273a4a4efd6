//! From a failed entailment to an error in the user's terms. The anti-frame is what is missing, and the
//! frame is what leaks.

use std::rc::Rc;

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::source::Origin;
use sepal_memmodel::source::Span;
use sepal_specs::{Term, Unit};

use super::{Checked, Executor};
use crate::context::{Cause, Failure};
use crate::state::Held;
use crate::state::State;

impl Executor<'_> {
    /// Proves a condition that C puts on an operation.
    pub(super) fn require(
        &mut self,
        state: State,
        goal: &Term,
        code: Code,
        span: Span,
        message: impl FnOnce() -> String,
    ) -> Checked<State> {
        self.logic.oblige(state, goal).map_err(|mut failure| {
            // The goal is in the solver's terms; the message says it in C's.
            if matches!(code, Code::Pointer | Code::Uninit | Code::Unsequenced) {
                failure.cause = Cause::Unproved(Term::bool(false));
            }
            self.blame(&failure, code, span, message())
        })
    }

    pub(super) fn blame(
        &self,
        failure: &Failure,
        code: Code,
        span: Span,
        message: String,
    ) -> Box<Diagnostic> {
        Box::new(explain(self.logic.unit, failure, code, span, message))
    }
}

pub(crate) fn explain(unit: &Unit, failure: &Failure, code: Code, span: Span, message: String) -> Diagnostic {
    let mut error = Diagnostic::error(code, span, message);
    if failure.gave_up || matches!(failure.cause, Cause::Limit) {
        error.code = Code::Limit;
        error.message = format!("the solver gave up: {}", error.message);
    }
    let is_users = |span: &&Span| unit.sources[span.file].origin == Origin::User;
    let mut conjuncts = failure.conjuncts.iter().rev().filter(is_users);
    let (outermost, innermost) = (conjuncts.next(), conjuncts.next_back());
    if let Some(outermost) = outermost.filter(|outermost| **outermost != span) {
        error = error.label(*outermost, "this could not be proved");
    }
    if let Some(innermost) = innermost {
        error = error.label(*innermost, "because this part of it could not");
    }
    const TURNS: usize = 6;
    let turns = &failure.state.turns;
    for turn in turns.iter().skip(turns.len().saturating_sub(TURNS)) {
        error = error.label(turn.condition, format!("when this is {}", turn.is_true));
    }
    if let Some(reason) = reason(unit, &failure.cause) {
        error = error.note(reason);
    }
    if matches!(failure.cause, Cause::Missing(_)) {
        error = error.note(holdings(unit, &failure.state));
    }
    error
}

/// The cause in one line, if it adds anything to the message.
pub(crate) fn reason(unit: &Unit, cause: &Cause) -> Option<String> {
    match cause {
        Cause::Missing(ty) => Some(format!("needed: `{}`", ty.show_with("_", unit))),
        Cause::Leak(types) => {
            let shown: Vec<_> = types.iter().map(|ty| format!("`{}`", ty.show(unit))).collect();
            Some(format!("still owned: {}", list(shown)))
        }
        Cause::Unproved(goal) if goal.is_false() => None,
        Cause::Unproved(goal) => Some(format!("could not prove `{}`", unit.show(goal))),
        Cause::Differs { ty, found, wanted } => Some(format!(
            "`{}` has the value `{}`, which may differ from `{}`",
            ty.show(unit),
            unit.show(found),
            unit.show(wanted)
        )),
        Cause::Unbounded(name) => {
            Some(format!("`{name}` needs a `decreases` clause, as its callback type has one"))
        }
        Cause::Limit => Some("the search for the memory ran out of its budget".into()),
    }
}

fn holdings(unit: &Unit, state: &State) -> String {
    let show = |held: &Rc<Held>| {
        format!("`{}`{}", held.atom.show(unit), if held.access.is_owned() { "" } else { " (read-only)" })
    };
    if state.heap.is_empty() {
        "held: nothing".into()
    } else {
        format!("held: {}", list(state.heap.values().map(show).collect()))
    }
}

fn list(mut entries: Vec<String>) -> String {
    const SHOWN: usize = 12;
    if entries.len() > SHOWN {
        let rest = entries.split_off(SHOWN).len();
        entries.push(format!("and {rest} more"));
    }
    entries.join(", ")
}
