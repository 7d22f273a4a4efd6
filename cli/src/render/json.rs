//! A report as JSON. Fields may be added; none may change its meaning within a version.

use serde_json::{Map, Value, json};

use super::rule_counts;
use crate::report::{Edit, Stats, Suggestion, Unproved};
use crate::{Counterexample, Diagnostic, Item, Location, Report, Status};

pub const VERSION: u32 = 1;

#[derive(Clone, Copy, Default)]
pub struct Extras {
    pub stats: bool,
    pub trace: bool,
}

pub fn report(report: &Report, extras: Extras) -> Value {
    let assumptions = report.assumptions.iter();
    let mut value = json!({
        "version": VERSION,
        "items": Value::from_iter(report.items.iter().map(|it| item(it, extras))),
        "diagnostics": Value::from_iter(report.diagnostics.iter().map(diagnostic)),
        "assumptions": Value::from_iter(assumptions.map(|it| located(&it.location, json!({ "name": it.name, "reason": it.reason })))),
    });
    if extras.stats {
        value["stats"] = stats(&report.stats);
    }
    value
}

/// Adds `file`, `line` and `column` to an object.
pub fn located(location: &Location, mut object: Value) -> Value {
    object["file"] = location.file().to_string_lossy().into();
    object["line"] = location.line().into();
    object["column"] = location.column().into();
    object
}

fn item(item: &Item, extras: Extras) -> Value {
    let head = json!({ "name": item.name, "kind": item.kind.name(), "status": item.status.name() });
    let mut value = located(&item.location, head);
    if !item.rests_on.is_empty() {
        let ground = |Unproved { name, location, status }: &Unproved| {
            located(location, json!({ "name": name, "status": status.map_or("not checked", Status::name) }))
        };
        value["rests_on"] = item.rests_on.iter().map(ground).collect();
    }
    if extras.trace {
        let steps = item.trace.iter();
        value["trace"] =
            steps.map(|it| located(&it.location, json!({ "rule": it.rule, "detail": it.detail }))).collect();
    }
    value
}

pub fn diagnostic(diagnostic: &Diagnostic) -> Value {
    let mut value = problem(diagnostic);
    value["counterexample"] = diagnostic.counterexample.as_ref().map(counterexample).into();
    value
}

fn counterexample(found: &Counterexample) -> Value {
    let input = found.input.iter().map(|(name, value)| json!({ "name": name, "value": value }));
    json!({
        "kind": if found.is_misbehaviour { "misbehaviour" } else { "false annotation" },
        "input": Value::from_iter(input),
        "failure": problem(&found.failure),
    })
}

fn problem(diagnostic: &Diagnostic) -> Value {
    let location = diagnostic.location.as_ref();
    let (end_line, end_column) = location.map(Location::end).unzip();
    let labels = diagnostic.labels.iter().map(|(at, text)| located(at, json!({ "message": text })));
    json!({
        "severity": diagnostic.severity.name(),
        "code": diagnostic.code,
        "message": diagnostic.message,
        "file": diagnostic.file().map(|path| path.to_string_lossy()),
        "line": location.map(Location::line),
        "column": location.map(Location::column),
        "end_line": end_line,
        "end_column": end_column,
        "item": diagnostic.item,
        "labels": Value::from_iter(labels),
        "notes": diagnostic.notes,
        "suggestions": Value::from_iter(diagnostic.suggestions.iter().map(suggestion)),
    })
}

fn suggestion(suggestion: &Suggestion) -> Value {
    let edit = |Edit { location, replacement }: &Edit| {
        let mut value = located(location, json!({ "replacement": replacement }));
        let (end_line, end_column) = location.end();
        value["end_line"] = end_line.into();
        value["end_column"] = end_column.into();
        value
    };
    json!({ "message": suggestion.message, "edits": Value::from_iter(suggestion.edits.iter().map(edit)) })
}

fn stats(stats: &Stats) -> Value {
    let rules: Map<_, _> =
        rule_counts(stats).map(|(rule, count)| (rule.name().to_owned(), count.into())).collect();
    json!({ "rules": rules, "solver_queries": stats.solver_queries })
}
