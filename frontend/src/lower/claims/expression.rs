//! Claims about expressions: their values, their types, and what `_Generic` chooses.
//!
//! Each tests a copy of the expression's tokens, and stands in a `_Generic` that yields the original.

use std::ops::Range;

use lang_c::ast::{BinaryOperator, Expression, UnaryOperator};
use lang_c::span::Node;
use sepal_memmodel::ctype::{CType, IntType};
use sepal_memmodel::ir::{Expr, ExprKind};
use sepal_memmodel::source::Span;

use super::{Line, Subject, arithmetic_name, differs_from, has_type, has_value, is_constant};
use crate::lower::Lowerer;
use crate::lower::constant::{Constant, evaluate};
use crate::lower::string::Text;
use crate::lower::types::Type;
use crate::lower::value::{Operand, Value};
use crate::syntax::{ALIGNOF, TYPES_COMPATIBLE};

/// Claims about nested expressions copy the same tokens again and again, so those of a long one
/// are left to its parts.
const MAX_COPIED_FOR_TYPE: usize = 100;
const MAX_COPIED: usize = 2000;

impl Lowerer {
    /// Claims what the lowering had to work out for this form of expression.
    pub(in crate::lower) fn claim_operand(&mut self, expression: &Node<Expression>, operand: &Operand) {
        let value = match (operand, &expression.node) {
            (Operand::Value(value), _) if value.width.is_none() => value,
            (Operand::Object(element), Expression::BinaryOperator(_)) => {
                return self.claim_element_size(expression, "", &element.ty);
            }
            _ => return,
        };
        let is_computed = match &expression.node {
            Expression::Constant(_) => return self.claim_literal(expression, value),
            Expression::Identifier(_)
            | Expression::SizeOfTy(_)
            | Expression::SizeOfVal(_)
            | Expression::OffsetOf(_) => return self.claim_leaf(expression, value),
            Expression::Call(call) => match &call.node.callee.node {
                Expression::Identifier(name) if [ALIGNOF, TYPES_COMPATIBLE].contains(&&*name.node.name) => {
                    return self.claim_leaf(expression, value);
                }
                _ => true,
            },
            Expression::UnaryOperator(unary) => {
                !matches!(unary.node.operator.node, UnaryOperator::Negate | UnaryOperator::Address)
            }
            Expression::BinaryOperator(binary) => {
                !matches!(value.expr.kind, ExprKind::Compare(..) | ExprKind::Conditional(..))
                    && binary.node.operator.node != BinaryOperator::Assign
            }
            Expression::Cast(_) => !value.is_null_constant(),
            Expression::Conditional(_) | Expression::Statement(_) => true,
            _ => false,
        };
        match (value.ty.pointee(), arithmetic_name(&value.ty.c)) {
            (Some(element), _) if is_computed && !value.ty.is_nullptr => {
                self.claim_element_size(expression, "*", element)
            }
            (_, Some(name)) if is_computed => self.claim(expression, Subject::Type, |copy| {
                (has_type(copy, name), format!("this has the type `{name}`"))
            }),
            _ => {}
        }
    }

    pub(in crate::lower) fn claim_leaf(&mut self, expression: &Node<Expression>, leaf: &Value) {
        if let (&ExprKind::Int(value), Some(ty)) = (&leaf.expr.kind, leaf.ty.int()) {
            self.claim(expression, Subject::Value, |copy| (is_constant(copy, value, ty), being(value, ty)));
        }
    }

    /// `access` leads from the expression to one element.
    fn claim_element_size(&mut self, expression: &Node<Expression>, access: &str, element: &Type) {
        let size = if element.is_void() { Some(1) } else { self.env.program.records.size(&element.c) };
        let Some(size) = size else { return };
        self.claim(expression, Subject::Type, |copy| {
            (format!("sizeof{access}({copy})=={size}"), format!("the elements here have {size} byte(s)"))
        });
    }

    /// For an expression whose value the lowering takes in place of its operators.
    pub(in crate::lower) fn claim_folded(&mut self, expression: &Node<Expression>, folded: &Expr) {
        let is_leaf = matches!(folded.kind, ExprKind::Int(_))
            && !matches!(expression.node, Expression::Cast(_) | Expression::UnaryOperator(_));
        if !is_leaf && let Ok(Some(Constant::Int(value))) = evaluate(folded, None) {
            self.claim(expression, Subject::Value, |copy| {
                (has_value(copy, value), format!("this is {value}"))
            });
        }
    }

    /// To gcc, an array whose length is no constant expression has no constant size, and nothing could
    /// be claimed of it. So the length is given as the number that it is claimed to be.
    pub(in crate::lower) fn fix_length(&mut self, length: &Node<Expression>, folded: u64) {
        let before = Line::plain(format!("__builtin_choose_expr(1,{folded},"));
        self.claims.insert(self.tokens_of(length), Subject::Definition, vec![before], vec![Line::plain(")")]);
    }

    /// `chosen` counts the associations of the `_Generic` from 0.
    pub(in crate::lower) fn claim_choice(&mut self, selection: &Node<Expression>, chosen: usize) {
        let (tokens, span) = (self.tokens_of(selection), self.span(selection));
        let Some((controlling, types)) = self.outline.generic_parts(tokens.clone()) else { return };
        let numbered = types
            .into_iter()
            .enumerate()
            .map(|(position, ty)| self.copy(ty, MAX_COPIED).map(|name| format!(",{name}:{position}")));
        if let (Some(controlling), Some(numbered)) =
            (self.copy(controlling, MAX_COPIED), numbered.collect::<Option<String>>())
        {
            let test = format!("_Generic({controlling}{numbered})=={chosen}");
            let statement = format!("this `_Generic` chooses its association number {}", chosen + 1);
            self.enclose(tokens, Subject::Choice, Line::assertion(&test, span, statement));
        }
    }

    fn claim_literal(&mut self, literal: &Node<Expression>, value: &Value) {
        let tokens = self.tokens_of(literal);
        let (copy, span) = (self.outline.spelled(tokens), value.span());
        self.claim_once(copy, span, |copy| match (&value.expr.kind, &value.ty.c) {
            (&ExprKind::Int(value), &CType::Int(ty)) => {
                Some((is_constant(copy, value, ty), being(value, ty)))
            }
            (ExprKind::Float(value), ty) if value.is_finite() => {
                let name = arithmetic_name(ty)?;
                let test = format!("({copy})=={value:e}&&{}", has_type(copy, name));
                Some((test, format!("this is {value:e}, of the type `{name}`")))
            }
            _ => None,
        });
    }

    pub(in crate::lower) fn claim_string(&mut self, tokens: Range<usize>, text: &Text, span: Span) {
        self.claim_once(self.outline.spelled(tokens), span, |copy| {
            let size = text.element.size() as usize;
            let units = text.units.iter().chain([&0]);
            let bytes: Vec<u8> = units.flat_map(|unit| unit.to_le_bytes().into_iter().take(size)).collect();
            let name = text.element.name();
            let (element, difference) = (has_type(&format!("*{copy}"), name), differs_from(copy, &bytes));
            let test = format!("{element}&&sizeof({copy})=={}&&!{difference}", bytes.len());
            Some((test, format!("this is {} characters of the type `{name}`, as written", text.units.len())))
        });
    }

    /// `span` is a use of the plain `char`, whose sign no other claim shows.
    pub(in crate::lower) fn claim_signed_char(&mut self, span: Span) {
        self.claim_once("char".into(), span, |_| Some(("(char)-1<0".into(), "`char` is signed".into())));
    }

    fn claim_once(&mut self, copy: String, span: Span, claim: impl FnOnce(&str) -> Option<(String, String)>) {
        if self.is_claimable(span)
            && !self.claims.literals.contains_key(&copy)
            && let Some((test, statement)) = claim(&copy)
        {
            self.claims.literals.insert(copy, Line::assertion(&test, span, statement));
        }
    }

    /// `claim` makes the test and its wording from a copy of the expression.
    fn claim(
        &mut self,
        expression: &Node<Expression>,
        subject: Subject,
        claim: impl FnOnce(&str) -> (String, String),
    ) {
        // A table may hold thousands of numbers like `-1`, and the literal has a claim of its own.
        if let Expression::UnaryOperator(unary) = &expression.node
            && matches!(unary.node.operand.node, Expression::Constant(_))
        {
            return;
        }
        let tokens = self.tokens_of(expression);
        let most = if subject == Subject::Type { MAX_COPIED_FOR_TYPE } else { MAX_COPIED };
        if let Some(copy) = self.copy(tokens.clone(), most) {
            let (test, statement) = claim(&copy);
            self.enclose(tokens, subject, Line::assertion(&test, self.span(expression), statement));
        }
    }

    /// Absent if the tokens are too many, or define something that can't be defined twice.
    fn copy(&self, tokens: Range<usize>, most: usize) -> Option<String> {
        (tokens.len() <= most && self.outline.is_repeatable(tokens.clone()))
            .then(|| self.outline.spelled(tokens))
    }

    fn enclose(&mut self, tokens: Range<usize>, subject: Subject, assertion: Line) {
        if self.is_claimable(self.outline.stream.span(tokens.start)) {
            let text = format!("(_Generic((struct{{{}}}*)0,default:(", assertion.text);
            self.claims.insert(tokens, subject, vec![Line { text, ..assertion }], vec![Line::plain(")))")]);
        }
    }
}

fn being(value: i128, ty: IntType) -> String {
    format!("this is {value}, of the type `{}`", ty.name())
}
