//! Why an input was not built, or did not run to its end.

use std::fmt;

use sepal_memmodel::source::Name;

/// A later one got further, and so says more.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Obstacle {
    Unmet,
    Undecided,
    /// A C type for which no value can be built.
    Value(String),
    /// A type with no cases.
    Opaque(Name),
    /// An `extern` object.
    Undefined(String),
    /// The run is not one that a proof has to cover.
    Excluded(String),
    Aborts,
    TooLong,
    /// In the interpreter's words.
    Refused(String),
    /// A function with a proof of its own.
    CalleeFails(Name),
}

impl Obstacle {
    /// Whether it stopped a run that met the precondition, and that might have gone on to fail.
    pub fn hides_failures(&self) -> bool {
        matches!(self, Self::TooLong | Self::Refused(_) | Self::CalleeFails(_))
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unmet => write!(out, "no input was found that meets the precondition"),
            Self::Undecided => write!(out, "the precondition can't be evaluated"),
            Self::Value(ty) => write!(out, "no value of type `{ty}` can be built"),
            Self::Opaque(name) => {
                write!(out, "the type `{name}` is opaque, and no file of the run defines it")
            }
            Self::Aborts => write!(out, "every run ended in `abort` or `exit`"),
            Self::TooLong => write!(out, "it did not end within the limits on steps and memory"),
            Self::Undefined(object) => write!(out, "{object} is defined in no file of the run"),
            Self::Excluded(reason) | Self::Refused(reason) => write!(out, "{reason}"),
            Self::CalleeFails(name) => write!(out, "it calls `{name}`, which fails"),
        }
    }
}
