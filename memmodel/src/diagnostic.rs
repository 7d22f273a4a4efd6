//! What every stage reports to the user, as data.

use crate::source::Span;

/// The kind of a problem. [`Code::name`] is part of the JSON output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Code {
    Ownership,
    Uninit,
    Leak,
    Overflow,
    Division,
    Shift,
    Pointer,
    Unsequenced,
    Precondition,
    Postcondition,
    Invariant,
    Assertion,
    Termination,
    Property,
    Limit,
    Syntax,
    Type,
    Unsupported,
    /// A file that can't be read or preprocessed.
    Input,
    /// A bug in Sepal.
    Internal,
    Vacuous,
}

impl Code {
    pub fn name(self) -> &'static str {
        match self {
            Code::Ownership => "ownership",
            Code::Uninit => "uninit",
            Code::Leak => "leak",
            Code::Overflow => "overflow",
            Code::Division => "division",
            Code::Shift => "shift",
            Code::Pointer => "pointer",
            Code::Unsequenced => "unsequenced",
            Code::Precondition => "precondition",
            Code::Postcondition => "postcondition",
            Code::Invariant => "invariant",
            Code::Assertion => "assertion",
            Code::Termination => "termination",
            Code::Property => "property",
            Code::Limit => "limit",
            Code::Syntax => "syntax",
            Code::Type => "type",
            Code::Unsupported => "unsupported",
            Code::Input => "input",
            Code::Internal => "internal",
            Code::Vacuous => "vacuous",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: Code,
    pub message: String,
    /// Absent only where there is no text to point at, as for a missing file.
    pub span: Option<Span>,
    /// Other places that bear on the problem.
    pub labels: Vec<(Span, String)>,
    pub notes: Vec<String>,
}

impl Diagnostic {
    pub fn error(code: Code, span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        let (span, message) = (span.into(), message.into());
        Self { severity: Severity::Error, code, message, span, labels: Vec::new(), notes: Vec::new() }
    }

    pub fn warning(code: Code, span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(code, span, message) }
    }

    #[must_use]
    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, text.into()));
        self
    }

    #[must_use]
    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
