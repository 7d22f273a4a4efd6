//! What the lowering has made of the C, put so that gcc can confirm or contradict it.
//!
//! A claim is a static assertion about a size, an offset, a type or a constant. It is inserted into the
//! unit's own tokens, where the names in it mean what they mean to the code.

mod declaration;
mod expression;
mod text;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use lang_c::span::Node;
use rustc_hash::FxHashSet;
use sepal_memmodel::ctype::{CType, FloatType, IntType};
use sepal_memmodel::source::{Origin, Span};

use super::Lowerer;
use declaration::BitFields;
pub(crate) use text::Claims;

/// One line of inserted C.
struct Line {
    text: String,
    /// What an error on this line contradicts.
    reading: Option<Reading>,
}

#[derive(Clone, Debug)]
struct Reading {
    span: Span,
    /// Follows "Sepal takes it that".
    statement: String,
}

impl Line {
    fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), reading: None }
    }

    fn assertion(test: &str, span: Span, statement: String) -> Self {
        Self { text: format!("_Static_assert({test},\"\");"), reading: Some(Reading { span, statement }) }
    }
}

/// Tells apart the claims about the same tokens.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Subject {
    Definition,
    Value,
    Type,
    Choice,
}

/// The lines that go before and after some tokens.
struct Insertion {
    before: Vec<Line>,
    after: Vec<Line>,
}

#[derive(Default)]
pub(super) struct Recorded {
    /// By first token and end, so that each comes before those that it encloses.
    insertions: BTreeMap<(usize, Reverse<usize>, Subject), Insertion>,
    /// These mean the same in any scope, so each is claimed once, by its spelling.
    literals: BTreeMap<String, Line>,
    /// Tokens at which C allows no new tag and no further declaration.
    closed: FxHashSet<usize>,
    /// Those whose claims wait for the end of the declaration that defines them.
    bit_fields: Vec<BitFields>,
}

impl Recorded {
    pub fn close(&mut self, tokens: impl IntoIterator<Item = usize>) {
        self.closed.extend(tokens);
    }

    /// Drops the claims that start at these tokens.
    pub fn forget(&mut self, tokens: Range<usize>) {
        let first_at = |token| (token, Reverse(usize::MAX), Subject::Definition);
        let keys: Vec<_> = self
            .insertions
            .range(first_at(tokens.start)..first_at(tokens.end))
            .map(|(key, _)| *key)
            .collect();
        for key in keys {
            self.insertions.remove(&key);
        }
    }

    fn insert(&mut self, tokens: Range<usize>, subject: Subject, before: Vec<Line>, after: Vec<Line>) {
        self.insertions.insert((tokens.start, Reverse(tokens.end), subject), Insertion { before, after });
    }
}

impl Lowerer {
    pub(super) fn tokens_of<T>(&self, node: &Node<T>) -> Range<usize> {
        self.map.first(node.span)..self.map.last(node.span) + 1
    }

    /// The built-in files are no part of what gcc reads.
    fn is_claimable(&self, span: Span) -> bool {
        self.sources[span.file].origin != Origin::Builtin
    }
}

/// C's name for an arithmetic type.
fn arithmetic_name(ty: &CType) -> Option<&'static str> {
    match ty {
        CType::Int(IntType::Bool) => Some("_Bool"),
        CType::Int(int) => Some(int.name()),
        CType::Float(FloatType::Float) => Some("float"),
        CType::Float(FloatType::Double) => Some("double"),
        _ => None,
    }
}

fn has_type(expression: &str, name: &str) -> String {
    format!("_Generic(({expression}),{name}:1,default:0)")
}

/// Compares in a type that holds every value of the others.
fn has_value(expression: &str, value: i128) -> String {
    let sign = if value < 0 { "-" } else { "" };
    format!("{sign}(__int128)({expression})=={}ULL", value.unsigned_abs())
}

fn is_constant(expression: &str, value: i128, ty: IntType) -> String {
    let name = arithmetic_name(&CType::Int(ty)).unwrap_or_default();
    format!("{}&&{}", has_value(expression, value), has_type(expression, name))
}

/// A call that is 0 if the bytes at `pointer` are these. gcc folds it for a constant object.
fn differs_from(pointer: &str, bytes: &[u8]) -> String {
    let escaped: String = bytes.iter().map(|byte| format!("\\{byte:o}")).collect();
    format!("__builtin_memcmp({pointer},\"{escaped}\",{})", bytes.len())
}
