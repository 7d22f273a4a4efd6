//! What a run found, with nothing that refers back to a translation unit.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use codespan_reporting::files::SimpleFile;
use sepal_memmodel::diagnostic::Code;

/// The verdicts of a run, in an order that doesn't depend on the number of threads.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// Each function, lemma, type and definition, once.
    pub items: Vec<Item>,
    /// The errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// What the verdicts rely on without proof.
    pub assumptions: Vec<Assumption>,
    pub(crate) stats: Stats,
    pub(crate) timings: crate::timings::Timings,
}

impl Report {
    /// Whether there is no error and no item failed. There may still be [assumptions](Self::assumptions).
    pub fn is_success(&self) -> bool {
        self.exit() == Exit::Success
    }

    pub(crate) fn exit(&self) -> Exit {
        let items = self.items.iter().map(|item| match item.status {
            Status::Failed => Exit::Failed,
            Status::Unsupported => Exit::BadInput,
            Status::Verified | Status::Inlined | Status::Assumed | Status::Skipped => Exit::Success,
        });
        items.fold(Exit::of(&self.diagnostics), Exit::max)
    }
}

/// The part of a report that no later work can change.
pub(crate) struct Instalment<'r> {
    pub diagnostics: &'r [Diagnostic],
    /// The items of each file that has all its verdicts.
    pub files: Vec<Vec<&'r Item>>,
    /// The whole report, with the last instalment.
    pub finished: Option<&'r Report>,
}

/// An exit status. A later one wins over an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exit {
    Success = 0,
    Failed = 1,
    BadInput = 2,
    Internal = 3,
}

impl Exit {
    pub(crate) fn of(diagnostics: &[Diagnostic]) -> Exit {
        let bad_input = [Code::Syntax, Code::Type, Code::Unsupported, Code::Input].map(Code::name);
        let exits = diagnostics.iter().map(|diagnostic| match diagnostic.code {
            _ if diagnostic.severity == Severity::Warning => Exit::Success,
            code if code == Code::Internal.name() => Exit::Internal,
            code if code == Diagnostic::USAGE || bad_input.contains(&code) => Exit::BadInput,
            _ => Exit::Failed,
        });
        exits.max().unwrap_or(Exit::Success)
    }
}

/// Something that gets a verdict of its own.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Item {
    /// Its name in the source.
    pub name: String,
    /// What it is.
    pub kind: Kind,
    /// Where it is defined, or else declared.
    pub location: Location,
    /// The verdict; for an item in a header, the worst over the files that include it.
    pub status: Status,
    pub(crate) trace: Vec<TraceStep>,
    /// If it is verified: what its proof, or a proof behind it, takes as given though the run did not prove it.
    pub(crate) rests_on: Vec<Unproved>,
}

#[derive(Clone, Debug)]
pub(crate) struct Unproved {
    pub name: String,
    pub location: Location,
    /// Absent if `--function` left it out.
    pub status: Option<Status>,
}

/// What an [`Item`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A C function.
    Function,
    /// A `lemma`.
    Lemma,
    /// A `type`.
    Type,
    /// A `function` of the logic.
    Definition,
}

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Kind::Function => "function",
            Kind::Lemma => "lemma",
            Kind::Type => "type",
            Kind::Definition => "definition",
        }
    }
}

/// The verdict on an [`Item`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// It is proved.
    Verified,
    /// It could not be proved.
    Failed,
    /// It uses a construct that is not modelled, or has a syntax or type error.
    Unsupported,
    /// It is checked at each call instead.
    Inlined,
    /// It is `trusted`, has no body in the run, or is an unchecked constructor in a header.
    Assumed,
    /// It is an unused `static` function in a header.
    Skipped,
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Status::Verified => "verified",
            Status::Failed => "failed",
            Status::Unsupported => "unsupported",
            Status::Inlined => "inlined",
            Status::Assumed => "assumed",
            Status::Skipped => "skipped",
        }
    }
}

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The run fails.
    Error,
    /// The run may still succeed.
    Warning,
}

impl Severity {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        }
    }
}

/// An error or a warning.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it fails the run.
    pub severity: Severity,
    /// The kind of problem, such as `"leak"` or `"syntax"`.
    pub code: &'static str,
    /// One sentence for a person; the wording may change.
    pub message: String,
    /// Absent where there is no text to point at, as for a missing file.
    pub location: Option<Location>,
    /// The name of the item that was being checked.
    pub item: Option<String>,
    /// Present if a run of the function confirmed that something is wrong.
    pub counterexample: Option<Counterexample>,
    /// The file that it concerns, if there is no location.
    pub(crate) path: Option<PathBuf>,
    pub(crate) labels: Vec<(Location, String)>,
    pub(crate) notes: Vec<String>,
    /// Alternative ways to put it right, the likeliest first.
    pub(crate) suggestions: Vec<Suggestion>,
}

#[derive(Clone, Debug)]
pub(crate) struct Suggestion {
    pub message: String,
    /// To be applied together; in the order of the text, and apart. Empty where only the user can write the change.
    pub edits: Vec<Edit>,
}

impl Suggestion {
    pub fn edits_by_file(&self) -> impl Iterator<Item = &[Edit]> {
        self.edits.chunk_by(|first, second| first.location.file() == second.location.file())
    }
}

/// New text for a place. An empty place is an insertion.
#[derive(Clone, Debug)]
pub(crate) struct Edit {
    pub location: Location,
    pub replacement: String,
}

impl Diagnostic {
    pub(crate) const USAGE: &'static str = "usage";
    pub(crate) const ASSUMPTION: &'static str = "assumption";

    pub(crate) fn error(code: &'static str, location: Option<Location>, message: impl Into<String>) -> Self {
        let (severity, message) = (Severity::Error, message.into());
        Self {
            severity,
            code,
            message,
            location,
            item: None,
            counterexample: None,
            path: None,
            labels: vec![],
            notes: vec![],
            suggestions: vec![],
        }
    }

    /// An error about a whole file.
    pub(crate) fn of_path(code: Code, path: &Path, message: impl Into<String>) -> Self {
        Self { path: Some(path.to_owned()), ..Self::error(code.name(), None, message) }
    }

    /// For a panic outside any file.
    pub(crate) fn of_panic(panic: sepal_memmodel::diagnostic::Diagnostic) -> Self {
        Self { notes: panic.notes, ..Self::error(panic.code.name(), None, panic.message) }
    }

    /// The message, the notes and the advice, each on a line of its own.
    pub(crate) fn full_text(&self) -> String {
        let help = self.suggestions.iter().map(|it| format!("help: {}", it.message));
        Vec::from_iter([&self.message].into_iter().chain(&self.notes).cloned().chain(help)).join("\n")
    }

    pub(crate) fn file(&self) -> Option<&Path> {
        self.location.as_ref().map(Location::file).or(self.path.as_deref())
    }
}

/// An input that meets a function's precondition, and on which the interpreter saw it fail.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Counterexample {
    /// Names and values, such as `("l", "[3, 1]")`.
    pub input: Vec<(String, String)>,
    /// Whether the code faulted, leaked or broke a contract. If not, an invariant, an assertion or a
    /// measure is false on that run.
    pub is_misbehaviour: bool,
    pub(crate) failure: Box<Diagnostic>,
}

/// Something that a verdict relies on without proof.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assumption {
    /// The item that is assumed, or that holds an `assume`.
    pub name: String,
    /// Why it is not proved, such as `"no body"`, `"trusted"` or `"assume"`.
    pub reason: &'static str,
    /// Where it stands.
    pub location: Location,
}

/// A place in a source file. It displays as `file:line:column`.
#[derive(Clone)]
pub struct Location {
    pub(crate) source: Arc<Source>,
    /// Both ends are character boundaries of the source's text.
    pub(crate) bytes: Range<usize>,
}

pub(crate) struct Source {
    pub path: PathBuf,
    /// The same for every spelling of the path.
    pub canonical_path: PathBuf,
    pub file: SimpleFile<String, Arc<str>>,
}

impl Location {
    /// The path, as it was given or included.
    pub fn file(&self) -> &Path {
        &self.source.path
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.position(self.bytes.start).0
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.position(self.bytes.start).1
    }

    /// The line and column just after the last character.
    pub(crate) fn end(&self) -> (usize, usize) {
        self.position(self.bytes.end)
    }

    /// The same in every unit that includes the file.
    pub(crate) fn identity(&self) -> (PathBuf, usize) {
        (self.source.canonical_path.clone(), self.bytes.start)
    }

    fn position(&self, byte: usize) -> (usize, usize) {
        use codespan_reporting::files::Files as _;
        self.source.file.location((), byte).map_or((1, 1), |at| (at.line_number, at.column_number))
    }
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", self.file().display(), self.line(), self.column())
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct TraceStep {
    pub location: Location,
    pub rule: &'static str,
    pub detail: String,
}

/// Counts only, so that equal runs have equal stats.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stats {
    pub rules: BTreeMap<sepal_explain::Rule, u64>,
    pub solver_queries: u64,
}
