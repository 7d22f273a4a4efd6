//! The states at a line, as text and as JSON.

use std::io::{self, Write};

use codespan_reporting::term::termcolor::Buffer;
use sepal_explain::{LocalView, PathView};
use serde_json::{Value, json};

use super::bold;
use super::json::{VERSION, diagnostic, located};
use crate::Diagnostic;
use crate::state::LineState;

pub fn human(out: &mut Buffer, state: &LineState) -> io::Result<()> {
    bold(out, None, &state.headline())?;
    writeln!(out)?;
    paths(out, state)?;
    state.caveat().map_or(Ok(()), |caveat| writeln!(out, "\nnote: {caveat}"))
}

fn paths(out: &mut Buffer, state: &LineState) -> io::Result<()> {
    let count = state.paths().len();
    for (index, path) in state.paths().iter().enumerate() {
        if count > 1 {
            writeln!(out)?;
            bold(out, None, &format!("path {} of {count}", index + 1))?;
            writeln!(out)?;
        }
        let owns = if path.owns.is_empty() { vec!["emp".into()] } else { path.owns.clone() };
        let locals: Vec<_> = path.locals.iter().filter_map(local).collect();
        let sections = [
            ("when", &state.route(path), ""),
            ("owns", &owns, ","),
            ("reads", &path.reads, ","),
            ("locals", &locals, ","),
            ("knows", &path.facts, ","),
        ];
        for (title, lines, separator) in sections.into_iter().filter(|(_, lines, _)| !lines.is_empty()) {
            bold(out, None, &format!("  {title:<7}"))?;
            writeln!(out, "{}", lines.join(&format!("{separator}\n{:9}", "")))?;
        }
    }
    Ok(())
}

/// Absent for a local that is the name of its own value.
fn local(LocalView { name, value }: &LocalView) -> Option<String> {
    match value {
        None => Some(format!("{name} may be uninitialised")),
        Some(value) if **value == **name => None,
        Some(value) if is_loose(value) => Some(format!("{name} == ({value})")),
        Some(value) => Some(format!("{name} == {value}")),
    }
}

/// Whether it may have an operator that binds no tighter than `==`.
fn is_loose(value: &str) -> bool {
    [" ? ", " & ", " ^ ", " | ", " && ", " || ", "== ", "!= ", "==> "].iter().any(|op| value.contains(op))
}

pub fn json(state: Result<&LineState, &[Diagnostic]>) -> Value {
    let diagnostics = state.map_or_else(<[_]>::to_vec, LineState::diagnostics);
    let state = state.ok();
    let mut value = json!({
        "version": VERSION,
        "status": state.map(|state| state.reach().name()),
        "item": state.map(LineState::item),
        "point": state.map(|state| located(&state.location(), json!({ "kind": state.moment() }))),
    });
    value["paths"] = state.iter().flat_map(|state| state.paths().iter().map(|it| path(state, it))).collect();
    value["diagnostics"] = diagnostics.iter().map(diagnostic).collect();
    value
}

fn path(state: &LineState, path: &PathView) -> Value {
    let place = |span| located(&state.locate(span), json!({ "text": state.quote(span) }));
    let branch = |&(span, taken): &(_, bool)| {
        let mut value = place(span);
        value["value"] = taken.into();
        value
    };
    json!({
        "calls": Value::from_iter(path.calls.iter().copied().map(place)),
        "branches": Value::from_iter(path.branches.iter().map(branch)),
        "return": path.returned.map(place),
        "owns": path.owns,
        "reads": path.reads,
        "locals": Value::from_iter(path.locals.iter().map(|it| json!({ "name": *it.name, "value": it.value }))),
        "facts": path.facts,
    })
}
