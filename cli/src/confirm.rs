//! Follows up a failed proof with a search for an input on which the function really fails.

use sepal_memmodel::diagnostic::Code;
use sepal_memmodel::ir::FunctionId;
use sepal_reasoner::{Outcome, Status};
use sepal_replay::{self as replay, find_counterexample, weak_annotations};
use sepal_specs::Unit;

use crate::loaded::LoadedFile;
use crate::workers::guarded;
use crate::{Counterexample, Diagnostic, Location};

/// The counterexample, with the index of the diagnostic that it belongs to. Without one, the outcome's
/// first error says so. No verdict, code or place changes.
pub fn search(
    unit: &Unit,
    function: FunctionId,
    outcome: &mut Outcome,
) -> Option<(usize, replay::Counterexample)> {
    let errors = &mut outcome.diagnostics;
    let first = errors.iter().position(|error| error.is_error())?;
    if outcome.status != Status::Failed || errors[first].code == Code::Internal {
        return None;
    }
    match guarded(|| find_counterexample(unit, function, &errors[first])) {
        Ok(Some(found)) => {
            let same_place =
                errors.iter().position(|error| error.is_error() && error.span == found.failure.span);
            return Some((same_place.unwrap_or(first), found));
        }
        Ok(None) => {
            let error = &mut errors[first];
            let place = error.span.filter(|_| error.code != Code::Termination);
            let mut suspects = place.map(|place| weak_annotations(unit, function, place)).unwrap_or_default();
            suspects.retain(|(span, _)| error.labels.iter().all(|(labelled, _)| labelled != span));
            error.labels.extend(suspects);
            error.notes.push("the proof failed, but no failing input was found".into());
        }
        Err(panic) => errors[first]
            .notes
            .push(format!("the search for a failing input stopped on an {}", panic.message)),
    }
    None
}

/// Adds the counterexample, as data and as notes.
pub fn attach(file: &LoadedFile, diagnostic: &mut Diagnostic, found: &replay::Counterexample) {
    let failure = file.resolve(&found.failure);
    let bindings: Vec<_> = found.input.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    let given = if bindings.is_empty() { String::new() } else { format!(" with {}", bindings.join(", ")) };
    let here = diagnostic.location.as_ref();
    let place = |at: &Location| match here {
        Some(here) if here.file() == at.file() => format!("line {}", at.line()),
        _ => format!("{}:{}", at.file().display(), at.line()),
    };
    let mut lines = vec![format!("confirmed by a run{given}")];
    lines.extend(failure.location.iter().map(|at| format!("  {}: {}", place(at), failure.message)));
    lines.extend(failure.notes.iter().map(|note| format!("    {note}")));
    // Where a type's case fails, where a block came from, and which choices led there.
    let is_elsewhere = |(at, _): &&(Location, _)| {
        here.is_none_or(|here| (here.identity(), &here.bytes) != (at.identity(), &at.bytes))
    };
    let labels = failure.labels.iter().filter(|label| is_elsewhere(label) || !label.1.ends_with(" here"));
    lines.extend(labels.map(|(at, text)| format!("    {}: {text}", place(at))));
    diagnostic.notes.push(lines.join("\n"));
    if !found.is_misbehaviour {
        diagnostic
            .notes
            .push("that run shows only the annotation to be false: the code itself did not fail".into());
    }
    diagnostic.counterexample = Some(Counterexample {
        input: found.input.clone(),
        is_misbehaviour: found.is_misbehaviour,
        failure: Box::new(failure),
    });
}
