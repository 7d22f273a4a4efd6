//! A recursive-descent parser for one annotation. Every keyword is contextual.

mod assertion;
mod binding;
mod expr;
mod item;
mod mistakes;
mod operand;
mod sort;
mod statement;

use sepal_memmodel::source::Span;

use super::ast::Ident;
use super::{Annotation, Host, Result, Token, TokenKind};
use crate::error::syntax;
pub use mistakes::{misjoined, with_counterpart};
pub use statement::Owner;

const MAX_NESTING: usize = 256;
/// In one expression. With `MAX_NESTING` it bounds the height of the tree.
const MAX_OPERATORS: usize = 4096;

pub struct Parser<'a> {
    host: &'a mut dyn Host,
    tokens: Vec<Token>,
    position: usize,
    annotation: Span,
    nesting: usize,
    /// How many expressions are open, and the operators seen since the outermost began.
    open_expressions: usize,
    operators: usize,
    /// Collects each `?x`; absent where none may stand.
    binders: Option<Vec<Ident>>,
    /// Set in the value of a `let`, which `in` ends.
    stops_at_in: bool,
}

/// Bytes `start..end` of a token, as a token.
fn piece(token: &Token, start: usize, end: usize, kind: TokenKind) -> Token {
    let Span { file, start: first, .. } = token.span;
    let span = Span { file, start: first + start as u32, end: first + end as u32 };
    let span = if token.is_expanded { token.span } else { span };
    Token { kind, text: token.text[start..end].into(), span, is_expanded: token.is_expanded }
}

/// C's lexer takes the `.0.x` of `t.0.x` for one number.
fn split_selectors(token: &Token) -> Vec<Token> {
    if token.kind != TokenKind::Number || !token.text.starts_with('.') {
        return vec![token.clone()];
    }
    let (mut pieces, mut start) = (Vec::new(), 0);
    for part in token.text.split('.').skip(1) {
        pieces.push(piece(token, start, start + 1, TokenKind::Punctuator));
        let is_number = part.starts_with(|first: char| first.is_ascii_digit());
        let kind = if is_number { TokenKind::Number } else { TokenKind::Word };
        pieces.extend((!part.is_empty()).then(|| piece(token, start + 1, start + 1 + part.len(), kind)));
        start += 1 + part.len();
    }
    pieces
}

impl<'a> Parser<'a> {
    pub fn new(annotation: &Annotation, host: &'a mut dyn Host) -> Self {
        Self {
            host,
            tokens: annotation.tokens.iter().flat_map(split_selectors).collect(),
            position: 0,
            annotation: annotation.span,
            nesting: 0,
            open_expressions: 0,
            operators: 0,
            binders: None,
            stops_at_in: false,
        }
    }

    pub fn is_done(&self) -> bool {
        self.position >= self.tokens.len()
    }

    pub fn has_started(&self) -> bool {
        self.position > 0
    }

    pub fn remaining(&self) -> &[Token] {
        &self.tokens[self.position..]
    }

    /// The text of the token `ahead` of the next one; empty past the end.
    fn peek(&self, ahead: usize) -> &str {
        self.remaining().get(ahead).map_or("", |token| &token.text)
    }

    fn kind(&self, ahead: usize) -> Option<TokenKind> {
        self.remaining().get(ahead).map(|token| token.kind)
    }

    fn is_word(&self, ahead: usize) -> bool {
        self.kind(ahead) == Some(TokenKind::Word)
    }

    fn at(&self, text: &str) -> bool {
        self.peek(0) == text
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        self.position += usize::from(found);
        found
    }

    /// Takes `keyword (`.
    fn eat_opening(&mut self, keyword: &str) -> bool {
        self.peek(1) == "(" && self.eat(keyword) && self.eat("(")
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    /// The span of the next token, or at the end that of the last one.
    pub fn here(&self) -> Span {
        self.remaining().first().or(self.tokens.last()).map_or(self.annotation, |token| token.span)
    }

    /// From the token at `start` to the last one taken.
    fn since(&self, start: usize) -> Span {
        match &self.tokens[start..self.position] {
            [] => self.here(),
            [only] => only.span,
            [first, .., last] => first.span.to(last.span),
        }
    }

    fn take(&mut self) -> Ident {
        let ident = Ident { name: self.peek(0).into(), span: self.here() };
        self.position = self.tokens.len().min(self.position + 1);
        ident
    }

    fn ident(&mut self, what: &str) -> Result<Ident> {
        if self.is_word(0) { Ok(self.take()) } else { Err(self.unexpected(what)) }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.nesting >= MAX_NESTING {
            return Err(syntax(self.here(), format!("this is nested more than {MAX_NESTING} deep")));
        }
        self.nesting += 1;
        let result = parse(self);
        self.nesting -= 1;
        result
    }

    fn count_operator(&mut self) -> Result<()> {
        self.operators += 1;
        if self.operators > MAX_OPERATORS {
            return Err(syntax(self.here(), format!("this has more than {MAX_OPERATORS} operators")));
        }
        Ok(())
    }

    /// list := (item ("," item)* ","?)? close
    fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat_close(close) {
            items.push(self.nested(&mut item)?);
            if self.eat_close(close) {
                break;
            }
            if !self.eat(",") {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    /// Like `eat`, but also takes the first `>` of `>>`, `>=` or `>>=`.
    fn eat_close(&mut self, close: &str) -> bool {
        if close == ">" && matches!(self.peek(0), ">>" | ">=" | ">>=") {
            let token = &self.tokens[self.position];
            let (first, rest) =
                (piece(token, 0, 1, token.kind), piece(token, 1, token.text.len(), token.kind));
            self.tokens[self.position] = rest;
            let previous = &mut self.tokens[self.position - 1];
            previous.span = previous.span.to(first.span);
            return true;
        }
        self.eat(close)
    }

    /// angled := ("<" list ">")?
    fn angled<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        if self.eat("<") { self.list(">", item) } else { Ok(Vec::new()) }
    }

    /// fields := (name ":" item),* "}"
    fn fields<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<(Ident, T)>> {
        let mut seen = std::collections::HashSet::new();
        self.list("}", |parser| {
            let name = parser.field_name()?;
            if !seen.insert(name.name.clone()) {
                return Err(syntax(name.span, format!("the field `{}` is given twice", name.name)));
            }
            parser.expect(":")?;
            Ok((name, item(parser)?))
        })
    }

    fn field_name(&mut self) -> Result<Ident> {
        if self.kind(0) == Some(TokenKind::Number) { Ok(self.take()) } else { self.ident("a field's name") }
    }
}

/// Names the components of a tuple.
fn positional<T>(components: Vec<T>, span: impl Fn(&T) -> Span) -> Vec<(Ident, T)> {
    let named =
        |(index, item): (usize, T)| (Ident { name: index.to_string().into(), span: span(&item) }, item);
    components.into_iter().enumerate().map(named).collect()
}
