//! Follows up a failed proof with a search for an input on which the function really fails.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use sepal_memmodel::diagnostic::Code;
use sepal_memmodel::ir::{Definition, FunctionId, GlobalKind};
use sepal_reasoner::{Outcome, Status};
use sepal_replay::{find_counterexample, weak_annotations};
use sepal_specs::Unit;

use crate::link::Symbol;
use crate::loaded::LoadedFile;
use crate::workers::guarded;
use crate::{Counterexample, Diagnostic, Location};

/// A counterexample, and the index of the diagnostic that it belongs to.
pub type Confirmation = (usize, Counterexample);

pub struct Confirmer<'a> {
    units: &'a [(&'a LoadedFile, &'a Unit)],
    /// Functions whose body is in another unit.
    discharged: &'a BTreeSet<Symbol>,
    /// Each unit together with those that have its callees' bodies, read when first needed.
    programs: Vec<OnceLock<Option<LoadedFile>>>,
}

impl<'a> Confirmer<'a> {
    pub fn new(units: &'a [(&'a LoadedFile, &'a Unit)], discharged: &'a BTreeSet<Symbol>) -> Self {
        Self { units, discharged, programs: units.iter().map(|_| OnceLock::new()).collect() }
    }

    /// Without a counterexample, the outcome's first error says so. No verdict, code or place changes.
    pub fn search(
        &self,
        Symbol { unit: index, function }: Symbol,
        outcome: &mut Outcome,
    ) -> Option<Confirmation> {
        let ((own_file, own), errors) = (self.units[index], &mut outcome.diagnostics);
        let first = errors.iter().position(|error| error.is_error())?;
        if outcome.status != Status::Failed || errors[first].code == Code::Internal {
            return None;
        }
        let joined = self.programs[index].get_or_init(|| self.join(index)).as_ref();
        let (file, unit, id) = joined
            .and_then(|file| {
                Some((file, file.unit()?, definition(file.unit()?, &own.program.functions[function].name)?))
            })
            .unwrap_or((own_file, own, function));
        let error = &mut errors[first];
        match guarded(|| find_counterexample(unit, id, Some(error))) {
            Ok(Some(found)) => {
                let same_place =
                    errors.iter().position(|error| error.is_error() && error.span == found.failure.span);
                let failure = Box::new(file.resolve(&found.failure));
                let found =
                    Counterexample { input: found.input, is_misbehaviour: found.is_misbehaviour, failure };
                return Some((same_place.unwrap_or(first), found));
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

    /// Absent if the unit needs no other, or if they can't be read as one.
    fn join(&self, first: usize) -> Option<LoadedFile> {
        let (mut members, mut next) = (vec![first], 0);
        while let Some(&member) = members.get(next) {
            for Symbol { function, .. } in self.discharged.iter().filter(|symbol| symbol.unit == member) {
                let name = &self.units[member].1.program.functions[*function].name;
                let exports = |(_, unit): &(_, &Unit)| {
                    definition(unit, name).is_some_and(|id| !unit.program.functions[id].is_static)
                };
                members.extend(self.units.iter().position(exports).filter(|other| !members.contains(other)));
            }
            next += 1;
        }
        let others: Vec<_> = members[1..].iter().map(|member| self.units[*member].0).collect();
        let globals = |unit: &Unit| {
            unit.program
                .globals
                .iter()
                .filter(|(_, it)| it.is_static && it.kind == GlobalKind::Mutable)
                .count()
        };
        let joined = self.units[first].0.joined_with(&others)?;
        // Two `static int n;` would merge without an error.
        (globals(joined.unit()?)
            == members.iter().map(|member| globals(self.units[*member].1)).sum::<usize>())
        .then_some(joined)
    }
}

fn definition(unit: &Unit, name: &str) -> Option<FunctionId> {
    let mut functions = unit.program.functions.iter();
    functions
        .find(|(_, it)| &*it.name == name && matches!(it.definition, Definition::Body(_)))
        .map(|(id, _)| id)
}

/// Adds the counterexample, as data and as notes.
pub fn attach(diagnostic: &mut Diagnostic, found: &Counterexample) {
    let failure = &found.failure;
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
    diagnostic.counterexample = Some(found.clone());
}
