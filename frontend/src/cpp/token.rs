//! Preprocessing tokens and their interned spellings.

use rustc_hash::FxHashMap;
use sepal_memmodel::source::{Name, Span};
use sepal_memmodel::{Table, handle};

use super::scan::digraph;
use crate::literal::Quoted;

handle!(Symbol);

#[derive(Clone, Default)]
pub(crate) struct Spellings {
    names: Table<Symbol, Name>,
    symbols: FxHashMap<Name, Symbol>,
}

impl Spellings {
    pub fn intern(&mut self, text: &str) -> Symbol {
        self.find(text).unwrap_or_else(|| {
            let name = Name::from(text);
            let symbol = self.names.push(name.clone());
            self.symbols.insert(name, symbol);
            symbol
        })
    }

    pub fn find(&self, text: &str) -> Option<Symbol> {
        self.symbols.get(text).copied()
    }

    pub fn of(&self, token: Token) -> &Name {
        &self.names[token.text]
    }

    /// The token as `#` and `##` see it, which differs for a digraph.
    pub fn as_written(&self, token: Token) -> &str {
        let text = self.of(token);
        if token.has(Token::DIGRAPH) { digraph(text) } else { text }
    }

    pub fn quoted(&self, token: Token) -> Quoted<'_> {
        Quoted { text: self.of(token), is_latin1: token.has(Token::LATIN1), span: token.span }
    }

    /// The tokens as text, with one space wherever the source has any.
    pub fn join(&self, tokens: &[Token]) -> String {
        let mut text = String::new();
        for &token in tokens {
            if token.has(Token::SPACED) && !text.is_empty() {
                text.push(' ');
            }
            text.push_str(self.as_written(token));
        }
        text
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Word,
    Number,
    Character,
    String,
    Punctuator,
    /// `<name>` after `#include`.
    Header,
    /// A character that starts no token, or a quote that is never closed.
    Stray,
    /// A whole annotation, by its index among those that the lexer has found.
    Annotation(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub flags: u8,
    pub text: Symbol,
    pub span: Span,
}

impl Token {
    pub const STARTS_LINE: u8 = 1;
    pub const SPACED: u8 = 2;
    /// Names a macro inside that macro's own expansion, and so is never expanded.
    pub const PAINTED: u8 = 4;
    pub const LATIN1: u8 = 8;
    /// A string whose contents depend on when the file is compiled.
    pub const TIMESTAMP: u8 = 16;
    /// Written `<:` for `[`, and so on.
    pub const DIGRAPH: u8 = 32;

    pub fn has(self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    pub fn set(&mut self, flag: u8, on: bool) {
        self.flags = if on { self.flags | flag } else { self.flags & !flag };
    }
}

/// The smallest span over both; `first` if they are in different files.
pub(crate) fn cover(first: Span, second: Span) -> Span {
    if first.file == second.file {
        Span { start: first.start.min(second.start), ..first.to(second) }
    } else {
        first
    }
}
