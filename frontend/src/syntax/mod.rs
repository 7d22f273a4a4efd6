//! From tokens to lang-c's syntax trees, one declaration or function body at a time.
//!
//! Parsing piece by piece lets unused parts of system headers go unparsed, and keeps a problem in
//! one function from hiding the others.

mod c23;
mod complexity;
mod keyword;
mod names;
mod outline;
mod refusal;
mod render;
mod report;
mod spelling;

use std::ops::Range;

use lang_c::ast::{ExternalDeclaration, Statement};
use lang_c::driver::{Config, parse_preprocessed};
use lang_c::span::{self, Node};

use crate::error::{Result, syntax};
pub(crate) use c23::NamedConstant;
pub(crate) use outline::{External, Outline};
pub(crate) use render::{ALIGNAS, ALIGNOF, EMPTY_LIST, TYPES_COMPATIBLE, UNDERLYING};
use render::{Part, Rendered};

/// Leads from the offsets in a syntax tree back to tokens.
#[derive(Default)]
pub(crate) struct TokenMap {
    /// The offset of each word of the text that was parsed, and the token that it stands for.
    marks: Vec<(usize, usize)>,
    /// The tokens that name an attribute which the lowering must account for.
    pub attributes: Vec<usize>,
}

impl TokenMap {
    fn mark_at(&self, offset: usize) -> usize {
        self.marks.partition_point(|&(start, _)| start < offset).min(self.marks.len() - 1)
    }

    pub fn first(&self, node: span::Span) -> usize {
        self.marks[self.mark_at(node.start)].1
    }

    pub fn last(&self, node: span::Span) -> usize {
        self.marks[self.marks.partition_point(|&(start, _)| start < node.end).max(1) - 1].1
    }

    /// The tokens that an annotation may precede and still stand directly before the word at `offset`.
    /// There are several where attributes were left out.
    pub fn gap_before(&self, offset: usize) -> Range<usize> {
        let mark = self.mark_at(offset);
        self.marks[mark.saturating_sub(1)].1 + 1..self.marks[mark].1 + 1
    }
}

/// Whether a name is a typedef name where the text to be parsed begins.
pub(crate) type IsTypedef<'a> = &'a dyn Fn(&str) -> bool;

/// Parses a declaration; of a function definition, only the part before the body.
pub(crate) fn parse_head(
    outline: &Outline,
    external: &External,
    is_typedef: IsTypedef,
) -> Result<(Node<ExternalDeclaration>, TokenMap)> {
    let part = if external.body.is_some() { Part::Signature } else { Part::Declaration };
    parse(outline, external.head.clone(), part, is_typedef)
}

pub(crate) fn parse_body(
    outline: &Outline,
    body: Range<usize>,
    is_typedef: IsTypedef,
) -> Result<(Node<Statement>, TokenMap)> {
    let start = outline.stream.span(body.start);
    match parse(outline, body, Part::Body, is_typedef)? {
        (Node { node: ExternalDeclaration::FunctionDefinition(wrapper), .. }, map) => {
            Ok((wrapper.node.statement, map))
        }
        _ => Err(syntax(start, "expected the body of a function")),
    }
}

fn parse(
    outline: &Outline,
    tokens: Range<usize>,
    part: Part,
    is_typedef: IsTypedef,
) -> Result<(Node<ExternalDeclaration>, TokenMap)> {
    let typedefs = names::Typedefs::within(outline, tokens.clone(), is_typedef);
    complexity::check(outline, tokens.clone(), &typedefs)?;
    let Rendered { text, map } = render::render(outline, tokens.clone(), part, &typedefs)?;
    let expected = usize::from(!typedefs.outer.is_empty()) + 1;
    match parse_preprocessed(&Config::with_gcc(), text) {
        Ok(mut parsed) if parsed.unit.0.len() == expected => Ok((parsed.unit.0.remove(expected - 1), map)),
        Ok(_) => Err(syntax(outline.stream.span(tokens.start), "expected one declaration")),
        Err(error) => Err(report::explain(outline, &error, &map, &typedefs)),
    }
}
