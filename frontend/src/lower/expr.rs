//! Expressions by their form; literals, `sizeof` and the like.

use lang_c::ast::{Expression, OffsetMember, OffsetOfExpression};
use lang_c::span::Node;
use sepal_memmodel::ctype::{CType, IntType};
use sepal_memmodel::ir::ExprKind;
use sepal_memmodel::source::Span;

use super::Lowerer;
use super::declarator::VARIABLE_LENGTH;
use super::types::Type;
use super::value::{Operand, Value};
use crate::cpp::Kind;
use crate::error::{Result, ill_typed, syntax, unsupported};
use crate::literal::{self, Number};

impl Lowerer {
    pub(super) fn value(&mut self, expression: &Node<Expression>) -> Result<Value> {
        let operand = self.operand(expression)?;
        if let (Expression::Identifier(name), Operand::Object(object)) = (&expression.node, &operand)
            && let Some(constant) = self.env.constexpr_value(&self.name(name))
        {
            let value = Value::new(ExprKind::Int(constant), object.ty.clone(), object.place.span);
            self.claim_leaf(expression, &value);
            return Ok(value);
        }
        self.value_of(operand)
    }

    pub(super) fn operand(&mut self, expression: &Node<Expression>) -> Result<Operand> {
        let operand = self.operand_by_form(expression)?;
        self.claim_operand(expression, &operand);
        Ok(operand)
    }

    fn operand_by_form(&mut self, expression: &Node<Expression>) -> Result<Operand> {
        let span = self.span(expression);
        let value = match &expression.node {
            Expression::Identifier(name) => return self.identifier(name, span),
            Expression::StringLiteral(literal) => {
                return self.string_literal(literal, span).map(Operand::Object);
            }
            Expression::CompoundLiteral(literal) => {
                return self.compound_literal(&literal.node, span).map(Operand::Object);
            }
            Expression::GenericSelection(selection) => {
                return self.generic_selection(&selection.node, expression);
            }
            Expression::Member(member) => return self.member(&member.node, span),
            Expression::Call(call) => return self.call(&call.node, span),
            Expression::UnaryOperator(unary) => return self.unary(&unary.node, span),
            Expression::BinaryOperator(binary) => return self.binary(&binary.node, span),
            Expression::Constant(constant) => self.literal(self.map.first(constant.span), span),
            Expression::SizeOfTy(_) | Expression::SizeOfVal(_) => self.size_of(expression, span),
            Expression::Cast(cast) => self.cast(&cast.node, span),
            Expression::Conditional(conditional) => self.conditional(&conditional.node, span),
            Expression::Comma(operands) => self.comma(operands, span),
            Expression::OffsetOf(offset) => self.offset_of(&offset.node, span),
            Expression::Statement(compound) => self.statement_expression(compound, span),
            Expression::VaArg(_) => Err(unsupported(span, "`va_arg`")),
            // Its other uses arrive as calls.
            Expression::AlignOf(_) => Err(syntax(span, "`_Alignof` takes a type in parentheses")),
        };
        value.map(Operand::Value)
    }

    fn literal(&self, token: usize, span: Span) -> Result<Value> {
        let stream = &self.outline.stream;
        if stream.tokens[token].kind == Kind::Character {
            let (value, ty) = stream.spellings.quoted(stream.tokens[token]).character()?;
            return Ok(Value::int(value, ty, span));
        }
        Ok(match literal::number(stream.text(token), span)? {
            Number::Int(value, ty) => Value::int(value, ty, span),
            Number::Float(value, ty) => {
                Value::new(ExprKind::Float(value), Type::simple(CType::Float(ty)), span)
            }
        })
    }

    fn size_of(&mut self, expression: &Node<Expression>, span: Span) -> Result<Value> {
        let ty = self.operand_type(expression)?;
        // Such a size would in turn make a variable-length array of one that it is the length of.
        if ty.is_variably_modified && self.is_unevaluated {
            return Err(unsupported(span, VARIABLE_LENGTH));
        }
        let size = if ty.is_void() { 1 } else { self.layout(&ty, span)?.size };
        Ok(Value::int(size.into(), IntType::ULong, span))
    }

    /// The alignment of the type under the `sizeof` that stands for `_Alignof` or `_Alignas`.
    pub(super) fn alignment_of(&mut self, size_of: &Node<Expression>) -> Result<u64> {
        let span = self.span(size_of);
        if matches!(size_of.node, Expression::SizeOfVal(_)) {
            return Err(unsupported(span, "the alignment of an expression"));
        }
        let ty = self.operand_type(size_of)?;
        Ok(self.layout(&ty, span)?.align)
    }

    /// `first, second, ...`, as a balanced tree, so that a long list is not a deep one.
    fn comma(&mut self, operands: &[Node<Expression>], span: Span) -> Result<Value> {
        let (first, second) = match operands {
            [] => return Err(syntax(span, "expected an expression")),
            [only] => return self.value(only),
            _ => operands.split_at(operands.len() / 2),
        };
        let (first, second) = (self.comma(first, span)?, self.comma(second, span)?);
        let (ty, width) = (second.ty.clone(), second.width);
        Ok(Value { width, ..Value::new(ExprKind::Sequence(first.boxed(), second.boxed()), ty, span) })
    }

    /// `offsetof(type, name (.name | [constant])*)`
    fn offset_of(&mut self, offset_of: &OffsetOfExpression, span: Span) -> Result<Value> {
        let designator = &offset_of.designator.node;
        let base = OffsetMember::Member(designator.base.clone());
        let (mut ty, mut offset) = (self.type_name(&offset_of.type_name)?, 0);
        for step in [&base].into_iter().chain(designator.members.iter().map(|step| &step.node)) {
            match (step, ty.elements()) {
                (OffsetMember::Member(name), _) => {
                    for id in self.member_path(&ty, &self.name(name), self.span(name))? {
                        let field = self.env.program.records.field(id);
                        if field.bits.is_some() {
                            return Err(ill_typed(span, "a bit-field has no offset"));
                        }
                        (ty, offset) = (self.field_type(id), offset + i128::from(field.offset));
                    }
                }
                (OffsetMember::Index(index), Some((element, _))) => {
                    let index = self
                        .integer_constant(index)
                        .map_err(|_| unsupported(span, "`offsetof` with a variable index"))?;
                    offset += IntType::ULong.wrap(index.0 * i128::from(self.layout(&element, span)?.size));
                    ty = element;
                }
                _ => return Err(ill_typed(span, "`offsetof` takes members and array elements only")),
            }
        }
        Ok(Value::int(IntType::ULong.wrap(offset), IntType::ULong, span))
    }
}
