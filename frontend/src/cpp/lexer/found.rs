//! The comments that start with `@`, as the lexer hands them to the preprocessor.

use crate::cpp::Preprocessor;
use crate::cpp::token::{Kind, Token};

/// The tokens of each annotation, before macro expansion.
pub(in crate::cpp) type Annotations = Vec<Vec<Token>>;

impl Preprocessor<'_> {
    /// Whether the token is a comment that holds nothing for Sepal.
    pub(in crate::cpp) fn is_plain_comment(&self, token: Token) -> bool {
        matches!(token.kind, Kind::Annotation(index) if self.raw_annotations[index as usize].is_empty())
    }

    /// Like `is_plain_comment`, for a token that is being consumed.
    pub(in crate::cpp) fn skips_comment(&mut self, token: Token) -> bool {
        self.is_plain_comment(token)
    }
}
