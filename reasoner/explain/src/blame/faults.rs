//! The error for each way in which a proof can stop.

use sepal_kernel::{Context, Fault, Refusal};
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::source::Span;
use sepal_search::{Cause, Reasoner, Setback};
use sepal_specs::Unit;

use super::notes::reason;
use super::{Blame, History, LEAD_UP};
use crate::naming::Naming;

pub(crate) fn explain<'a>(
    logic: &mut Reasoner<'a>,
    history: &History<'a>,
    fault: Fault<'a, Box<Setback<'a>>>,
) -> Diagnostic {
    match fault {
        Fault::Unmet { check, span, failure: setback } => match &setback.failure.cause {
            Cause::Refused(refusal @ Refusal::NoObject) => refused(logic.unit, refusal, span),
            Cause::Refused(refusal) => refused(logic.unit, refusal, setback.span),
            _ => Blame { logic, history, setback, span }.unmet(&check),
        },
        Fault::Rejected(error) => error,
        Fault::Refused(refusal) => refused(logic.unit, &refusal, logic.span),
        Fault::Guesses(keyword, _) => {
            fault_of_sepal(keyword, "the proof search kept a wrong guess at what this loop initialises")
        }
        Fault::Within(context, inner) => within(&context, explain(logic, history, *inner)),
    }
}

pub(crate) fn refused(unit: &Unit, refusal: &Refusal, span: Span) -> Diagnostic {
    match refusal {
        Refusal::NoObject => Diagnostic::error(Code::Ownership, span, refusal.to_string()),
        Refusal::Unproved(fact) => {
            let mut error = Diagnostic::error(Code::Limit, span, format!("the solver gave up: {refusal}"));
            error.notes.extend(reason(unit, &Naming::default(), &Cause::Unproved(fact.clone())));
            error.help(LEAD_UP)
        }
        _ => fault_of_sepal(span, format!("the kernel refused a step of the proof search: {refusal}")),
    }
}

pub(crate) fn fault_of_sepal(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::Internal, span, message)
        .note("this is a fault in Sepal, and says nothing of the code")
}

fn within(context: &Context, mut error: Diagnostic) -> Diagnostic {
    const MOST_LABELS: usize = 16;
    match *context {
        Context::Inlined(function, call) if error.labels.len() < MOST_LABELS => {
            error.label(call, format!("`{}` is inlined at this call", function.name))
        }
        Context::Conversion(function, callback) => {
            error.message = format!(
                "`{}` may not meet the contract of `{}`: {}",
                function.name, callback.name, error.message
            );
            // They are for the contract of the function being verified, which is not at fault.
            error.suggestions.clear();
            error
        }
        Context::OwnInitialiser(local) if matches!(error.code, Code::Ownership | Code::Precondition) => {
            error.label(local.span, "this can't be written while its initialiser list runs")
        }
        Context::Inlined(..) | Context::OwnInitialiser(_) => error,
    }
}
