//! A failed match as a diagnostic.

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_specs::eval::Value;
use sepal_specs::{Atom, Sort, Term, Var};

use crate::annotations::terms_of;
use crate::matcher::{Failure, Reason};
use crate::region::Miss;
use crate::scope::Mismatch;
use crate::show::Printer;

pub fn violation(printer: &Printer, failure: &Failure, code: Code, message: String) -> Diagnostic {
    let Failure { conjunct, env, cause } = failure;
    let mut problem = Diagnostic::error(code, conjunct.span, message);
    if let Some((span, reason)) = cause {
        let text = describe(printer, reason);
        problem = match (*span == conjunct.span, &conjunct.atom) {
            (true, Atom::Pure(_)) => problem,
            (true, _) => problem.note(text),
            (false, _) => problem.label(*span, text),
        };
    }
    let mut variables: Vec<Var> = Vec::new();
    for var in terms_of(&conjunct.atom).into_iter().flat_map(Term::free_vars) {
        variables.extend((!variables.contains(&var) && &*var.name != "_").then_some(var));
    }
    let binding = |var: &Var| {
        let shown = printer.show(env.get(var)?, &var.sort);
        // An address says little, unless it is null.
        (var.sort != Sort::Ptr || shown == "NULL").then(|| format!("{} = {shown}", var.name))
    };
    let bindings: Vec<_> = variables.iter().filter_map(binding).collect();
    if bindings.is_empty() { problem } else { problem.note(format!("where {}", bindings.join(", "))) }
}

fn describe(printer: &Printer, reason: &Reason) -> String {
    match reason {
        Reason::Mismatch(Mismatch { term, found, wanted }) => {
            let show = |value| printer.show(value, term.sort());
            match (found.as_deref(), &**wanted) {
                (Some(Value::Bool(false)), _) if term.as_var().is_none() => {
                    format!("`{}` is false", printer.unit.show(term))
                }
                (Some(expected), actual) => {
                    format!("expected {}, but found {}", show(expected), show(actual))
                }
                (None, actual) => {
                    format!("expected `{}`, but found {}", printer.unit.show(term), show(actual))
                }
            }
        }
        Reason::Miss(miss) => match miss {
            Miss::Undecided | Miss::OtherInstance => "it can't be evaluated",
            Miss::Null => "the pointer is null",
            Miss::Dead => "the memory was freed, or its lifetime has ended",
            Miss::OutOfBounds => "the place is out of bounds",
            Miss::Reversed => "the slice ends before it starts",
            Miss::Uninitialised => "the place is not initialised",
            Miss::NotHeld => "the memory is not held, or is claimed twice",
            Miss::NotFreeable => "the pointer is not the start of a heap block of that size",
            Miss::Cyclic => "the structure is cyclic",
            Miss::BadFraction => "the share is not above 0 and at most 1",
        }
        .into(),
    }
}
