//! Operators on numbers.

use super::stop::{Step, fail, malformed, unsupported};
use super::value::Value;
use crate::ctype::{CType, FloatType, IntType};
use crate::diagnostic::Code;
use crate::ir::{BinaryOp, UnaryOp};
use crate::source::Span;

pub(super) fn unary(op: UnaryOp, operand: &Value, ty: &CType, span: Span) -> Step<Value> {
    match (op, operand, ty) {
        (UnaryOp::Negate, Value::Float(value), _) => Ok(Value::Float(-value)),
        (UnaryOp::Negate, _, CType::Int(int)) => fit(-operand.int(span)?, *int, span).map(Value::Int),
        (UnaryOp::Complement, _, CType::Int(int)) => Ok(Value::Int(int.wrap(!operand.int(span)?))),
        _ => malformed(span, "a unary operator has no number"),
    }
}

pub(super) fn binary(op: BinaryOp, left: &Value, right: &Value, ty: &CType, span: Span) -> Step<Value> {
    match (left, right, ty) {
        (_, _, CType::Int(int)) => integer(op, left.int(span)?, right.int(span)?, *int, span).map(Value::Int),
        (Value::Float(left), Value::Float(right), CType::Float(float)) => {
            // A double has over twice a float's precision, so rounding twice changes nothing.
            let exact = match op {
                BinaryOp::Add => left + right,
                BinaryOp::Subtract => left - right,
                BinaryOp::Multiply => left * right,
                BinaryOp::Divide if *right == 0.0 => return fail(Code::Division, span, "division by zero"),
                BinaryOp::Divide => left / right,
                _ => return malformed(span, "an integer operator has floating operands"),
            };
            Ok(Value::Float(round(exact, *float)))
        }
        _ => malformed(span, "a binary operator has no numbers"),
    }
}

fn integer(op: BinaryOp, left: i128, right: i128, ty: IntType, span: Span) -> Step<i128> {
    let exact = match op {
        BinaryOp::Add => left + right,
        BinaryOp::Subtract => left - right,
        // Only two unsigned longs can exceed an i128, and they wrap anyway.
        BinaryOp::Multiply => left.wrapping_mul(right),
        BinaryOp::Divide | BinaryOp::Remainder if right == 0 => {
            return fail(Code::Division, span, "division by zero");
        }
        BinaryOp::Divide => left / right,
        BinaryOp::Remainder => left - fit(left / right, ty, span)? * right,
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight if !(0..ty.bits().into()).contains(&right) => {
            return fail(Code::Shift, span, format!("shift of `{}` by {right} bits", ty.name()));
        }
        BinaryOp::ShiftLeft if left < 0 => {
            return fail(Code::Shift, span, format!("left shift of the negative value {left}"));
        }
        BinaryOp::ShiftLeft if ty.is_signed() && left << right > ty.max_value() => {
            return fail(Code::Shift, span, format!("{left} << {right} does not fit in `{}`", ty.name()));
        }
        BinaryOp::ShiftLeft => left << right,
        BinaryOp::ShiftRight => left >> right,
        BinaryOp::And => left & right,
        BinaryOp::Or => left | right,
        BinaryOp::Xor => left ^ right,
    };
    fit(exact, ty, span)
}

/// The result of an operation in `ty`: unsigned types wrap, and signed ones must not.
pub(super) fn fit(exact: i128, ty: IntType, span: Span) -> Step<i128> {
    if (ty.min_value()..=ty.max_value()).contains(&exact) {
        Ok(exact)
    } else if ty.is_signed() {
        fail(Code::Overflow, span, format!("signed overflow: {exact} does not fit in `{}`", ty.name()))
    } else {
        Ok(exact & ty.max_value())
    }
}

pub(super) fn round(value: f64, ty: FloatType) -> f64 {
    match ty {
        FloatType::Float => (value as f32).into(),
        FloatType::Double => value,
    }
}

/// A conversion to an arithmetic type.
pub(super) fn convert(value: Value, ty: &CType, span: Span) -> Step<Value> {
    Ok(match (&value, ty) {
        (Value::Int(value), CType::Int(int)) => Value::Int(int.wrap(*value)),
        (Value::Int(value), CType::Float(FloatType::Float)) => Value::Float((*value as f32).into()),
        (Value::Int(value), CType::Float(FloatType::Double)) => Value::Float(*value as f64),
        (Value::Float(value), CType::Float(float)) => Value::Float(round(*value, *float)),
        (Value::Float(value), CType::Int(IntType::Bool)) => Value::Int((*value != 0.0).into()),
        (Value::Float(value), CType::Int(int)) => {
            let whole = *value as i128;
            if value.is_nan() || int.wrap(whole) != whole {
                return fail(Code::Overflow, span, format!("{value:?} does not fit in `{}`", int.name()));
            }
            Value::Int(whole)
        }
        (Value::Pointer(pointer), CType::Int(IntType::Bool)) => Value::Int((!pointer.is_null()).into()),
        // It may pass through a wider integer on its way back to memory.
        (Value::Fragment(..), CType::Int(int)) if *int != IntType::Bool => value,
        (Value::Fragment(..), _) => return unsupported(span, "using a byte of a pointer as a number"),
        _ => return unsupported(span, "this conversion"),
    })
}
