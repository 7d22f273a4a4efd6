//! The states at one line of a file, or why there are none.

use sepal_explain::{Inspection, Moment, PathView, Unchecked};
use sepal_memmodel::diagnostic::Code;
use sepal_memmodel::source::{Origin, Span};

use crate::loaded::LoadedFile;
use crate::report::Exit;
use crate::workers::guarded;
use crate::{Diagnostic, Location};

pub struct LineState<'f> {
    file: &'f LoadedFile,
    inspection: Inspection,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Reached,
    Unreachable,
    /// The proof failed before any path got there.
    Stopped,
    Unchecked(Unchecked),
}

impl Reach {
    pub fn name(self) -> &'static str {
        match self {
            Reach::Reached => "reached",
            Reach::Unreachable => "unreachable",
            Reach::Stopped => "stopped",
            Reach::Unchecked(_) => "unchecked",
        }
    }
}

impl<'f> LineState<'f> {
    /// `find` picks a byte of the text of `path`, which is the unit's own file or one that it includes.
    /// Needs the stack of a worker thread.
    pub fn at(
        file: &'f LoadedFile,
        path: &std::path::Path,
        find: impl Fn(&str) -> Result<usize, String>,
        options: &sepal_explain::Options,
    ) -> Result<Self, Vec<Diagnostic>> {
        let unit = file.unit().ok_or_else(|| file.diagnostics())?;
        let identity = sepal_frontend::identity(path);
        let copies = unit.sources.iter().filter(|(_, source)| {
            source.origin == Origin::User && sepal_frontend::identity(&source.path) == identity
        });
        let mut outside = Diagnostic::of_path(Code::Input, path, "the unit doesn't read this file");
        for (id, source) in copies {
            let start = find(&source.text)
                .map_err(|reason| vec![Diagnostic { path: Some(path.into()), ..usage(None, reason) }])?;
            let start = start as u32;
            let found = guarded(|| sepal_explain::inspect(unit, options.clone(), id, start));
            if let Some(inspection) = found.map_err(|panic| vec![file.resolve(&panic)])? {
                return Ok(Self { file, inspection });
            }
            let line = source.text[start as usize..].lines().next().unwrap_or("");
            let place = file.locate(Span { file: id, start, end: start + line.len() as u32 });
            outside = usage(Some(place), "this line is in no function or lemma with a body".into());
        }
        Err(vec![outside])
    }

    pub fn item(&self) -> &str {
        &self.inspection.item
    }

    pub fn paths(&self) -> &[PathView] {
        &self.inspection.paths
    }

    /// What the states are before.
    pub fn location(&self) -> Location {
        self.locate(self.inspection.span)
    }

    pub fn locate(&self, span: Span) -> Location {
        self.file.locate(span)
    }

    /// The text of a span, on one line.
    pub fn quote(&self, span: Span) -> String {
        let text = self.file.unit().map_or("", |unit| unit.sources.snippet(span));
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.inspection.errors.iter().map(|error| self.file.resolve(error)).collect()
    }

    pub fn reach(&self) -> Reach {
        match self.inspection.unchecked {
            Some(reason) => Reach::Unchecked(reason),
            None if !self.paths().is_empty() => Reach::Reached,
            None if self.inspection.is_complete => Reach::Unreachable,
            None => Reach::Stopped,
        }
    }

    pub fn exit(&self) -> Exit {
        match self.reach() {
            Reach::Reached | Reach::Unreachable => Exit::Success,
            Reach::Stopped => Exit::of(&self.diagnostics()),
            Reach::Unchecked(_) => Exit::BadInput,
        }
    }

    pub fn moment(&self) -> &'static str {
        match self.inspection.moment {
            Moment::Entry => "entry",
            Moment::Statement => "statement",
            Moment::LoopEntry => "loop entry",
            Moment::Round => "round",
            Moment::BlockEnd => "block end",
            Moment::Exit => "exit",
        }
    }

    /// Where the states are, or why there are none.
    pub fn headline(&self) -> String {
        let (item, line) = (self.item(), self.location().line());
        let failure = self.failure().unwrap_or_default();
        match self.reach() {
            Reach::Reached => match self.inspection.moment {
                Moment::Entry => format!("on entry to `{item}`"),
                Moment::Statement => format!("in `{item}`, before line {line}"),
                Moment::LoopEntry => format!("in `{item}`, on entry to the loop of line {line}"),
                Moment::Round => format!("in `{item}`, at the start of any round of the loop"),
                Moment::BlockEnd => format!("in `{item}`, at the end of the block that line {line} closes"),
                Moment::Exit => format!("on leaving `{item}`"),
            },
            Reach::Unreachable => format!("line {line} of `{item}` is unreachable: no execution gets there"),
            Reach::Stopped => format!("no state: {failure}, before any path gets to line {line}"),
            Reach::Unchecked(Unchecked::Trusted) => {
                format!("no state: `{item}` is trusted, and so not checked")
            }
            Reach::Unchecked(Unchecked::Uncalled) => {
                format!("no state: `{item}` is checked where it is called, and no checked function calls it")
            }
            Reach::Unchecked(Unchecked::Refused) => {
                format!("no state: an error keeps `{item}` from being checked")
            }
        }
    }

    /// What to bear in mind about the states of a proof that failed.
    pub fn caveat(&self) -> Option<String> {
        let failure =
            self.failure().filter(|_| self.reach() == Reach::Reached && !self.inspection.is_complete)?;
        Some(format!("{failure}; a path that it had not yet followed is not shown"))
    }

    fn failure(&self) -> Option<String> {
        let place = self.inspection.errors.first()?.span.map(|span| format!(" at {}", self.line_of(span)));
        Some(format!("the proof fails{}", place.unwrap_or_default()))
    }

    /// How a path came here: its calls, its branches and its `return`.
    pub fn route(&self, path: &PathView) -> Vec<String> {
        let calls = path.calls.iter().map(|&call| (call, "is inlined"));
        let branches =
            path.branches.iter().map(|&(at, taken)| (at, if taken { "is true" } else { "is false" }));
        let steps = calls.chain(branches).chain(path.returned.map(|at| (at, "has run")));
        steps.map(|(at, what)| format!("`{}` {what} ({})", self.quote(at), self.line_of(at))).collect()
    }

    fn line_of(&self, span: Span) -> String {
        let place = self.locate(span);
        match span.file == self.inspection.span.file {
            true => format!("line {}", place.line()),
            false => format!("{}:{}", place.file().display(), place.line()),
        }
    }
}

fn usage(location: Option<Location>, message: String) -> Diagnostic {
    Diagnostic::error(Diagnostic::USAGE, location, message)
}
