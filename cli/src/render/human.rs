//! A report for a person.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;

use codespan_reporting::diagnostic::{self as codespan, Label};
use codespan_reporting::files::SimpleFiles;
use codespan_reporting::term::termcolor::{Buffer, Color};
use codespan_reporting::term::{self, Config};

use super::{bold, help, rule_counts};
use crate::report::{Stats, Unproved};
use crate::{Diagnostic, Item, Location, Report, Severity, Status};

pub fn diagnostic(out: &mut Buffer, diagnostic: &Diagnostic) -> io::Result<()> {
    let (mut files, mut paths) = (SimpleFiles::new(), Vec::<PathBuf>::new());
    let mut file_of = |Location { source, .. }: &Location| {
        paths.iter().position(|path| *path == source.canonical_path).unwrap_or_else(|| {
            paths.push(source.canonical_path.clone());
            files.add(source.file.name().clone(), source.file.source().clone())
        })
    };
    let mut labels: Vec<_> =
        diagnostic.location.iter().map(|at| Label::primary(file_of(at), at.bytes.clone())).collect();
    for (at, text) in &diagnostic.labels {
        let label = Label::secondary(file_of(at), at.bytes.clone()).with_message(text);
        // A label on the very place of the error is its caption, not a second underline.
        match labels.first_mut() {
            Some(first)
                if (first.file_id, &first.range, &*first.message) == (label.file_id, &label.range, "") =>
            {
                first.message = label.message;
            }
            _ => labels.push(label),
        }
    }
    let mut notes = diagnostic.notes.clone();
    if let (None, Some(path)) = (&diagnostic.location, &diagnostic.path)
        && !diagnostic.message.contains(&*path.to_string_lossy())
    {
        notes.insert(0, format!("in {}", path.display()));
    }
    notes.extend(diagnostic.suggestions.iter().map(|it| help::note(it, diagnostic.file())));
    let severity = match diagnostic.severity {
        Severity::Error => codespan::Severity::Error,
        Severity::Warning => codespan::Severity::Warning,
    };
    let rendered = codespan::Diagnostic::new(severity)
        .with_code(diagnostic.code)
        .with_message(&diagnostic.message)
        .with_labels(labels)
        .with_notes(notes);
    term::emit_to_write_style(out, &Config::default(), &files, &rendered).map_err(io::Error::other)
}

/// A line with the verdicts on the items of one file.
pub fn file(out: &mut Buffer, items: &[&Item]) -> io::Result<()> {
    let Some(first) = items.first() else { return Ok(()) };
    writeln!(out, "{}: {}", first.location.file().display(), tally(items, true).join(", "))
}

/// What the verdicts rest on, and the totals.
pub fn conclusion(out: &mut Buffer, report: &Report) -> io::Result<()> {
    unproved(out, report)?;
    for assumption in &report.assumptions {
        bold(out, Some(Color::Yellow), "assumed")?;
        writeln!(out, ": {} ({}) at {}", assumption.name, assumption.reason, assumption.location)?;
    }

    let mut totals = tally(&report.items.iter().collect::<Vec<_>>(), false);
    if totals.is_empty() {
        totals.push("nothing verified".into());
    }
    for severity in [Severity::Error, Severity::Warning] {
        let count = report.diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count();
        totals.extend((count > 0).then(|| counted(count, severity.name())));
    }
    totals.push(counted(report.assumptions.len(), "assumption"));
    let (color, verdict) = if report.is_success() { (Color::Green, "ok") } else { (Color::Red, "FAILED") };
    bold(out, Some(color), verdict)?;
    writeln!(out, ": {}", totals.join(", "))
}

/// A line for each failure that verified items rest on, and one for all that `--function` left out.
fn unproved(out: &mut Buffer, report: &Report) -> io::Result<()> {
    let mut dependants = BTreeMap::<_, (&Unproved, Vec<&str>)>::new();
    for item in &report.items {
        for ground in &item.rests_on {
            let key = (ground.location.identity(), &ground.name);
            dependants.entry(key).or_insert((ground, Vec::new())).1.push(&item.name);
        }
    }
    let mut unchecked = Vec::new();
    for (Unproved { name, location, status }, names) in dependants.into_values() {
        let Some(status) = status else {
            unchecked.push(&**name);
            continue;
        };
        bold(out, Some(Color::Yellow), "unproved")?;
        writeln!(out, ": {name} ({}) at {location}, needed by {}", status.name(), some_of(&names))?;
    }
    if !unchecked.is_empty() {
        bold(out, Some(Color::Yellow), "not checked")?;
        writeln!(out, ": {}", some_of(&unchecked))?;
    }
    Ok(())
}

fn some_of(names: &[&str]) -> String {
    const MOST: usize = 8;
    match names.split_at_checked(MOST) {
        Some((first, rest @ [_, ..])) => format!("{} and {} more", first.join(", "), rest.len()),
        _ => names.join(", "),
    }
}

fn tally(items: &[&Item], names_failures: bool) -> Vec<String> {
    use Status::{Assumed, Failed, Inlined, Skipped, Unsupported, Verified};
    let phrase = |status: Status| {
        let names: Vec<_> =
            items.iter().filter(|item| item.status == status).map(|item| &*item.name).collect();
        let mut phrase = format!("{} {}", names.len(), status.name());
        if names_failures && matches!(status, Failed | Unsupported) {
            phrase += &format!(" ({})", names.join(", "));
        }
        (!names.is_empty()).then_some(phrase)
    };
    [Verified, Inlined, Skipped, Assumed, Failed, Unsupported].into_iter().filter_map(phrase).collect()
}

fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

pub fn stats(out: &mut Buffer, stats: &Stats) -> io::Result<()> {
    let counts: Vec<_> = rule_counts(stats).map(|(rule, count)| format!("{} {count}", rule.name())).collect();
    writeln!(out, "rules: {}", counts.join(", "))?;
    writeln!(out, "solver queries: {}", stats.solver_queries)
}

pub fn traces(out: &mut Buffer, items: &[&Item]) -> io::Result<()> {
    for item in items.iter().filter(|item| !item.trace.is_empty()) {
        bold(out, None, &item.name)?;
        writeln!(out, " ({})", item.location)?;
        for step in &item.trace {
            let at = &step.location;
            let place = if at.file() == item.location.file() {
                format!("{}:{}", at.line(), at.column())
            } else {
                at.to_string()
            };
            writeln!(out, "  {place:<8} {:<8} {}", step.rule, step.detail)?;
        }
        writeln!(out)?;
    }
    Ok(())
}
