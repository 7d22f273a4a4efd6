//! C's unary, binary and conditional operators.

use lang_c::ast::{
    BinaryOperator, BinaryOperatorExpression, ConditionalExpression, Expression, UnaryOperator,
    UnaryOperatorExpression,
};
use lang_c::span::Node;
use sepal_memmodel::ctype::{CType, IntType};
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::{BinaryOp, CompareOp, ExprKind, UnaryOp};
use sepal_memmodel::source::Span;

use super::Lowerer;
use super::convert::{pointees_agree, pointees_nearly_agree};
use super::types::{FunctionType, Type};
use super::value::{Object, Operand, Value};
use crate::error::{Result, ill_typed, unsupported};

enum Form {
    Index,
    Assign,
    And,
    Or,
    Compare(CompareOp),
    Arithmetic(BinaryOp),
    Update(BinaryOp),
}

fn form(operator: &BinaryOperator) -> Form {
    match operator {
        BinaryOperator::Index => Form::Index,
        BinaryOperator::Assign => Form::Assign,
        BinaryOperator::LogicalAnd => Form::And,
        BinaryOperator::LogicalOr => Form::Or,
        BinaryOperator::Less => Form::Compare(CompareOp::Less),
        BinaryOperator::Greater => Form::Compare(CompareOp::Greater),
        BinaryOperator::LessOrEqual => Form::Compare(CompareOp::LessEqual),
        BinaryOperator::GreaterOrEqual => Form::Compare(CompareOp::GreaterEqual),
        BinaryOperator::Equals => Form::Compare(CompareOp::Equal),
        BinaryOperator::NotEquals => Form::Compare(CompareOp::NotEqual),
        BinaryOperator::Multiply => Form::Arithmetic(BinaryOp::Multiply),
        BinaryOperator::Divide => Form::Arithmetic(BinaryOp::Divide),
        BinaryOperator::Modulo => Form::Arithmetic(BinaryOp::Remainder),
        BinaryOperator::Plus => Form::Arithmetic(BinaryOp::Add),
        BinaryOperator::Minus => Form::Arithmetic(BinaryOp::Subtract),
        BinaryOperator::ShiftLeft => Form::Arithmetic(BinaryOp::ShiftLeft),
        BinaryOperator::ShiftRight => Form::Arithmetic(BinaryOp::ShiftRight),
        BinaryOperator::BitwiseAnd => Form::Arithmetic(BinaryOp::And),
        BinaryOperator::BitwiseXor => Form::Arithmetic(BinaryOp::Xor),
        BinaryOperator::BitwiseOr => Form::Arithmetic(BinaryOp::Or),
        BinaryOperator::AssignMultiply => Form::Update(BinaryOp::Multiply),
        BinaryOperator::AssignDivide => Form::Update(BinaryOp::Divide),
        BinaryOperator::AssignModulo => Form::Update(BinaryOp::Remainder),
        BinaryOperator::AssignPlus => Form::Update(BinaryOp::Add),
        BinaryOperator::AssignMinus => Form::Update(BinaryOp::Subtract),
        BinaryOperator::AssignShiftLeft => Form::Update(BinaryOp::ShiftLeft),
        BinaryOperator::AssignShiftRight => Form::Update(BinaryOp::ShiftRight),
        BinaryOperator::AssignBitwiseAnd => Form::Update(BinaryOp::And),
        BinaryOperator::AssignBitwiseXor => Form::Update(BinaryOp::Xor),
        BinaryOperator::AssignBitwiseOr => Form::Update(BinaryOp::Or),
    }
}

impl Lowerer {
    pub(super) fn unary(&mut self, unary: &UnaryOperatorExpression, span: Span) -> Result<Operand> {
        let operand = &unary.operand;
        let mut step = |op, yields_old| {
            let target = self.target(operand)?;
            self.update(target, op, Value::int(1, IntType::Int, span), yields_old, span)
        };
        let value = match unary.operator.node {
            UnaryOperator::PreIncrement => step(BinaryOp::Add, false),
            UnaryOperator::PreDecrement => step(BinaryOp::Subtract, false),
            UnaryOperator::PostIncrement => step(BinaryOp::Add, true),
            UnaryOperator::PostDecrement => step(BinaryOp::Subtract, true),
            UnaryOperator::Address => self.address(operand, span),
            UnaryOperator::Indirection => {
                let pointer = self.value(operand)?;
                return self.dereference(pointer, span);
            }
            UnaryOperator::Negate => {
                self.scalar(operand).map(|value| value.against_zero(CompareOp::Equal, span))
            }
            UnaryOperator::Plus => self.number(operand).map(|value| value.at(span)),
            UnaryOperator::Minus => self.number(operand).map(|value| signed(UnaryOp::Negate, value, span)),
            UnaryOperator::Complement => {
                self.integer(operand)?.promoted().map(|value| signed(UnaryOp::Complement, value, span))
            }
        };
        value.map(Operand::Value)
    }

    fn number(&mut self, expression: &Node<Expression>) -> Result<Value> {
        let value = self.value(expression)?;
        if value.ty.is_arithmetic() { value.promoted() } else { Err(self.expected("a number", &value)) }
    }

    pub(super) fn binary(&mut self, binary: &BinaryOperatorExpression, span: Span) -> Result<Operand> {
        let (left, right) = (&*binary.lhs, &*binary.rhs);
        let value = match form(&binary.operator.node) {
            Form::Index => return self.index(left, right, span),
            Form::Assign => self.assign(left, right, span),
            Form::And => self.logical(true, left, right, span),
            Form::Or => self.logical(false, left, right, span),
            Form::Compare(op) => {
                self.values(left, right).and_then(|(left, right)| self.compare(op, left, right, span))
            }
            Form::Arithmetic(op) => {
                self.values(left, right).and_then(|(left, right)| self.arithmetic(op, left, right, span))
            }
            Form::Update(op) => {
                let (target, right) = (self.target(left)?, self.value(right)?);
                self.update(target, op, right, false, span)
            }
        };
        value.map(Operand::Value)
    }

    fn values(&mut self, left: &Node<Expression>, right: &Node<Expression>) -> Result<(Value, Value)> {
        Ok((self.value(left)?, self.value(right)?))
    }

    /// `a[i]`, which is `*(a + i)`.
    fn index(&mut self, left: &Node<Expression>, right: &Node<Expression>, span: Span) -> Result<Operand> {
        let (left, right) = self.values(left, right)?;
        if left.ty.pointee().or(right.ty.pointee()).is_none() {
            return Err(self.expected("an array or a pointer", &left));
        }
        let address = self.arithmetic(BinaryOp::Add, left, right, span)?;
        self.dereference(address, span)
    }

    fn assign(&mut self, left: &Node<Expression>, right: &Node<Expression>, span: Span) -> Result<Value> {
        let (Object { place, ty, width }, value) = (self.target(left)?, self.value(right)?);
        let value = self.assigned(value, &ty)?;
        Ok(Value { width, ..Value::new(ExprKind::Store(Box::new(place), value.boxed()), ty, span) })
    }

    fn update(
        &self,
        target: Object,
        op: BinaryOp,
        right: Value,
        yields_old: bool,
        span: Span,
    ) -> Result<Value> {
        let Object { place, ty, width } = target;
        let current = Value { width, ..Value::new(ExprKind::Current, ty.clone(), place.span) };
        if right.ty.pointee().is_some() {
            return Err(self.mismatched(&current, &right, span));
        }
        let value = self.assigned(self.arithmetic(op, current, right, span)?, &ty)?.boxed();
        Ok(Value {
            width,
            ..Value::new(ExprKind::Update { place: Box::new(place), value, yields_old }, ty, span)
        })
    }

    /// `a && b` is `a ? b != 0 : 0`, and `a || b` is `a ? 1 : b != 0`.
    fn logical(
        &mut self,
        is_and: bool,
        left: &Node<Expression>,
        right: &Node<Expression>,
        span: Span,
    ) -> Result<Value> {
        let (left, right) = (Box::new(self.condition(left)?), self.scalar(right)?);
        let right = match (&right.expr.kind, right.span()) {
            (ExprKind::Compare(..), _) => right.boxed(),
            (_, span) => right.against_zero(CompareOp::NotEqual, span).boxed(),
        };
        let decided = Value::int((!is_and).into(), IntType::Int, span).boxed();
        let (then, otherwise) = if is_and { (right, decided) } else { (decided, right) };
        Ok(Value::new(ExprKind::Conditional(left, then, otherwise), IntType::Int.into(), span))
    }

    fn mismatched(&self, left: &Value, right: &Value, span: Span) -> Diagnostic {
        let (left, right) = (self.describe(&left.ty), self.describe(&right.ty));
        ill_typed(span, format!("this operator can't take `{left}` and `{right}`"))
    }

    fn arithmetic(&self, op: BinaryOp, left: Value, right: Value, span: Span) -> Result<Value> {
        use BinaryOp::{Add, Divide, Multiply, ShiftLeft, ShiftRight, Subtract};
        let (left, right) = match (op, &left.ty.c, &right.ty.c) {
            (Add | Subtract, CType::Pointer(_), CType::Int(_)) => {
                return self.offset(left, right, op == Subtract, span);
            }
            (Add, CType::Int(_), CType::Pointer(_)) => return self.offset(right, left, false, span),
            (Subtract, CType::Pointer(a), CType::Pointer(b)) if a == b => {
                if self.stride(&left, span)? == 0 {
                    return Err(ill_typed(span, "pointers to an empty type can't be subtracted"));
                }
                return Ok(Value::new(
                    ExprKind::Distance(left.boxed(), right.boxed()),
                    IntType::Long.into(),
                    span,
                ));
            }
            (ShiftLeft | ShiftRight, CType::Int(_), CType::Int(_)) => (left.promoted()?, right.promoted()?),
            (_, CType::Int(_), CType::Int(_)) => Value::balanced(left, right)?,
            (Add | Subtract | Multiply | Divide, ..)
                if left.ty.is_arithmetic() && right.ty.is_arithmetic() =>
            {
                Value::balanced(left, right)?
            }
            _ => return Err(self.mismatched(&left, &right, span)),
        };
        let ty = left.ty.clone();
        Ok(Value::new(ExprKind::Binary(op, left.boxed(), right.boxed()), ty, span))
    }

    fn stride(&self, pointer: &Value, span: Span) -> Result<u64> {
        match pointer.ty.pointee().filter(|pointee| !pointee.is_void()) {
            Some(pointee) if pointee.function().is_some() => {
                Err(unsupported(span, "arithmetic on a function pointer"))
            }
            Some(pointee) => Ok(self.layout(pointee, span)?.size),
            None => Ok(1),
        }
    }

    fn offset(&self, pointer: Value, index: Value, subtract: bool, span: Span) -> Result<Value> {
        self.stride(&pointer, span)?;
        let ty = pointer.ty.clone();
        Ok(Value::new(
            ExprKind::Offset { pointer: pointer.boxed(), index: index.boxed(), subtract },
            ty,
            span,
        ))
    }

    fn compare(&self, op: CompareOp, left: Value, right: Value, span: Span) -> Result<Value> {
        let is_equality = matches!(op, CompareOp::Equal | CompareOp::NotEqual);
        let null_like = |pointer: &Value, null: &Value| Value::zero(pointer.ty.clone(), null.span());
        let (left, right) = match (left.ty.pointee(), right.ty.pointee()) {
            _ if left.ty.is_arithmetic() && right.ty.is_arithmetic() => Value::balanced(left, right)?,
            (Some(_), _) if is_equality && right.is_null_constant() => {
                let null = null_like(&left, &right);
                (left, null)
            }
            (_, Some(_)) if is_equality && left.is_null_constant() => (null_like(&right, &left), right),
            (Some(a), Some(b)) if is_equality && (a.c == b.c || pointees_nearly_agree(a, b)) => (left, right),
            (Some(a), Some(b)) if a.c == b.c && a.function().is_none() => (left, right),
            _ => return Err(self.mismatched(&left, &right, span)),
        };
        Ok(Value::compared(op, left, right, span))
    }

    /// `condition ? then : otherwise`
    pub(super) fn conditional(&mut self, conditional: &ConditionalExpression, span: Span) -> Result<Value> {
        let condition = Box::new(self.condition(&conditional.condition)?);
        let (then, otherwise) = self.values(&conditional.then_expression, &conditional.else_expression)?;
        let (then, otherwise) = match (&then.ty.c, &otherwise.ty.c) {
            _ if then.ty.is_arithmetic() && otherwise.ty.is_arithmetic() => Value::balanced(then, otherwise)?,
            (CType::Void, _) | (_, CType::Void) => {
                (then.converted(&Type::void()), otherwise.converted(&Type::void()))
            }
            (CType::Record(a), CType::Record(b)) if a == b => (then, otherwise),
            _ => {
                let ty = common_pointer(&then, &otherwise)
                    .ok_or_else(|| self.mismatched(&then, &otherwise, span))?;
                (self.assigned(then, &ty)?, self.assigned(otherwise, &ty)?)
            }
        };
        let ty = then.ty.clone();
        Ok(Value::new(ExprKind::Conditional(condition, then.boxed(), otherwise.boxed()), ty, span))
    }
}

/// Applies `op`, and folds it into a constant so that `-1` is one.
fn signed(op: UnaryOp, value: Value, span: Span) -> Value {
    let ty = value.ty.clone();
    let kind = match (op, &value.expr.kind, ty.int()) {
        (UnaryOp::Negate, &ExprKind::Int(constant @ 0..), Some(int)) => ExprKind::Int(int.wrap(-constant)),
        (UnaryOp::Complement, &ExprKind::Int(constant), Some(int)) => ExprKind::Int(int.wrap(!constant)),
        _ => ExprKind::Unary(op, value.boxed()),
    };
    Value::new(kind, ty, span)
}

/// The type of a `?:` with these branches, of which one is a pointer (C11 6.5.15).
fn common_pointer(then: &Value, otherwise: &Value) -> Option<Type> {
    let (a, b) = match (then.ty.pointee(), otherwise.ty.pointee()) {
        (Some(_), _) if otherwise.leaves_type_open() && !then.ty.is_nullptr => return Some(then.ty.clone()),
        (_, Some(_)) if then.leaves_type_open() => return Some(otherwise.ty.clone()),
        (a, b) => a.zip(b).filter(|(a, b)| pointees_agree(a, b))?,
    };
    let pointee = match a.function() {
        _ if b.is_void() || matches!(a.c, CType::Array(_, None)) => b.clone(),
        Some(function) if a.callback() != b.callback() => {
            FunctionType { callback: None, ..function.clone() }.into()
        }
        _ => a.clone(),
    };
    Some(pointee.qualified(a.qualifiers | b.qualifiers).pointer())
}
