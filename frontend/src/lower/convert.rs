//! The conversions that C allows in assignments and casts, and the rule that guards callback types.

use lang_c::ast::{CastExpression, Expression};
use lang_c::span::Node;
use sepal_memmodel::ctype::{CType, IntType};
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::{CompareOp, Expr, ExprKind};
use sepal_memmodel::source::Span;

use super::Lowerer;
use super::constant::is_integer_constant;
use super::types::{Qualifiers, Type};
use super::value::Value;
use crate::error::{Result, ill_typed, unsupported};

/// Whether C converts between pointers to these types without a cast, their qualifiers aside.
pub(super) fn pointees_agree(a: &Type, b: &Type) -> bool {
    match (a.function(), b.function()) {
        (Some(a), Some(b)) => a.matches(b),
        _ => a.is_void() || b.is_void() || a.is_compatible(b),
    }
}

/// As `pointees_agree`, but also for integers that differ only in sign. gcc takes those silently in
/// assignments and comparisons, and real code mixes `char *` with `unsigned char *`.
pub(super) fn pointees_nearly_agree(a: &Type, b: &Type) -> bool {
    let unsigned = |ty: &Type| {
        ty.int().map(|int| match int {
            IntType::Char | IntType::SChar => IntType::UChar,
            IntType::Short => IntType::UShort,
            IntType::Int => IntType::UInt,
            IntType::Long => IntType::ULong,
            IntType::LongLong => IntType::ULongLong,
            other => other,
        })
    };
    pointees_agree(a, b) || unsigned(a).is_some_and(|int| Some(int) == unsigned(b))
}

impl Lowerer {
    pub(super) fn require_modelled(&self, ty: &Type, span: Span) -> Result<()> {
        match ty.leaf() {
            CType::Unmodelled { name, .. } => Err(unsupported(span, format!("the type `{name}`"))),
            _ => Ok(()),
        }
    }

    /// Fails unless there are values of this type.
    pub(super) fn require_value_type(&self, ty: &Type, span: Span) -> Result<()> {
        self.require_modelled(ty, span)?;
        self.layout(ty, span).map(drop)
    }

    pub(super) fn expected(&self, what: &str, found: &Value) -> Diagnostic {
        ill_typed(found.span(), format!("expected {what}, but this has type `{}`", self.describe(&found.ty)))
    }

    pub(super) fn integer(&mut self, expression: &Node<Expression>) -> Result<Value> {
        let value = self.value(expression)?;
        if value.ty.int().is_some() { Ok(value) } else { Err(self.expected("an integer", &value)) }
    }

    pub(super) fn scalar(&mut self, expression: &Node<Expression>) -> Result<Value> {
        let value = self.value(expression)?;
        if value.ty.c.is_scalar() { Ok(value) } else { Err(self.expected("a number or a pointer", &value)) }
    }

    /// An integer that is non-zero when the expression is true.
    pub(super) fn condition(&mut self, expression: &Node<Expression>) -> Result<Expr> {
        let value = self.scalar(expression)?;
        let span = value.span();
        Ok(if value.ty.int().is_some() {
            value.expr
        } else {
            value.against_zero(CompareOp::NotEqual, span).expr
        })
    }

    /// Converts as assignment does (C11 6.5.16.1).
    pub(super) fn assigned(&self, value: Value, ty: &Type) -> Result<Value> {
        let span = value.span();
        self.require_modelled(ty, span)?;
        let mismatch = || self.expected(&format!("`{}`", self.describe(&ty.clone().unqualified())), &value);
        match (value.ty.pointee(), ty.pointee()) {
            (_, Some(_)) if value.is_null_constant() => Ok(Value::zero(ty.clone(), span)),
            (Some(from), Some(to)) if !pointees_nearly_agree(from, to) => {
                let is_unprototyped =
                    |ty: &Type| ty.function().is_some_and(|function| !function.is_prototype);
                if (is_unprototyped(from) && to.function().is_some())
                    || (is_unprototyped(to) && from.function().is_some())
                {
                    return Err(unsupported(span, "a pointer to a function without a prototype"));
                }
                Err(mismatch())
            }
            (Some(from), Some(to)) if !(to.qualifiers | Qualifiers::RESTRICT).contains(from.qualifiers) => {
                Err(mismatch().note("the conversion would drop a qualifier of what the pointer points to"))
            }
            (Some(_), Some(_)) => self.between_pointers(value, ty),
            (Some(_), None) if ty.int() == Some(IntType::Bool) => Ok(value.converted(ty)),
            _ if value.ty.is_arithmetic() && ty.is_arithmetic() => Ok(value.converted(ty)),
            _ if matches!(ty.c, CType::Record(_)) && value.ty.c == ty.c => Ok(value),
            _ => Err(mismatch()),
        }
    }

    /// `(type) operand`
    pub(super) fn cast(&mut self, cast: &CastExpression, span: Span) -> Result<Value> {
        let ty = self.type_name(&cast.type_name)?;
        self.require_modelled(&ty, span)?;
        let value = self.value(&cast.expression)?;
        let converted = match (&value.ty.c, &ty.c) {
            (_, CType::Pointer(_)) if value.is_null_constant() => {
                let null = Value::zero(ty, span);
                Value { is_cast_zero: is_integer_constant(&value.expr) && null.is_null_constant(), ..null }
            }
            (CType::Pointer(_), CType::Pointer(_)) => self.between_pointers(value, &ty)?,
            (_, CType::Void)
            | (CType::Pointer(_), CType::Int(IntType::Bool))
            | (CType::Int(_) | CType::Float(_), CType::Int(_) | CType::Float(_)) => value.converted(&ty),
            (CType::Record(from), CType::Record(to)) if from == to => value,
            (CType::Pointer(_), CType::Int(_)) => {
                return Err(unsupported(span, "a cast from a pointer to an integer"));
            }
            // Only its type matters, as in glibc's `_Generic(0 ? p : (void *)1, ...)`.
            (CType::Int(_), CType::Pointer(_)) if self.is_unevaluated => {
                Value::new(ExprKind::Convert(Value::zero(ty.clone(), span).boxed()), ty, span)
            }
            (CType::Int(_), CType::Pointer(_)) => {
                return Err(unsupported(span, "a cast from an integer to a pointer"));
            }
            (_, &CType::Record(id)) if self.env.program.records[id].is_union => {
                return Err(unsupported(span, "a cast to a union"));
            }
            _ => {
                let (from, to) = (self.describe(&value.ty), self.describe(&ty));
                return Err(ill_typed(span, format!("`{from}` can't be cast to `{to}`")));
            }
        };
        Ok(converted.at(span))
    }

    /// Every conversion between pointers that the user can cause comes through here, so that no
    /// function gets a callback type without being checked against its contract.
    pub(super) fn between_pointers(&self, value: Value, ty: &Type) -> Result<Value> {
        let span = value.span();
        let is_function_pointer =
            |ty: &Type| ty.pointee().is_some_and(|pointee| pointee.function().is_some());
        if value.ty.c == ty.c {
            return Ok(value.converted(ty));
        }
        if ty.callback().is_some() {
            // An array's length may be known on one side only.
            if value.ty.is_compatible(ty) {
                return Ok(value.converted(ty));
            }
            // Memory is owned at a type, and what gets another type holds nothing, or `NULL`.
            if value.ty.pointee().is_some_and(Type::is_void) && !is_function_pointer(ty) {
                return Ok(value.converted(ty));
            }
            let retagged = self.as_callback(value.expr, ty).ok_or_else(|| match is_function_pointer(ty) {
                true => ill_typed(span, "this can't be converted to a function pointer with a contract")
                    .note(
                        "only NULL, a value of that same typedef, or a named function with its signature can",
                    ),
                false => ill_typed(
                    span,
                    "this can't be converted to a pointer to function pointers with a contract",
                ),
            })?;
            return Ok(Value::new(retagged.kind, ty.clone(), span));
        }
        let is_untyped = ty.pointee().is_some_and(|pointee| pointee.is_void() || pointee.c.is_character());
        if value.ty.callback().is_some() && !is_function_pointer(&value.ty) && !is_untyped {
            return Err(ill_typed(
                span,
                "a pointer to function pointers with a contract can't lose that contract",
            ));
        }
        Ok(value.converted(ty))
    }

    /// `expr` with the type `ty`, if each value that it may have is allowed to take that type.
    fn as_callback(&self, expr: Expr, ty: &Type) -> Option<Expr> {
        let retag = |inner: Box<Expr>| self.as_callback(*inner, ty).map(Box::new);
        let kind = match expr.kind {
            _ if expr.ty == ty.c => expr.kind,
            ExprKind::Zero => ExprKind::Zero,
            ExprKind::FunctionAddress(id)
                if self.linkage.function_types[id].matches(ty.pointee()?.function()?) =>
            {
                expr.kind
            }
            ExprKind::Convert(inner) if inner.ty.pointee().is_some() => retag(inner)?.kind,
            ExprKind::Conditional(condition, then, otherwise) => {
                ExprKind::Conditional(condition, retag(then)?, retag(otherwise)?)
            }
            ExprKind::Sequence(first, second) => ExprKind::Sequence(first, retag(second)?),
            _ => return None,
        };
        Some(Expr { kind, ty: ty.c.clone(), span: expr.span })
    }
}
