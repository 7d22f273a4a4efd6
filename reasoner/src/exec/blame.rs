//! From a failed entailment to an error in the user's terms. The anti-frame is what is missing, and the
//! frame is what leaks.

use std::rc::Rc;

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::source::Origin;
use sepal_memmodel::source::Span;
use sepal_specs::{Term, Unit};

use super::{Checked, Executor, Naming};
use crate::context::{Cause, Failure};
use crate::state::{Held, Slot, State};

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
        Box::new(explain(self.logic.unit, &self.names_in(&failure.state), failure, code, span, message))
    }

    fn names_in(&self, state: &State) -> Naming {
        let mut naming = Naming::default();
        for value in state.names.bindings().map(|(_, value)| value).chain(&self.entries) {
            let name = value.as_var().map(|var| self.naming.get(var).unwrap_or(&var.name).clone());
            name.into_iter().for_each(|name| naming.suggest(value, name));
        }
        naming.extend(&self.naming);
        for slot in state.locals.values() {
            if let Slot::Memory { address: value, .. } = slot {
                value.as_var().into_iter().for_each(|var| naming.suggest(value, var.name.clone()));
            }
        }
        naming.after_places(state, self.logic.unit);
        naming
    }
}

fn explain(
    unit: &Unit,
    naming: &Naming,
    failure: &Failure,
    code: Code,
    span: Span,
    message: String,
) -> Diagnostic {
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
    if let Some(reason) = reason(unit, naming, &failure.cause) {
        error = error.note(reason);
    }
    if matches!(failure.cause, Cause::Missing(_)) {
        error = error.note(holdings(unit, naming, &failure.state));
    }
    error
}

/// The cause in one line, if it adds anything to the message.
pub(crate) fn reason(unit: &Unit, naming: &Naming, cause: &Cause) -> Option<String> {
    let (show, place) = (|term| naming.show(term, unit), |ty| naming.ty(ty).show(unit));
    match cause {
        Cause::Missing(ty) => Some(format!(
            "needed: `{}`",
            naming.ty(ty).show_with(if ty.root().is_some() { "?value" } else { "_" }, unit)
        )),
        Cause::Leak(types) => Some(format!(
            "still owned: {}",
            list(types.iter().map(|ty| format!("`{}`", place(ty))).collect())
        )),
        Cause::Unproved(goal) if goal.is_false() => None,
        Cause::Unproved(goal) => Some(format!("could not prove `{}`", show(goal))),
        Cause::Differs { ty, found, wanted } => {
            let (place, found, wanted) = (place(ty), show(found), show(wanted));
            Some(if found == place {
                format!("`{place}` may differ from `{wanted}`")
            } else {
                format!("`{place}` has the value `{found}`, which may differ from `{wanted}`")
            })
        }
        Cause::Unbounded(name) => {
            Some(format!("`{name}` needs a `decreases` clause, as its callback type has one"))
        }
        Cause::Limit => Some("the search for the memory ran out of its budget".into()),
    }
}

fn holdings(unit: &Unit, naming: &Naming, state: &State) -> String {
    let show = |held: &Rc<Held>| {
        let ty = naming.ty(&held.atom.ty);
        let value = if ty.leaf.is_any() { String::new() } else { naming.show(&held.atom.value, unit) };
        let atom = if value == ty.show(unit) { value } else { ty.show_with(&value, unit) };
        format!("`{atom}`{}", if held.access.is_owned() { "" } else { " (read-only)" })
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
