//! Bounds on the input. Each is far above real code, and keeps time, memory or stack in check.

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::source::Span;

#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub max: usize,
    what: &'static str,
}

const fn limit(max: usize, what: &'static str) -> Limit {
    Limit { max, what }
}

pub(crate) const SOURCE_BYTES: Limit = limit(16 << 20, "bytes of source text");
pub(crate) const INCLUDE_DEPTH: Limit = limit(200, "nested includes");
pub(crate) const INCLUDES: Limit = limit(100_000, "includes");
pub(crate) const PREPROCESSOR_STEPS: Limit = limit(16_000_000, "steps of preprocessing and macro expansion");
pub(crate) const TOKENS: Limit = limit(4_000_000, "tokens after macro expansion");
pub(crate) const GCC_QUESTIONS: Limit = limit(200, "different attributes and built-ins tested for");
pub(crate) const DECLARATION_TOKENS: Limit = limit(1_000_000, "tokens in one declaration or function");
pub(crate) const NESTING: Limit = limit(1000, "levels of nesting");
pub(crate) const CHAIN: Limit = limit(5000, "chained operators or statements");
pub(crate) const PARSER_STEPS: Limit = limit(4_000_000, "steps of parsing in nested expressions and types");
pub(crate) const ALL_PARSER_STEPS: Limit = limit(20_000_000, "steps of parsing in all");
pub(crate) const TYPE_PARTS: Limit = limit(2000, "parts in one type");
pub(crate) const MEMBERS: Limit = limit(200_000, "members in one struct or union, nested ones included");
pub(crate) const INITIALISED: Limit = limit(4_000_000, "initialised elements");

const EXCEEDED: &str = "the input exceeds the limit of";

pub(crate) fn is_exceeded(error: &Diagnostic) -> bool {
    error.message.starts_with(EXCEEDED)
}

impl Limit {
    pub fn check(self, count: usize, span: impl Into<Option<Span>>) -> Result<(), Diagnostic> {
        if count <= self.max {
            return Ok(());
        }
        let message = format!("{EXCEEDED} {} {}", self.max, self.what);
        Err(Diagnostic::error(Code::Unsupported, span, message))
    }
}
