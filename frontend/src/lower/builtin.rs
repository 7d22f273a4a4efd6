//! gcc's built-in functions, and the library functions that are refused by name.

use lang_c::ast::{Expression, Identifier};
use lang_c::span::Node;
use sepal_memmodel::ctype::{CType, FloatType, IntType};
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::{ExprKind, FunctionId};
use sepal_memmodel::source::Span;

use super::Lowerer;
use super::scope::Environment;
use super::types::{Likeness, Type};
use super::value::{Operand, Value};
use crate::error::{Result, ill_typed, include, suggest, unsupported};
use crate::syntax::{ALIGNOF, TYPES_COMPATIBLE};

/// These return twice, never, or memory that dies with the caller.
const UNMODELLED: [&str; 12] = [
    "setjmp",
    "sigsetjmp",
    "longjmp",
    "siglongjmp",
    "longjmp_chk",
    "vfork",
    "alloca",
    "getcontext",
    "setcontext",
    "swapcontext",
    "makecontext",
    "savectx",
];

pub(super) fn undeclared(name: &str, span: Span, env: &Environment) -> Diagnostic {
    if ["__builtin_", "__sync_", "__atomic_"].iter().any(|prefix| name.starts_with(prefix)) {
        return unsupported(
            span,
            format!(
                "`{}`",
                name.strip_prefix("__builtin_").filter(|rest| rest.starts_with("va_")).unwrap_or(name)
            ),
        );
    }
    let error = ill_typed(span, format!("`{name}` is not declared"));
    let header = match name {
        "NULL" | "offsetof" => "stddef.h",
        "true" | "false" | "bool" => "stdbool.h",
        "assert" => "assert.h",
        "malloc" | "calloc" | "realloc" | "free" | "abort" | "exit" | "abs" => "stdlib.h",
        "memcpy" | "memmove" | "memset" | "memcmp" | "strlen" | "strcmp" | "strcpy" | "strdup" => "string.h",
        "printf" | "puts" | "putchar" => "stdio.h",
        "INT_MAX" | "INT_MIN" | "UINT_MAX" | "LONG_MAX" | "LONG_MIN" => "limits.h",
        "SIZE_MAX" => "stdint.h",
        _ => return suggest(error, name, env.names()),
    };
    include(error, header)
}

impl Lowerer {
    pub(super) fn refuse_unmodelled_function(&self, id: FunctionId, span: Span) -> Result<()> {
        let name = &self.env.program.functions[id].name;
        let plain = name.trim_start_matches('_');
        if UNMODELLED.contains(&plain) && !self.linkage.defined.contains(name) {
            return Err(unsupported(span, format!("`{plain}`")));
        }
        Ok(())
    }

    /// A call of a name that is not declared.
    pub(super) fn builtin(
        &mut self,
        callee: &Node<Identifier>,
        arguments: &[Node<Expression>],
        span: Span,
    ) -> Result<Operand> {
        let float = |value, ty| Value::new(ExprKind::Float(value), Type::simple(CType::Float(ty)), span);
        let value = match (&*callee.node.name, arguments) {
            (ALIGNOF, [operand]) => Value::int(self.alignment_of(operand)?.into(), IntType::ULong, span),
            (TYPES_COMPATIBLE, [left, right]) => {
                let (left, right) = (self.operand_type(left)?, self.operand_type(right)?);
                if left.callback().or(right.callback()).is_some() {
                    return Err(unsupported(
                        span,
                        "comparing the type of a function pointer with a contract",
                    ));
                }
                Value::int(left.agrees(&right, Likeness::Compatible).into(), IntType::Int, span)
            }
            ("__builtin_choose_expr", [condition, then, otherwise]) => {
                let holds = self.integer_constant(condition)?.0 != 0;
                return self.chosen(&[then, otherwise], usize::from(!holds));
            }
            ("__builtin_expect", [value, expected]) => {
                self.integer_constant(expected)
                    .map_err(|_| unsupported(span, "`__builtin_expect` of a value that is not constant"))?;
                let value = self.value(value)?;
                self.assigned(value, &IntType::Long.into())?.at(span)
            }
            ("__builtin_inf" | "__builtin_huge_val", []) => float(f64::INFINITY, FloatType::Double),
            ("__builtin_inff" | "__builtin_huge_valf", []) => float(f64::INFINITY, FloatType::Float),
            ("__builtin_nanf", [Node { node: Expression::StringLiteral(tag), .. }])
                if self.text(tag)?.units.is_empty() =>
            {
                float(f64::NAN, FloatType::Float)
            }
            ("__builtin_add_overflow" | "__builtin_sub_overflow" | "__builtin_mul_overflow", [_, _, _]) => {
                let name = self.typed_overflow_check(&callee.node.name, arguments, span)?;
                self.call_of_builtin(&name, arguments, span)?
            }
            ("__builtin_prefetch", [address, hints @ ..]) if hints.len() <= 2 => {
                hints.iter().try_for_each(|hint| self.integer_constant(hint).map(drop))?;
                self.value(address)?.converted(&Type::void()).at(span)
            }
            (name, _) if name.starts_with("__builtin_") => {
                self.call_of_builtin(&self.name(callee), arguments, span)?
            }
            _ => return Err(undeclared(&self.name(callee), self.span(callee), &self.env)),
        };
        Ok(Operand::Value(value))
    }

    /// `__builtin_f` is the library's `f`, unless the unit defines an `f` of its own.
    pub(super) fn call_of_builtin(
        &mut self,
        name: &str,
        arguments: &[Node<Expression>],
        span: Span,
    ) -> Result<Value> {
        let plain = name.trim_start_matches("__builtin_");
        let known = match self.linkage.libc.get(name) {
            None if self.linkage.defined.contains(plain) => None,
            None => self.linkage.libc.get(plain).copied(),
            own => own.copied(),
        };
        let callee = self.function_address(known.ok_or_else(|| undeclared(name, span, &self.env))?, span)?;
        self.call_through(callee, arguments, span)
    }

    /// The form of `__builtin_add_overflow` or its kin for the result's type, which must hold each operand.
    fn typed_overflow_check(
        &mut self,
        name: &str,
        arguments: &[Node<Expression>],
        span: Span,
    ) -> Result<String> {
        let values: Vec<_> =
            self.unevaluated(|this| arguments.iter().map(|argument| this.value(argument)).collect())?;
        let refusal = || unsupported(span, format!("`{name}` on these types"));
        let int = values[2].ty.pointee().and_then(Type::int).ok_or_else(refusal)?;
        let (sign, length) = match int {
            IntType::Int => ("s", ""),
            IntType::UInt => ("u", ""),
            IntType::Long => ("s", "l"),
            IntType::ULong => ("u", "l"),
            _ => return Err(refusal()),
        };
        let holds = |number| int.wrap(number) == number;
        let fits = |value: &Value| match (&value.expr.kind, value.ty.int()) {
            (ExprKind::Int(number), Some(_)) => holds(*number),
            (_, ty) => ty.is_some_and(|ty| holds(ty.min_value()) && holds(ty.max_value())),
        };
        let operation = name.trim_start_matches("__builtin_").trim_end_matches("_overflow");
        let typed = format!("__builtin_{sign}{operation}{length}_overflow");
        values[..2].iter().all(fits).then_some(typed).ok_or_else(refusal)
    }
}
