//! Lowered expressions with their C types, and the conversions that need no context.

use sepal_memmodel::ctype::{CType, FloatType, IntType};
use sepal_memmodel::ir::{CompareOp, Expr, ExprKind, Place, PlaceKind};
use sepal_memmodel::source::Span;

use super::constant::{Constant, evaluate};
use super::types::{Qualifiers, Type};
use crate::error::{Result, unsupported};

pub(super) struct Value {
    pub expr: Expr,
    /// Unqualified.
    pub ty: Type,
    /// The width of the bit-field that the value comes from, which decides how it is promoted.
    pub width: Option<u32>,
    /// Whether it is `(void *)0` in the very form that C asks of a null pointer constant.
    pub is_cast_zero: bool,
}

/// An lvalue.
pub(super) struct Object {
    pub place: Place,
    pub ty: Type,
    pub width: Option<u32>,
}

/// An expression before arrays, functions and lvalues are converted to values.
pub(super) enum Operand {
    Value(Value),
    Object(Object),
    /// A function, given by a pointer to it.
    Function(Value),
}

impl Operand {
    pub fn declared_type(&self) -> (Type, Option<u32>) {
        match self {
            Self::Value(Value { ty, width, .. }) | Self::Object(Object { ty, width, .. }) => {
                (ty.clone(), *width)
            }
            Self::Function(pointer) => (pointer.ty.pointee().unwrap_or(&pointer.ty).clone(), None),
        }
    }
}

impl Object {
    pub fn new(kind: PlaceKind, ty: Type, span: Span) -> Self {
        Self { place: Place { kind, ty: ty.c.clone(), span }, ty, width: None }
    }
}

impl Value {
    pub fn new(kind: ExprKind, ty: Type, span: Span) -> Self {
        Self {
            expr: Expr { kind, ty: ty.c.clone(), span },
            ty: ty.unqualified(),
            width: None,
            is_cast_zero: false,
        }
    }

    pub fn int(value: i128, ty: IntType, span: Span) -> Self {
        Self::new(ExprKind::Int(value), ty.into(), span)
    }

    pub fn zero(ty: Type, span: Span) -> Self {
        let kind = match ty.c {
            CType::Int(_) => ExprKind::Int(0),
            CType::Float(_) => ExprKind::Float(0.0),
            _ => ExprKind::Zero,
        };
        Self::new(kind, ty, span)
    }

    pub fn span(&self) -> Span {
        self.expr.span
    }

    pub fn at(mut self, span: Span) -> Self {
        self.expr.span = span;
        self
    }

    pub fn boxed(self) -> Box<Expr> {
        Box::new(self.expr)
    }

    /// Whether the other branch alone gives a `?:` its type (C11 6.5.15).
    pub fn leaves_type_open(&self) -> bool {
        self.is_cast_zero || self.ty.is_nullptr || (self.ty.int().is_some() && self.is_null_constant())
    }

    /// A constant 0, or one cast to `void *`. That takes in a little more than C11 6.3.2.3 does.
    pub fn is_null_constant(&self) -> bool {
        match self.ty.pointee() {
            Some(pointee) => {
                matches!(self.expr.kind, ExprKind::Zero)
                    && pointee.is_void()
                    && pointee.qualifiers == Qualifiers::NONE
            }
            None => matches!(evaluate(&self.expr, None), Ok(Some(Constant::Int(0)))),
        }
    }

    pub fn compared(op: CompareOp, left: Self, right: Self, span: Span) -> Self {
        Self::new(ExprKind::Compare(op, left.boxed(), right.boxed()), IntType::Int.into(), span)
    }

    /// `self op 0`, for a scalar.
    pub fn against_zero(self, op: CompareOp, span: Span) -> Self {
        let zero = Self::zero(self.ty.clone(), self.span());
        Self::compared(op, self, zero, span)
    }

    /// Converts without checks: between arithmetic types, between pointers, to `bool` or to `void`.
    pub fn converted(self, ty: &Type) -> Self {
        let span = self.span();
        let kind = match (&self.expr.kind, &ty.c) {
            _ if self.expr.ty == ty.c => self.expr.kind,
            (ExprKind::Int(value), CType::Int(int)) => ExprKind::Int(int.wrap(*value)),
            (_, CType::Int(IntType::Bool)) if self.ty.int().is_none() => {
                ExprKind::Convert(self.against_zero(CompareOp::NotEqual, span).boxed())
            }
            // `(void *)(T *)0` is null, but must not pass for a null pointer constant.
            (ExprKind::Zero, CType::Pointer(pointee)) if **pointee != CType::Void => ExprKind::Zero,
            _ => ExprKind::Convert(self.boxed()),
        };
        Self::new(kind, ty.clone(), span)
    }

    /// The integer promotions; other types are left alone.
    pub fn promoted(self) -> Result<Self> {
        let Some(int) = self.ty.int() else { return Ok(self) };
        let promoted = match self.width.unwrap_or(int.bits()) {
            ..32 => IntType::Int,
            32 if int.is_signed() => IntType::Int,
            32 => IntType::UInt,
            64 => int,
            // gcc computes in exactly that many bits.
            _ => return Err(unsupported(self.span(), "arithmetic on a bit-field of 33 to 63 bits")),
        };
        Ok(self.converted(&promoted.into()))
    }

    /// The usual arithmetic conversions (C11 6.3.1.8), on two numbers.
    pub fn balanced(left: Self, right: Self) -> Result<(Self, Self)> {
        let (left, right) = (left.promoted()?, right.promoted()?);
        let common = Type::simple(match (&left.ty.c, &right.ty.c) {
            (&CType::Int(a), &CType::Int(b)) => CType::Int(common_int(a, b)),
            (CType::Float(FloatType::Double), _) | (_, CType::Float(FloatType::Double)) => {
                CType::Float(FloatType::Double)
            }
            _ => CType::Float(FloatType::Float),
        });
        Ok((left.converted(&common), right.converted(&common)))
    }
}

/// For promoted types, which `IntType` orders by rank, with signed before unsigned.
fn common_int(a: IntType, b: IntType) -> IntType {
    match (a.min(b), a.max(b)) {
        (IntType::ULong, IntType::LongLong) => IntType::ULongLong,
        (_, higher) => higher,
    }
}
