//! The results of `sepal test`, as text.

use std::io::{self, Write};

use codespan_reporting::term::termcolor::{Buffer, Color};
use serde_json::{Value, json};

use super::results::{Item, Results, Subject, Verdict};
use crate::confirm::{ONLY_ANNOTATION, bindings};
use crate::render::bold;
use crate::render::json::{VERSION, diagnostic, located};
use crate::report::Exit;
use crate::{Counterexample, Diagnostic, Severity};

/// How a run of the function or lemma `tested` failed, with its input.
pub fn failure(tested: &str, found: Counterexample) -> Diagnostic {
    let mut failure = Diagnostic::clone(&found.failure);
    failure.notes.insert(0, format!("in a run of `{tested}`{}", bindings(&found)));
    failure.notes.extend((!found.is_misbehaviour).then(|| ONLY_ANNOTATION.into()));
    Diagnostic { counterexample: Some(found), ..failure }
}

pub fn json(results: &Results) -> Value {
    let item = |Item { subject: Subject { name, kind, location }, verdict, inputs }: &Item| {
        let reason = match verdict {
            Verdict::Skipped(reason) | Verdict::Passed(Some(reason)) => Some(reason),
            Verdict::Passed(None) | Verdict::Failed => None,
        };
        let (kind, status) = (kind.name(), verdict.name());
        located(
            location,
            json!({ "name": name, "kind": kind, "status": status, "inputs": inputs, "reason": reason }),
        )
    };
    let assumption =
        |(it, reason): &(Subject, &str)| located(&it.location, json!({ "name": it.name, "reason": reason }));
    json!({
        "version": VERSION,
        "items": Value::from_iter(results.items.iter().map(item)),
        "diagnostics": Value::from_iter(results.diagnostics.iter().map(diagnostic)),
        "assumptions": Value::from_iter(results.assumptions.iter().map(assumption)),
    })
}

/// A line for each item under the name of its file, the assumptions, and the verdict.
pub fn summary(out: &mut Buffer, results: &Results) -> io::Result<()> {
    let file_of = |item: &Item| item.subject.location.identity().0;
    let mut files: Vec<Vec<&Item>> = Vec::new();
    for item in &results.items {
        match files.iter_mut().rfind(|items| file_of(items[0]) == file_of(item)) {
            Some(items) => items.push(item),
            None => files.push(vec![item]),
        }
    }
    for items in files {
        writeln!(out, "{}:", items[0].subject.location.file().display())?;
        let width = items.iter().map(|item| item.subject.name.chars().count()).max().unwrap_or(0);
        for Item { subject, verdict, inputs } in items {
            let (color, detail) = match verdict {
                Verdict::Passed(None) => (Color::Green, counted(*inputs, "input")),
                Verdict::Passed(Some(gap)) => {
                    (Color::Yellow, format!("{}; {gap}", counted(*inputs, "input")))
                }
                Verdict::Failed => (Color::Red, counted(*inputs, "input")),
                Verdict::Skipped(reason) => (Color::Yellow, reason.clone()),
            };
            bold(out, Some(color), &format!("  {:<7}", verdict.name()))?;
            writeln!(out, " {:<width$}  {detail}", subject.name)?;
        }
    }
    for (Subject { name, location, .. }, reason) in &results.assumptions {
        bold(out, Some(Color::Yellow), "assumed")?;
        writeln!(out, ": {name} ({reason}) at {location}")?;
    }

    let mut totals = Vec::new();
    for status in ["passed", "skipped", "failed"] {
        let count = results.items.iter().filter(|item| item.verdict.name() == status).count();
        totals.extend((count > 0).then(|| format!("{count} {status}")));
    }
    for severity in [Severity::Error, Severity::Warning] {
        let count = results.diagnostics.iter().filter(|it| it.severity == severity).count() as u64;
        totals.extend((count > 0).then(|| counted(count, severity.name())));
    }
    totals.push(counted(results.items.iter().map(|item| item.inputs).sum(), "input"));
    match Exit::of(&results.diagnostics) {
        Exit::Success if results.items.iter().all(|item| item.inputs == 0) => {
            bold(out, Some(Color::Yellow), "NOTHING TESTED")?
        }
        Exit::Success => bold(out, Some(Color::Green), "ok")?,
        _ => bold(out, Some(Color::Red), "FAILED")?,
    }
    writeln!(out, ": {}", totals.join(", "))
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
