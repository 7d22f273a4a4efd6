//! The ways in which C text is refused.

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::source::Span;

pub(crate) type Result<T> = std::result::Result<T, Diagnostic>;

pub(crate) fn syntax(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::Syntax, span, message)
}

/// A violated constraint of C.
pub(crate) fn ill_typed(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::Type, span, message)
}

/// Valid C that is not modelled; `construct` is a noun phrase in the singular.
pub(crate) fn unsupported(span: Span, construct: impl AsRef<str>) -> Diagnostic {
    Diagnostic::error(Code::Unsupported, span, format!("{} is not supported", construct.as_ref()))
}

/// Whether a declaration with this error does no harm as long as nothing uses it.
pub(crate) fn can_wait_for_a_use(error: &Diagnostic) -> bool {
    error.code == Code::Unsupported && !crate::limits::is_exceeded(error)
}

pub(crate) fn misplaced_annotation(span: Span, place: &str) -> Diagnostic {
    syntax(span, format!("an annotation can't stand {place}")).note(
        "an annotation goes before what it describes: a contract before the function's declaration, \
         an invariant before the loop, an assertion between two statements",
    )
}
