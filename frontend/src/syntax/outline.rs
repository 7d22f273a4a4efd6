//! The coarse structure of a token stream: its brackets and its external declarations.

use std::cell::Cell;
use std::ops::Range;

use rustc_hash::FxHashSet;
use sepal_memmodel::diagnostic::Diagnostic;

use super::keyword::{Keyword, canonical, keyword};
use crate::cpp::{Stream, Token};
use crate::error::{Result, syntax};
use crate::limits;

#[derive(Default)]
pub(crate) struct Outline {
    pub stream: Stream,
    /// What `without_unused` has kept.
    pub used: Vec<External>,
    /// Those of C23's new keywords that are in force.
    pub(super) c23_keywords: FxHashSet<&'static str>,
    /// For each bracket, the one that matches it.
    partners: Vec<usize>,
    /// The estimated work of parsing so far.
    pub(super) parser_steps: Cell<usize>,
}

/// A declaration or function definition at file level.
#[derive(Clone)]
pub(crate) struct External {
    /// With the `;` of a declaration; up to the end of the declarator of a definition.
    pub head: Range<usize>,
    /// With its braces.
    pub body: Option<Range<usize>>,
}

impl External {
    pub fn tokens(&self) -> Range<usize> {
        self.head.start..self.body.as_ref().map_or(self.head.end, |body| body.end)
    }
}

impl Outline {
    pub fn new(stream: Stream) -> Result<Self> {
        let mut partners: Vec<usize> = (0..stream.tokens.len()).collect();
        let mut open = Vec::new();
        for index in 0..stream.tokens.len() {
            match stream.text(index) {
                "(" | "[" | "{" => {
                    open.push(index);
                    limits::NESTING.check(open.len(), stream.span(index))?;
                }
                close @ (")" | "]" | "}") => {
                    let span = stream.span(index);
                    let start =
                        open.pop().ok_or_else(|| syntax(span, format!("this `{close}` closes nothing")))?;
                    if !matches!((stream.text(start), close), ("(", ")") | ("[", "]") | ("{", "}")) {
                        return Err(mismatch(&stream, start, index));
                    }
                    partners.swap(start, index);
                }
                _ => {}
            }
        }
        if let Some(start) = open.pop() {
            return Err(syntax(stream.span(start), format!("this `{}` is never closed", stream.text(start))));
        }
        let mut outline = Self { stream, partners, ..Self::default() };
        outline.adopt_c23_keywords();
        Ok(outline)
    }

    pub(super) fn text(&self, index: usize) -> &str {
        canonical(self.stream.text(index))
    }

    pub(super) fn keyword(&self, index: usize) -> Option<Keyword> {
        if self.is_constexpr(index) { Some(Keyword::Modifier) } else { keyword(self.stream.text(index)) }
    }

    pub(super) fn is_identifier(&self, index: usize) -> bool {
        self.stream.is_word(index) && self.keyword(index).is_none()
    }

    pub(super) fn partner(&self, index: usize) -> usize {
        self.partners.get(index).copied().unwrap_or(index)
    }

    /// The index past the token, or past all that it encloses if it opens a bracket.
    pub(super) fn after(&self, index: usize) -> usize {
        self.partner(index).max(index) + 1
    }

    pub fn after_attributes(&self, mut index: usize) -> usize {
        loop {
            index = match (self.text(index), self.text(index + 1)) {
                ("__attribute__", "(") => self.after(index + 1),
                ("[", "[") => self.after(index),
                _ => return index,
            };
        }
    }

    /// The parts between the commas of the bracket at `open`.
    pub(super) fn list(&self, open: usize) -> Vec<Range<usize>> {
        let (mut parts, mut start, mut index) = (Vec::new(), open + 1, open + 1);
        while index <= self.partner(open) {
            if index == self.partner(open) || self.text(index) == "," {
                parts.push(start..index);
                start = index + 1;
            }
            index = self.after(index);
        }
        parts
    }

    /// The tag and the opening brace of the `struct`, `union` or `enum` at `index`, and its end.
    pub fn tagged(&self, index: usize) -> (Option<usize>, Option<usize>, usize) {
        let next = self.after_attributes(index + 1);
        let tag = self.is_identifier(next).then_some(next);
        let next = next + usize::from(tag.is_some());
        let has_type = self.text(index) == "enum" && self.text(next) == ":";
        let brace = if has_type { self.after_specifiers(next + 1) } else { next };
        if self.text(brace) == "{" { (tag, Some(brace), self.after(brace)) } else { (tag, None, next) }
    }

    /// The end of the words from `index` on, such as `unsigned long`, that may make a type without a tag.
    pub(super) fn after_specifiers(&self, mut index: usize) -> usize {
        while self.stream.is_word(index) && self.keyword(index) != Some(Keyword::Tag) {
            index = if self.text(index) == "typeof" { self.after(index + 1) } else { index + 1 };
        }
        index
    }

    /// The `:` of the label that starts at `index`, where a statement may start.
    pub(super) fn end_of_label(&self, index: usize) -> Option<usize> {
        let (mut colon, mut questions) = (index + 1, 0);
        while self.text(index) == "case" {
            match self.text(colon) {
                "?" => questions += 1,
                ":" if questions > 0 => questions -= 1,
                ":" | ";" | "}" | "case" | "" => break,
                _ => {}
            }
            colon = self.after(colon);
        }
        let is_label = matches!(self.text(index), "case" | "default") || self.is_identifier(index);
        (is_label && self.text(colon) == ":").then_some(colon)
    }

    pub fn externals(&self) -> Result<Vec<External>> {
        let (mut externals, mut start) = (Vec::new(), 0);
        while start < self.stream.tokens.len() {
            if self.text(start) == ";" {
                start += 1;
                continue;
            }
            let external = self.external(start)?;
            start = external.tokens().end;
            externals.push(external);
        }
        Ok(externals)
    }

    fn external(&self, start: usize) -> Result<External> {
        let (mut index, mut is_initialised) = (start, false);
        loop {
            match self.text(index) {
                "" => return Err(syntax(self.stream.span(index), "expected `;` after this")),
                ";" => return Ok(External { head: start..index + 1, body: None }),
                "=" => is_initialised = true,
                "{" if index == start => {
                    return Err(syntax(self.stream.span(index), "a block can't stand outside a function"));
                }
                "{" if !is_initialised => {
                    return Ok(External { head: start..index, body: Some(index..self.after(index)) });
                }
                "struct" | "union" | "enum" => {
                    index = self.tagged(index).2;
                    continue;
                }
                "(" if !is_initialised && index > start => {
                    if let Some(brace) = self.old_style_body(index) {
                        return Ok(External {
                            head: start..self.after(index),
                            body: Some(brace..self.after(brace)),
                        });
                    }
                    if self.lacks_semicolon(index) {
                        return Err(syntax(self.stream.span(self.partner(index)), "expected `;` after this"));
                    }
                }
                _ => {}
            }
            index = self.after(index);
        }
    }

    /// Whether another declaration starts on the line after the parameters that open at `open`.
    fn lacks_semicolon(&self, open: usize) -> bool {
        let next = self.after(open);
        self.is_identifier(open - 1)
            && self.stream.is_word(next)
            && self.keyword(next) != Some(Keyword::Aside)
            && self.stream.tokens[next].has(Token::STARTS_LINE)
    }

    /// The `{` of a K&R definition, `f(a, b) int a; int b; {`, whose parameters open at `open`.
    fn old_style_body(&self, open: usize) -> Option<usize> {
        let mut index = self.after(open);
        let lists_names = self.is_identifier(open - 1)
            && self.is_identifier(open + 1)
            && (open + 1..index - 1).all(|inside| self.is_identifier(inside) || self.text(inside) == ",");
        if !lists_names || !self.stream.is_word(index) || self.keyword(index) == Some(Keyword::Aside) {
            return None;
        }
        // No declaration is that long, and the bound keeps a file of near misses from being quadratic.
        for _ in 0..16 * (index - open).min(256) {
            if self.text(index) == "{" {
                return (self.text(index - 1) == ";").then_some(index);
            }
            index = self.after(index);
        }
        None
    }
}

fn mismatch(stream: &Stream, open: usize, close: usize) -> Diagnostic {
    let (opening, closing) = (stream.text(open), stream.text(close));
    if opening == "{" {
        return syntax(stream.span(close), format!("this `{closing}` closes nothing"));
    }
    syntax(stream.span(open), format!("this `{opening}` is never closed"))
        .label(stream.span(close), format!("`{closing}` comes first"))
}
