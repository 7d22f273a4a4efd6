//! The comments that start with `@`, as the lexer hands them to the preprocessor.

use std::ops::Index;

use rustc_hash::FxHashSet;
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::source::FileId;

use super::words::is_keyword;
use crate::cpp::Preprocessor;
use crate::cpp::define::{Macro, PieceKind};
use crate::cpp::token::{Kind, Token};

pub(super) struct Found {
    /// Before macro expansion.
    pub tokens: Vec<Token>,
    /// If it isn't, it is skipped, unless it starts with a macro for one of Sepal's keywords.
    pub is_sepal: bool,
    /// Given when it is first skipped.
    pub warning: Option<Diagnostic>,
    /// One warning about other checkers' specifications does for a file.
    pub speaks_for_file: bool,
}

#[derive(Default)]
pub(in crate::cpp) struct Annotations {
    all: Vec<Found>,
    warned_files: FxHashSet<FileId>,
}

impl Annotations {
    pub(super) fn add(&mut self, found: Found) -> Kind {
        self.all.push(found);
        Kind::Annotation(self.all.len() as u32 - 1)
    }
}

impl Index<usize> for Annotations {
    type Output = Vec<Token>;

    fn index(&self, index: usize) -> &Vec<Token> {
        &self.all[index].tokens
    }
}

impl Preprocessor<'_> {
    /// Whether the token is a comment that holds nothing for Sepal.
    pub(in crate::cpp) fn is_plain_comment(&self, token: Token) -> bool {
        let Kind::Annotation(index) = token.kind else { return false };
        let found = &self.raw_annotations.all[index as usize];
        !found.is_sepal && !self.expands_to_keyword(&found.tokens)
    }

    /// Like `is_plain_comment`, for a token that is being consumed: gives the comment's warning.
    pub(in crate::cpp) fn skips_comment(&mut self, token: Token) -> bool {
        let (Kind::Annotation(index), true) = (token.kind, self.is_plain_comment(token)) else {
            return false;
        };
        let Annotations { all, warned_files } = &mut self.raw_annotations;
        let found = &mut all[index as usize];
        let is_news = !found.speaks_for_file || warned_files.insert(token.span.file);
        self.warnings.extend(found.warning.take().filter(|_| is_news));
        true
    }

    /// Whether the tokens start with a macro that may give one of Sepal's keywords.
    fn expands_to_keyword(&self, tokens: &[Token]) -> bool {
        const LONGEST_CHAIN: usize = 64;
        let Some(&(mut name)) = tokens.first() else { return false };
        for _ in 0..LONGEST_CHAIN {
            let definition = self.macros.get(&name.text).map(|definition| &**definition);
            let Some(Macro::Object(body) | Macro::Function { body, .. }) = definition else { return false };
            match body.first().map(|piece| &piece.kind) {
                _ if body.get(1).is_some_and(|second| second.is_pasted) => return true,
                Some(&PieceKind::Token(first)) if is_keyword(self.text(first)) => return true,
                Some(&PieceKind::Token(first)) => name = first,
                _ => {
                    let may_lead = |&token: &Token| {
                        is_keyword(self.text(token)) || self.macros.contains_key(&token.text)
                    };
                    return tokens[1..].iter().any(may_lead);
                }
            }
        }
        false
    }
}
