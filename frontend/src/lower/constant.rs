//! Constant expressions, evaluated on the IR.

use lang_c::ast::Expression;
use lang_c::span::Node;
use sepal_memmodel::ctype::{CType, FloatType, IntType};
use sepal_memmodel::ir::{BinaryOp, Expr, ExprKind, GlobalKind, Place, PlaceKind, Program, UnaryOp};

use super::Lowerer;
use crate::error::{Result, ill_typed, unsupported};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Constant {
    Int(i128),
    Float(f64),
}

/// The value of an arithmetic constant expression; absent for any other expression, and an error if
/// it is undefined. With `program`, `const` globals count as constants, as gcc has it in initialisers.
pub(super) fn evaluate(expr: &Expr, program: Option<&Program>) -> Result<Option<Constant>> {
    macro_rules! operand {
        ($operand:expr) => {
            match evaluate($operand, program)? {
                Some(constant) => constant,
                None => return Ok(None),
            }
        };
    }
    let result = match &expr.kind {
        ExprKind::Int(value) => Some(Constant::Int(*value)),
        ExprKind::Float(value) => Some(Constant::Float(*value)),
        ExprKind::Convert(inner) if matches!(expr.ty, CType::Int(_) | CType::Float(_)) => {
            convert(operand!(inner), &expr.ty)
        }
        ExprKind::Unary(op, inner) => match (op, operand!(inner)) {
            (UnaryOp::Negate, Constant::Int(value)) => in_type(-value, &expr.ty),
            (UnaryOp::Complement, Constant::Int(value)) => in_type(!value, &expr.ty),
            (_, Constant::Float(value)) => Some(Constant::Float(-value)),
        },
        ExprKind::Binary(op, left, right) => binary(*op, operand!(left), operand!(right), &expr.ty),
        ExprKind::Compare(op, left, right) => {
            Some(Constant::Int(op.holds(operand!(left).partial_cmp(&operand!(right))).into()))
        }
        ExprKind::Conditional(condition, then, otherwise) => {
            Some(operand!(if operand!(condition) == Constant::Int(0) { otherwise } else { then }))
        }
        ExprKind::Load(place) => {
            return program
                .and_then(|program| initial_value(place, program))
                .map_or(Ok(None), |value| evaluate(value, None));
        }
        _ => return Ok(None),
    };
    result.map(Some).ok_or_else(|| {
        ill_typed(expr.span, "this constant expression overflows, divides by zero or shifts out of range")
    })
}

/// Whether it has the form of an integer constant expression (C11 6.6), even in operands that are skipped.
pub(super) fn is_integer_constant(expr: &Expr) -> bool {
    matches!(expr.ty, CType::Int(_))
        && match &expr.kind {
            ExprKind::Int(_) => true,
            ExprKind::Convert(inner) => {
                matches!(inner.kind, ExprKind::Float(_)) || is_integer_constant(inner)
            }
            ExprKind::Unary(_, inner) => is_integer_constant(inner),
            ExprKind::Binary(_, left, right) | ExprKind::Compare(_, left, right) => {
                is_integer_constant(left) && is_integer_constant(right)
            }
            ExprKind::Conditional(condition, then, otherwise) => {
                [condition, then, otherwise].into_iter().all(|part| is_integer_constant(part))
            }
            _ => false,
        }
}

/// The value of a `const` global or of a compound literal outside functions.
fn initial_value<'a>(place: &Place, program: &'a Program) -> Option<&'a Expr> {
    let PlaceKind::Global(id) = place.kind else { return None };
    let global = &program.globals[id];
    global.initial.as_ref().filter(|_| global.kind == GlobalKind::Const || global.span == place.span)
}

/// Wraps an unsigned result, and rejects a signed one that overflows.
fn in_type(value: i128, ty: &CType) -> Option<Constant> {
    let CType::Int(int) = ty else { return None };
    (!int.is_signed() || int.wrap(value) == value).then(|| Constant::Int(int.wrap(value)))
}

fn convert(value: Constant, ty: &CType) -> Option<Constant> {
    Some(match (value, ty) {
        (Constant::Int(value), CType::Int(int)) => Constant::Int(int.wrap(value)),
        (Constant::Int(value), CType::Float(FloatType::Float)) => Constant::Float((value as f32).into()),
        (Constant::Int(value), _) => Constant::Float(value as f64),
        (Constant::Float(value), CType::Int(int)) => {
            let whole = value as i128;
            (value.is_finite() && int.wrap(whole) == whole).then_some(Constant::Int(whole))?
        }
        (Constant::Float(value), CType::Float(FloatType::Float)) => Constant::Float((value as f32).into()),
        (Constant::Float(_), _) => value,
    })
}

fn binary(op: BinaryOp, left: Constant, right: Constant, ty: &CType) -> Option<Constant> {
    let result = match (left, right, ty) {
        (Constant::Int(a), Constant::Int(b), &CType::Int(int)) => {
            return in_type(integer_binary(op, a, b, int)?, ty);
        }
        (Constant::Float(a), Constant::Float(b), _) => match op {
            BinaryOp::Add => a + b,
            BinaryOp::Subtract => a - b,
            BinaryOp::Multiply => a * b,
            _ => a / b,
        },
        _ => return None,
    };
    convert(Constant::Float(result), ty)
}

fn integer_binary(op: BinaryOp, a: i128, b: i128, int: IntType) -> Option<i128> {
    let count = || u32::try_from(b).ok().filter(|&count| count < int.bits());
    Some(match op {
        BinaryOp::Add => a + b,
        BinaryOp::Subtract => a - b,
        BinaryOp::Multiply => a.wrapping_mul(b),
        BinaryOp::Divide => a.checked_div(b)?,
        BinaryOp::Remainder => a.checked_rem(b)?,
        // Headers have `1 << 31` in enums, which gcc defines when it folds constants.
        BinaryOp::ShiftLeft => int.wrap(a << count()?),
        BinaryOp::ShiftRight => a >> count()?,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
    })
}

impl Lowerer {
    pub(super) fn integer_constant(&mut self, expression: &Node<Expression>) -> Result<(i128, IntType)> {
        let value = self.unevaluated(|this| this.integer(expression))?;
        self.claim_folded(expression, &value.expr);
        match (evaluate(&value.expr, None)?, value.ty.int()) {
            (Some(Constant::Int(constant)), Some(ty)) => Ok((constant, ty)),
            _ => Err(ill_typed(value.span(), "expected an integer constant expression")),
        }
    }

    /// Folds the initial value of an object with static storage, which must be constant (C11 6.6).
    pub(super) fn static_value(&mut self, expr: Expr) -> Result<Expr> {
        let (ty, span) = (expr.ty.clone(), expr.span);
        let not_constant =
            || ill_typed(span, "the initial value of a global or `static` object must be constant");
        let kind = match (evaluate(&expr, Some(&self.env.program))?, expr.kind) {
            (Some(Constant::Int(value)), _) => ExprKind::Int(value),
            (Some(Constant::Float(value)), _) => ExprKind::Float(value),
            (None, kind @ (ExprKind::Zero | ExprKind::FunctionAddress(_))) => kind,
            (None, ExprKind::Aggregate(members)) => {
                let folded =
                    members.into_iter().map(|(index, member)| Ok((index, self.static_value(member)?)));
                ExprKind::Aggregate(folded.collect::<Result<_>>()?)
            }
            (None, ExprKind::Address(place)) => ExprKind::Address(Box::new(self.static_place(*place)?)),
            (None, ExprKind::Decay(place)) => ExprKind::Decay(Box::new(self.static_place(*place)?)),
            (None, ExprKind::Convert(pointer)) if ty.pointee().is_some() => {
                ExprKind::Convert(Box::new(self.static_value(*pointer)?))
            }
            (None, ExprKind::Offset { pointer, index, subtract }) => {
                let (pointer, index) =
                    (Box::new(self.static_value(*pointer)?), Box::new(self.static_value(*index)?));
                ExprKind::Offset { pointer, index, subtract }
            }
            (None, ExprKind::Conditional(condition, then, otherwise)) => {
                match self.static_value(*condition)?.kind {
                    ExprKind::Int(0) => self.static_value(*otherwise)?.kind,
                    _ => self.static_value(*then)?.kind,
                }
            }
            (None, ExprKind::Load(place)) => {
                let value = match place.kind {
                    PlaceKind::Literal(_, value) => self.static_value(value)?,
                    _ => initial_value(&place, &self.env.program).ok_or_else(not_constant)?.clone(),
                };
                self.count_initialised(size(&value), span)?;
                value.kind
            }
            (None, ExprKind::Compare(_, left, _) | ExprKind::Distance(left, _))
                if left.ty.pointee().is_some() =>
            {
                return Err(unsupported(
                    span,
                    "comparing or subtracting addresses in the initial value of a global",
                ));
            }
            (None, _) => return Err(not_constant()),
        };
        Ok(Expr { kind, ty, span })
    }

    fn static_place(&mut self, place: Place) -> Result<Place> {
        let kind = match place.kind {
            PlaceKind::Global(_) => place.kind,
            PlaceKind::Deref(pointer) => PlaceKind::Deref(self.static_value(pointer)?),
            PlaceKind::Field(record, field) => PlaceKind::Field(Box::new(self.static_place(*record)?), field),
            PlaceKind::Local(_) | PlaceKind::Literal(..) => {
                return Err(ill_typed(place.span, "the address of a local is not constant"));
            }
        };
        Ok(Place { kind, ..place })
    }
}

/// The number of nodes in an initial value.
pub(super) fn size(value: &Expr) -> usize {
    match &value.kind {
        ExprKind::Aggregate(members) => 1 + members.iter().map(|(_, member)| size(member)).sum::<usize>(),
        ExprKind::Convert(inner) | ExprKind::Offset { pointer: inner, .. } => 2 + size(inner),
        _ => 1,
    }
}
