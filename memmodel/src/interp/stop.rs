//! The ways in which evaluation ends without a value.

use crate::diagnostic::{Code, Diagnostic};
use crate::ir::LabelId;
use crate::source::Span;

/// How a path ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// `main` returned, or the program called `exit`.
    Exited(u8),
    /// The program called `abort`, which is defined behaviour. A shell shows it as status 134.
    Aborted,
    /// Undefined behaviour, a failed `assert` or a leak.
    Fault(Diagnostic),
    /// No verdict: something is not modelled, or a limit was reached.
    Refused(Vec<Diagnostic>),
}

impl Ending {
    pub(super) fn is_problem(&self) -> bool {
        matches!(self, Ending::Fault(_) | Ending::Refused(_))
    }

    pub(super) fn problems_mut(&mut self) -> &mut [Diagnostic] {
        match self {
            Ending::Exited(_) | Ending::Aborted => &mut [],
            Ending::Fault(fault) => std::slice::from_mut(fault),
            Ending::Refused(reasons) => reasons,
        }
    }
}

#[derive(Debug)]
pub(super) enum Stop {
    End(Box<Ending>),
    /// Travels like an ending because it can leave a statement expression; never leaves a call.
    Jump(Jump),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Jump {
    Break,
    Continue,
    Goto(LabelId),
    /// The value is in the frame.
    Return(Span),
}

/// A computation in the monad.
pub(super) type Step<T> = Result<T, Stop>;

impl From<Ending> for Stop {
    fn from(ending: Ending) -> Self {
        Stop::End(Box::new(ending))
    }
}

impl From<Diagnostic> for Stop {
    fn from(problem: Diagnostic) -> Self {
        match problem.code {
            Code::Unsupported | Code::Limit | Code::Input | Code::Internal => Ending::Refused(vec![problem]),
            _ => Ending::Fault(problem),
        }
        .into()
    }
}

impl From<Stop> for Box<Ending> {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::End(ending) => ending,
            Stop::Jump(jump) => {
                let message = format!("a jump has no target: {jump:?}");
                Box::new(Ending::Refused(vec![Diagnostic::error(Code::Internal, None, message)]))
            }
        }
    }
}

#[cold]
pub(super) fn fail<T>(code: Code, span: Span, message: impl Into<String>) -> Step<T> {
    Err(Diagnostic::error(code, span, message).into())
}

#[cold]
pub(super) fn unsupported<T>(span: Span, what: impl std::fmt::Display) -> Step<T> {
    fail(Code::Unsupported, span, format!("{what} is not supported"))
}

#[cold]
pub(super) fn undefined<T>(span: Span, name: &str) -> Step<T> {
    fail(
        Code::Unsupported,
        span,
        format!("`{name}` is defined in no file of the run, nor in the interpreter's C library"),
    )
}

/// For IR that breaks the rules in `ir`.
#[cold]
pub(super) fn malformed<T>(span: Span, what: &str) -> Step<T> {
    fail(Code::Internal, span, format!("malformed IR: {what}"))
}
