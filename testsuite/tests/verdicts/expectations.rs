//! What a C file says of its own verdicts.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;
use sepal_testsuite::Result;

use crate::report::{Diagnostic, Report};

/// Names are found in the text, so that an item that Sepal overlooks fails the test.
const FUNCTION: &str = r"(?m)^[A-Za-z_][\w \t*]*?\b(\w+)\s*\([^;{}]*\)\s*\{";
const DECLARATION: &str = r"(?m)(?:^|/\*@|//@)[ \t]*(?:(?:auto )?lemma|type|function \S+) (\w+)[<(]";
const INCLUDE: &str = r#"(?m)^#include "(.+\.h)""#;
const BAD_NAME: &str = r"(?i)\b(bad_\w+)";
const SHORTCUT: &str = r"\b(?:fold|unfold|assume)\s[^;]*;|\btrusted\s*;";
const ANNOTATION: &str = r"(?s:/\*@.*?@\*/)|//@.*";
const UNSOUND: &str = "UNSOUND: ";
const REFUSALS: [&str; 4] = ["syntax", "type", "unsupported", "input"];

#[derive(Default)]
pub struct Expectations {
    pub flags: Vec<String>,
    /// The case studies that this one uses through their headers.
    pub libraries: Vec<PathBuf>,
    path: PathBuf,
    names: BTreeSet<String>,
    /// Statuses that the file states outright.
    statuses: BTreeMap<String, String>,
    markers: Vec<Marker>,
    rules: Vec<String>,
    /// If not empty, the run must exit with 2 and report each of these codes.
    refusals: Vec<String>,
    /// A refusal will do as well, if it leaves nothing wrong verified.
    may_refuse: bool,
    /// Only an answer is asked for.
    any_verdict: bool,
}

struct Marker {
    line: usize,
    severity: &'static str,
    /// Any one of them will do.
    codes: Vec<String>,
}

impl Expectations {
    pub fn read(path: &Path) -> Result<Self> {
        let source = String::from_utf8_lossy(&fs::read(path)?).into_owned();
        let mut expected = Self { path: path.to_owned(), ..Self::default() };
        for pattern in [FUNCTION, DECLARATION, BAD_NAME] {
            expected
                .names
                .extend(Regex::new(pattern)?.captures_iter(&source).map(|found| found[1].to_owned()));
        }
        expected.names.remove("__attribute__");
        // The default budget takes minutes to use up in an unoptimised build.
        if path.starts_with("faults/budget") {
            expected.flags.push("--budget=50".into());
        }
        for header in Regex::new(INCLUDE)?.captures_iter(&source).filter(|_| path.starts_with("cases")) {
            let library = path.with_file_name(&header[1]).with_extension("c");
            expected.libraries.extend((library != path && library.exists()).then_some(library));
        }
        for (line, text) in (1..).zip(source.lines()) {
            let Some((_, marker)) = text.split_once("//~") else { continue };
            let mut words = marker.split_whitespace().map(str::to_owned);
            let first = words.next().ok_or(format!("line {line}: an empty marker"))?;
            let mut mark = |severity, codes: &str| {
                expected.markers.push(Marker {
                    line,
                    severity,
                    codes: codes.split('|').map(Into::into).collect(),
                });
            };
            match &*first {
                "may-refuse" => expected.may_refuse = true,
                "any-verdict" => expected.any_verdict = true,
                "flags" => expected.flags.extend(words),
                "rules" => expected.rules.extend(words),
                "refused" => expected.refusals.extend(words),
                "status" => {
                    let status = words.next().ok_or(format!("line {line}: no status"))?;
                    expected.statuses.extend(words.map(|name| (name, status.clone())));
                }
                "warning" => mark("warning", &words.next().ok_or(format!("line {line}: no code"))?),
                codes => mark("error", codes),
            }
        }
        Ok(expected)
    }

    pub fn faults(&self, report: &Report, exit: i32) -> Vec<String> {
        let mut faults = self.status_faults(report);
        if (self.may_refuse && exit == 2) || (self.any_verdict && exit < 2) {
            faults.retain(|fault| fault.starts_with(UNSOUND));
            return faults;
        }
        for marker in &self.markers {
            if !report.diagnostics.iter().any(|diagnostic| self.meets(diagnostic, marker)) {
                faults.push(format!(
                    "line {}: no {} {}",
                    marker.line,
                    marker.codes.join("|"),
                    marker.severity
                ));
            }
        }
        for diagnostic @ Diagnostic { severity, code, message, line, .. } in &report.diagnostics {
            let needs_marker = severity == "warning" || code == "internal" || REFUSALS.contains(&&**code);
            let is_expected = self.refusals.contains(code)
                || self.markers.iter().any(|marker| self.meets(diagnostic, marker));
            if needs_marker && !is_expected {
                faults.push(format!("line {}: unexpected {code} {severity}: {message}", line.unwrap_or(0)));
            }
        }
        let is_reported =
            |code: &&String| report.diagnostics.iter().any(|diagnostic| diagnostic.code == **code);
        faults.extend(
            self.refusals.iter().filter(|code| !is_reported(code)).map(|code| format!("no {code} error")),
        );
        let is_unused = |rule: &&String| report.stats.rules.get(*rule).is_none_or(|count| *count == 0);
        faults
            .extend(self.rules.iter().filter(is_unused).map(|rule| format!("rule {rule} was never applied")));

        if faults.is_empty() && exit != self.exit() {
            faults.push(format!("exit status {exit}, expected {}", self.exit()));
        }
        faults
    }

    fn is_refused(&self) -> bool {
        let is_refusal = |marker: &Marker| {
            marker.severity == "error" && marker.codes.iter().all(|code| REFUSALS.contains(&&**code))
        };
        !self.refusals.is_empty() || self.markers.iter().any(is_refusal)
    }

    fn exit(&self) -> i32 {
        let has_failure = self.names.iter().any(|name| is_bad(name))
            || self.markers.iter().any(|marker| marker.severity == "error")
            || self.statuses.values().any(|status| status == "failed");
        if self.is_refused() { 2 } else { i32::from(has_failure) }
    }

    fn meets(&self, diagnostic: &Diagnostic, marker: &Marker) -> bool {
        diagnostic.file.as_ref() == Some(&self.path)
            && diagnostic.line == Some(marker.line)
            && diagnostic.severity == marker.severity
            && marker.codes.contains(&diagnostic.code)
    }

    fn status_faults(&self, report: &Report) -> Vec<String> {
        let mut faults = Vec::new();
        for item in &report.items {
            let (name, status) = (&item.name, &*item.status);
            let is_right = match (self.statuses.get(name), status) {
                (Some(stated), _) => stated == status,
                (None, "unsupported") => self.is_refused(),
                (None, _) if is_bad(name) => status == "failed",
                (None, "verified" | "inlined") => true,
                // A prototype is not among the names, and nor is what a header holds.
                (None, "assumed" | "skipped") => !self.names.contains(name),
                (None, _) => false,
            };
            if !is_right {
                let alarm = if status == "verified" { UNSOUND } else { "" };
                faults.push(format!("{alarm}`{name}` is {status}"));
            }
        }
        // An error outside any item leaves no items, and `--function` leaves a few.
        let is_partial = (self.is_refused() && report.items.is_empty())
            || self.flags.iter().any(|flag| flag.starts_with("--function"));
        for name in self.names.iter().filter(|_| !is_partial).chain(self.statuses.keys()) {
            let may_be_absent = self.statuses.get(name).is_some_and(|status| status == "absent");
            if !may_be_absent && report.items.iter().all(|item| item.name != *name) {
                faults.push(format!("`{name}` is missing from the report"));
            }
        }
        faults
    }
}

fn is_bad(name: &str) -> bool {
    name.to_lowercase().starts_with("bad_")
}

/// What a case study may not use: assumptions, and hints where the reasoner should need none.
pub fn shortcuts(path: &Path, report: &Report) -> Result<Vec<String>> {
    let mut found: Vec<_> =
        report.assumptions.iter().map(|it| format!("`{}` is assumed: {}", it.name, it.reason)).collect();
    let (annotation, shortcut) = (Regex::new(ANNOTATION)?, Regex::new(SHORTCUT)?);
    let files: BTreeSet<_> = report.items.iter().map(|item| &*item.file).chain([path]).collect();
    for file in files {
        for text in annotation.find_iter(&fs::read_to_string(file)?) {
            found.extend(
                shortcut.find_iter(text.as_str()).map(|it| format!("{}: `{}`", file.display(), it.as_str())),
            );
        }
    }
    Ok(found)
}
