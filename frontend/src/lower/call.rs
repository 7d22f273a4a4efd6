//! Function calls.

use lang_c::ast::{CallExpression, Expression};
use lang_c::span::Node;
use sepal_memmodel::ctype::{CType, FloatType};
use sepal_memmodel::ir::{Callee, Expr, ExprKind};
use sepal_memmodel::source::Span;

use super::Lowerer;
use super::scope::Binding;
use super::types::{FunctionType, Type};
use super::value::{Operand, Value};
use crate::error::{Result, ill_typed, unsupported};

impl Lowerer {
    /// `callee(arguments)`
    pub(super) fn call(&mut self, call: &CallExpression, span: Span) -> Result<Operand> {
        let callee = match &call.callee.node {
            Expression::Identifier(name) => match self.env.binding(&self.name(name)) {
                Some(&Binding::Function(id)) => self.function_address(id, self.span(name))?,
                Some(_) => self.value(&call.callee)?,
                None => return self.builtin(name, &call.arguments, span),
            },
            _ => self.value(&call.callee)?,
        };
        self.call_through(callee, &call.arguments, span).map(Operand::Value)
    }

    pub(super) fn call_through(
        &mut self,
        callee: Value,
        arguments: &[Node<Expression>],
        span: Span,
    ) -> Result<Value> {
        let function = callee
            .ty
            .pointee()
            .and_then(Type::function)
            .ok_or_else(|| self.expected("a function", &callee))?;
        let arguments = self.arguments(function, arguments, span)?;
        let result = function.result.clone();
        if !result.is_void() {
            self.require_value_type(&result, span)?;
        }
        let callee = match &callee.expr.kind {
            &ExprKind::FunctionAddress(id) if function.callback.is_none() => Callee::Direct(id),
            ExprKind::Convert(inner) if is_retyped_callback(inner, function) => {
                return Err(ill_typed(
                    span,
                    "a function pointer with a contract is called with another signature",
                ));
            }
            _ => Callee::Indirect(callee.boxed()),
        };
        Ok(Value::new(ExprKind::Call(callee, arguments), result, span))
    }

    fn arguments(
        &mut self,
        function: &FunctionType,
        arguments: &[Node<Expression>],
        span: Span,
    ) -> Result<Vec<Expr>> {
        let (wanted, given) = (function.parameters.len(), arguments.len());
        if !function.is_prototype && given > 0 {
            return Err(unsupported(span, "a call with arguments of a function without a prototype"));
        }
        if given < wanted || (given > wanted && !function.is_variadic) {
            return Err(ill_typed(
                span,
                format!("the function takes {wanted} argument(s), but is given {given}"),
            ));
        }
        let lower = |(position, argument)| {
            let value = self.value(argument)?;
            let converted = match (function.parameters.get(position), &value.ty.c) {
                (Some(parameter), _) => self.assigned(value, parameter)?,
                (None, CType::Void) => return Err(self.expected("a value", &value)),
                (None, CType::Float(_)) => value.converted(&Type::simple(CType::Float(FloatType::Double))),
                (None, _) if value.width > Some(32) => value,
                (None, _) => value.promoted()?,
            };
            Ok(converted.expr)
        };
        arguments.iter().enumerate().map(lower).collect()
    }
}

/// Whether `pointer`, under any casts, has a contract but not the signature `called`.
fn is_retyped_callback(pointer: &Expr, called: &FunctionType) -> bool {
    match (pointer.ty.pointee(), &pointer.kind) {
        (Some(CType::Function(signature)), _) if signature.callback.is_some() => {
            **signature != FunctionType { callback: signature.callback, ..called.clone() }.signature()
        }
        (_, ExprKind::Convert(inner)) => is_retyped_callback(inner, called),
        _ => false,
    }
}
