//! Follows up a failed proof with a search for an input on which the function really fails.

pub mod program;

use sepal_explain::{Outcome, Status};
use sepal_memmodel::diagnostic::Code;
use sepal_replay::{Target, weak_annotations};
use sepal_specs::Unit;

use self::program::Programs;
use crate::link::Symbol;
use crate::loaded::LoadedFile;
use crate::workers::guarded;
use crate::{Counterexample, Diagnostic, Location};

pub const ONLY_ANNOTATION: &str =
    "that run shows only the annotation to be false: the code itself did not fail";

/// A counterexample, and the index of the diagnostic that it belongs to.
pub type Confirmation = (usize, Counterexample);

pub struct Confirmer<'a>(Programs<'a>);

impl<'a> Confirmer<'a> {
    pub fn new(units: &'a [(&'a LoadedFile, &'a Unit)]) -> Self {
        Self(Programs::new(units))
    }

    /// Without a counterexample, the outcome's first error says so. No verdict, code or place changes.
    pub fn search(
        &self,
        Symbol { unit: index, function }: Symbol,
        outcome: &mut Outcome,
    ) -> Option<Confirmation> {
        let ((_, own), errors) = (self.0.units[index], &mut outcome.diagnostics);
        let first = errors.iter().position(|error| error.is_error())?;
        if outcome.status != Status::Failed || errors[first].code == Code::Internal {
            return None;
        }
        let error = &mut errors[first];
        match guarded(|| self.0.of(index).0.find_counterexample(Target::Function(function), Some(error))) {
            Ok(Some(found)) => {
                let same_place =
                    errors.iter().position(|error| error.is_error() && error.span == found.failure.span);
                return Some((same_place.unwrap_or(first), self.0.of(index).1.counterexample(found)));
            }
            Ok(None) => {
                let place = error.span.filter(|_| error.code != Code::Termination);
                let mut suspects =
                    place.map(|place| weak_annotations(own, function, place)).unwrap_or_default();
                suspects.retain(|(span, _)| error.labels.iter().all(|(labelled, _)| labelled != span));
                error.labels.extend(suspects);
                error.notes.push("the proof failed, but no failing input was found".into());
            }
            Err(panic) => {
                error.notes.push(format!("the search for a failing input stopped on an {}", panic.message))
            }
        }
        None
    }
}

/// The input, as the end of a sentence about a run.
pub fn bindings(found: &Counterexample) -> String {
    let bindings: Vec<_> = found.input.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    if bindings.is_empty() { String::new() } else { format!(" with {}", bindings.join(", ")) }
}

/// Adds the counterexample, as data and as notes.
pub fn attach(diagnostic: &mut Diagnostic, found: &Counterexample) {
    let failure = &found.failure;
    let here = diagnostic.location.as_ref();
    let place = |at: &Location| match here {
        Some(here) if here.file() == at.file() => format!("line {}", at.line()),
        _ => format!("{}:{}", at.file().display(), at.line()),
    };
    let mut lines = vec![format!("confirmed by a run{}", bindings(found))];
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
        diagnostic.notes.push(ONLY_ANNOTATION.into());
    }
    diagnostic.counterexample = Some(found.clone());
}
