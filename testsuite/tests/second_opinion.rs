//! Runs `sepal test` on the files of the `verdicts` test and on `library/`. Nothing that verifies may fail,
//! and most of what must not verify has to.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};
use rayon::iter::{IntoParallelRefIterator, ParallelIterator};
use regex::Regex;
use sepal_testsuite::{Result, acting_as_sepal, c_files, sepal};
use serde::Deserialize;

/// The number of inputs for each function, unless this variable gives another.
const INPUTS: (&str, &str) = ("SEPAL_TEST_INPUTS", "20");
/// In per cent.
const LEAST_REACHED: usize = 93;
const LEAST_BROKEN: usize = 80;
/// How the flags of a file start, if `sepal test` takes them too.
const SHARED_FLAGS: [&str; 5] = ["-D", "-I", "--include", "--std", "--function"];
/// What `verify` calls `assumed` or `inlined`.
const NO_VERDICT: [&str; 2] = ["it has no body", "only its callers test it"];

#[derive(Deserialize)]
struct Report {
    items: Vec<Item>,
    diagnostics: Vec<Diagnostic>,
}

#[derive(Deserialize)]
struct Item {
    name: String,
    kind: String,
    status: String,
    reason: Option<String>,
    inputs: usize,
}

#[derive(Deserialize)]
struct Diagnostic {
    code: String,
    message: String,
    item: Option<String>,
}

/// The items that `verify` gives one verdict.
#[derive(Default)]
struct Tally {
    /// By kind: how many met the aim, and how many there are.
    counts: BTreeMap<String, (usize, usize)>,
    /// A line for each that did not.
    others: Vec<String>,
}

impl Tally {
    fn add(&mut self, path: &Path, item: &Item, aim: &str) {
        let (met, all) = self.counts.entry(item.kind.clone()).or_default();
        (*met, *all) = (*met + usize::from(item.status == aim), *all + 1);
        let Item { name, status, reason, .. } = item;
        let line =
            || format!("{}: {name} {status} {}", path.display(), reason.as_deref().unwrap_or_default());
        self.others.extend((status != aim).then(line));
    }

    fn percent(&self, kind: &str) -> usize {
        self.counts.get(kind).map_or(0, |(met, all)| 100 * met / all)
    }

    fn summary(&self) -> String {
        let part =
            |(kind, (met, all)): (&String, _)| format!("{met} of {all} {kind}s ({}%)", self.percent(kind));
        Vec::from_iter(self.counts.iter().map(|(kind, counts)| part((kind, *counts)))).join(" and ")
    }
}

fn main() -> ExitCode {
    let trial = Trial::test("second_opinion", || Ok(check()?));
    acting_as_sepal(|| libtest_mimic::run(&Arguments::from_args(), vec![trial]).exit_code())
}

#[expect(clippy::print_stdout, reason = "the figures are what this test reports")]
fn check() -> Result<()> {
    let mut paths = c_files(&["acceptance", "cases", "more", "ui"]);
    // The files in a deeper folder belong to a script.
    paths.extend(c_files(&["faults"]).into_iter().filter(|path| path.components().count() == 3));
    paths.insert(0, "library".into());
    let reports: Vec<_> = paths.par_iter().map(|path| test(path)).collect::<Result<_>>()?;
    let (mut verified, mut must_fail, mut faults, mut inputs) =
        (Tally::default(), Tally::default(), Vec::new(), 0);
    for (path, (Report { items, diagnostics }, statuses)) in paths.iter().zip(reports) {
        let is_fault = |it: &&Diagnostic| it.code == "internal" || it.code == "usage";
        faults.extend(
            diagnostics.iter().filter(is_fault).map(|it| format!("{}: {}", path.display(), it.message)),
        );
        let is_false_assumption =
            |it: &Item| it.status == "failed" && statuses.get(&it.name).is_some_and(|it| it == "assumed");
        let has_false_assumption = items.iter().any(is_false_assumption);
        for item in &items {
            let mut own = diagnostics.iter().filter(|it| it.item.as_ref() == Some(&item.name));
            let has_error = own.clone().any(|it| it.code == "syntax" || it.code == "type");
            let has_verdict =
                item.reason.as_ref().is_none_or(|it| NO_VERDICT.iter().all(|end| !it.ends_with(end)));
            let is_bad = item.name.to_lowercase().starts_with("bad_");
            match statuses.get(&item.name).map(String::as_str) {
                _ if has_error || !has_verdict => {}
                None | Some("failed") if is_bad => must_fail.add(path, item, "failed"),
                _ if has_false_assumption && item.status == "failed" => {}
                None | Some("verified") if item.status == "failed" => {
                    let message = own.next().map_or("", |it| &it.message);
                    faults.push(format!(
                        "{}: `{}` verifies, but fails: {message}",
                        path.display(),
                        item.name
                    ));
                }
                None | Some("verified") => {
                    verified.add(path, item, "passed");
                    inputs += item.inputs;
                }
                Some(_) => {}
            }
        }
    }
    if std::env::var_os(INPUTS.0).is_some() {
        println!("\n{}", [&verified.others[..], &must_fail.others].concat().join("\n"));
    }
    println!("\nverified: reached {}, with {inputs} inputs", verified.summary());
    println!("must fail: broke {}", must_fail.summary());
    for (tally, least, what) in [(verified, LEAST_REACHED, "reached"), (must_fail, LEAST_BROKEN, "broken")] {
        let advice = format!("under {least}% are {what}; with {} set, the others are listed", INPUTS.0);
        faults.extend((tally.percent("function") < least).then_some(advice));
    }
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
}

/// The report, and the statuses that the file states outright. `docs/testing.md` describes the markers.
fn test(path: &Path) -> Result<(Report, BTreeMap<String, String>)> {
    let source = if path.is_dir() { String::new() } else { String::from_utf8_lossy(&fs::read(path)?).into() };
    let markers = |name: &'static str| {
        let words = source.lines().filter_map(|line| Some(line.split_once("//~")?.1.split_whitespace()));
        words.filter_map(move |mut words| (words.next()? == name).then_some(words))
    };
    let mut statuses = BTreeMap::new();
    for mut words in markers("status") {
        let status = words.next().unwrap_or_default();
        statuses.extend(words.map(|name| (name.to_owned(), status.to_owned())));
    }
    let (mut flags, mut is_shared) = (Vec::new(), true);
    for word in markers("flags").flatten() {
        if word.starts_with('-') || word.ends_with(".c") {
            is_shared = word.ends_with(".c") || SHARED_FLAGS.iter().any(|flag| word.starts_with(flag));
        }
        flags.extend(is_shared.then_some(word));
    }
    let inputs = std::env::var(INPUTS.0).unwrap_or(INPUTS.1.into());
    let mut command = sepal()?;
    command.args(["test", "-j1", "--format", "json", "--inputs", &inputs]).args(flags).arg(path);
    let output = command.args(libraries(path, &source)?).output()?;
    let no_report = |_| format!("{}: no report\n{}", path.display(), String::from_utf8_lossy(&output.stderr));
    Ok((serde_json::from_slice(&output.stdout).map_err(no_report)?, statuses))
}

/// The case studies that this one uses through their headers.
fn libraries(path: &Path, source: &str) -> Result<Vec<PathBuf>> {
    if !path.starts_with("cases") {
        return Ok(Vec::new());
    }
    let include = Regex::new(r#"(?m)^#include "(.+)\.h""#)?;
    let paths = include.captures_iter(source).map(|header| path.with_file_name(format!("{}.c", &header[1])));
    Ok(paths.filter(|library| library != path && library.exists()).collect())
}
