//! String literals and `__func__`.

use lang_c::ast::StringLiteral;
use lang_c::span::Node;
use sepal_memmodel::ctype::IntType;
use sepal_memmodel::ir::{Expr, ExprKind, GlobalId, GlobalKind, PlaceKind};
use sepal_memmodel::source::Span;

use super::Lowerer;
use super::types::{Qualifiers, Type};
use super::value::{Object, Value};
use crate::cpp::Token;
use crate::error::{Result, ill_typed};
use crate::limits;

/// The contents of a literal, without the final zero.
pub(super) struct Text {
    pub element: IntType,
    pub units: Vec<i128>,
}

impl Text {
    /// The elements as values of type `element`, each with its index.
    pub fn values(&self, element: IntType, span: Span) -> impl Iterator<Item = (u64, Expr)> {
        (0..).zip(self.units.iter().map(move |&unit| Value::int(element.wrap(unit), element, span).expr))
    }
}

impl Lowerer {
    /// Joins adjacent literals, which take the type of any wide one among them.
    pub(super) fn text(&mut self, literal: &Node<StringLiteral>) -> Result<Text> {
        let (span, outline) = (self.span(literal), self.outline.clone());
        let tokens = &outline.stream.tokens[self.tokens_of(literal)];
        let pieces = tokens.iter().filter(|token| token.kind == crate::cpp::Kind::String);
        let pieces = pieces.map(|&token| outline.stream.spellings.quoted(token));
        let mut wide =
            pieces.clone().map(|piece| piece.element()).filter(|&element| element != IntType::Char);
        let is_unsigned = outline.has_c23_types() && pieces.clone().any(|piece| piece.text.starts_with("u8"));
        let element = wide.next().unwrap_or(if is_unsigned { IntType::UChar } else { IntType::Char });
        if wide.any(|other| other != element) {
            return Err(ill_typed(span, "string literals with different prefixes can't be joined"));
        }
        if tokens.iter().any(|token| token.has(Token::TIMESTAMP)) {
            self.unverifiable(span, "the date or time of compilation");
        }
        let mut units = Vec::new();
        for piece in pieces {
            self.count_initialised(piece.text.len(), span)?;
            piece.decode(element, &mut units)?;
        }
        let text = Text { element, units };
        self.claim_string(self.tokens_of(literal), &text, span);
        Ok(text)
    }

    pub(super) fn count_initialised(&mut self, elements: usize, span: Span) -> Result<()> {
        let total = self.initialised.saturating_add(elements);
        limits::INITIALISED.check(total, span)?;
        self.initialised = total;
        Ok(())
    }

    fn string_global(&mut self, name: &str, text: &Text, qualifiers: Qualifiers, span: Span) -> GlobalId {
        let ty = Type::from(text.element).qualified(qualifiers).array(Some(text.units.len() as u64 + 1));
        let initial =
            Value::new(ExprKind::Aggregate(text.values(text.element, span).collect()), ty.clone(), span);
        let id = self.new_global(name.into(), ty, true, span);
        let global = &mut self.env.program.globals[id];
        (global.kind, global.initial) = (GlobalKind::StringLiteral, Some(initial.expr));
        id
    }

    fn string_object(&self, id: GlobalId, span: Span) -> Object {
        Object::new(PlaceKind::Global(id), self.linkage.global_types[id].clone(), span)
    }

    pub(super) fn string_literal(&mut self, literal: &Node<StringLiteral>, span: Span) -> Result<Object> {
        let text = self.text(literal)?;
        let qualifiers = if self.sees_const_strings { Qualifiers::CONST } else { Qualifiers::NONE };
        let id = self.string_global("(string literal)", &text, qualifiers, span);
        Ok(self.string_object(id, span))
    }

    /// `__func__`
    pub(super) fn function_name(&mut self, span: Span) -> Result<Object> {
        let frame = self.frame(span)?;
        let (function, known) = (frame.function, frame.own_name);
        let id = known.unwrap_or_else(|| {
            let units = self.env.program.functions[function].name.bytes().map(i128::from).collect();
            self.string_global("__func__", &Text { element: IntType::Char, units }, Qualifiers::CONST, span)
        });
        self.frame(span)?.own_name = Some(id);
        Ok(self.string_object(id, span))
    }
}
