//! Constants that take the value C gives them, where unbounded arithmetic would give another.

use sepal_memmodel::ctype::{CType, IntType};
use sepal_memmodel::ir::{self, BinaryOp, CompareOp};
use sepal_specs::Term;

use super::Checker;
use crate::annot::Meaning;
use crate::annot::ast::{Expr, ExprKind, Infix, Prefix};

/// A value with its C type.
type Constant = (i128, IntType);

pub(super) fn literal(value: i128, ty: IntType) -> Term {
    if ty == IntType::Bool { Term::bool(value != 0) } else { Term::int(value) }
}

/// Whether the expression is operators over unsigned literals, all written out: `~0u`, `1u << 4`.
/// `UINT_MAX + 1u` is not, and so keeps its unbounded reading.
fn is_unsigned_arithmetic(expr: &Expr) -> bool {
    match &expr.kind {
        _ if expr.is_expanded => false,
        ExprKind::Int { has_unsigned_suffix, .. } => *has_unsigned_suffix,
        ExprKind::Prefix(Prefix::Plus | Prefix::Minus | Prefix::Complement, operand) => {
            is_unsigned_arithmetic(operand)
        }
        ExprKind::Infix(Infix::Arithmetic(op), left, right) => {
            let is_shift = matches!(op, BinaryOp::ShiftLeft | BinaryOp::ShiftRight);
            ((is_shift && matches!(right.kind, ExprKind::Int { .. })) || is_unsigned_arithmetic(right))
                && is_unsigned_arithmetic(left)
        }
        _ => false,
    }
}

fn promoted(ty: IntType) -> IntType {
    if ty.size() < 4 { IntType::Int } else { ty }
}

/// The usual arithmetic conversions, up to width and sign.
fn common(a: IntType, b: IntType) -> IntType {
    std::cmp::max_by_key(promoted(a), promoted(b), |ty| (ty.size(), !ty.is_signed()))
}

/// Absent where C's result is undefined.
fn fitted(value: i128, ty: IntType) -> Option<Constant> {
    (!ty.is_signed() || ty.wrap(value) == value).then(|| (ty.wrap(value), ty))
}

fn arithmetic(op: BinaryOp, (a, left): Constant, (b, right): Constant) -> Option<Constant> {
    if matches!(op, BinaryOp::ShiftLeft | BinaryOp::ShiftRight) {
        let ty = promoted(left);
        let count = u32::try_from(b).ok().filter(|count| *count < ty.bits())?;
        return fitted(if op == BinaryOp::ShiftLeft { a << count } else { a >> count }, ty);
    }
    let ty = common(left, right);
    let (a, b) = (ty.wrap(a), ty.wrap(b));
    let value = match op {
        BinaryOp::Add => a + b,
        BinaryOp::Subtract => a - b,
        BinaryOp::Multiply => a.wrapping_mul(b),
        BinaryOp::Divide => a.checked_div(b)?,
        BinaryOp::Remainder => a.checked_rem(b)?,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        _ => a ^ b,
    };
    fitted(value, ty)
}

fn comparison(op: CompareOp, (a, left): Constant, (b, right): Constant) -> bool {
    let ty = common(left, right);
    op.holds(Some(ty.wrap(a).cmp(&ty.wrap(b))))
}

/// The value of a global's initialiser, if it is an integer. An implicit zero is not taken, since a
/// later definition may still replace it.
pub(super) fn initial_value(initial: &ir::Expr) -> Option<Term> {
    match (&initial.kind, &initial.ty) {
        (ir::ExprKind::Int(value), CType::Int(ty)) => Some(literal(*value, *ty)),
        _ => None,
    }
}

impl Checker<'_> {
    /// C's value for a constant that a macro expands to, or that is written in unsigned literals.
    pub(super) fn c_constant(&mut self, expr: &Expr) -> Option<Constant> {
        let is_operation = matches!(
            expr.kind,
            ExprKind::Prefix(..) | ExprKind::Infix(..) | ExprKind::Compare(..) | ExprKind::Conditional(_)
        );
        (is_operation && (expr.is_expanded || is_unsigned_arithmetic(expr)))
            .then(|| self.evaluate(expr))
            .flatten()
    }

    /// Evaluates an integer constant expression as C does, except that a truth value is a `bool`.
    pub(super) fn evaluate(&mut self, expr: &Expr) -> Option<Constant> {
        let truth = |holds: bool| Some((holds.into(), IntType::Bool));
        match &expr.kind {
            _ if !self.sorts.step() => None,
            ExprKind::Int { value, ty, .. } => Some((value.try_into().ok()?, (*ty)?)),
            ExprKind::Name(name) if self.variable(name, expr.span).is_none() => {
                match self.host.lookup(name)? {
                    Meaning::EnumConstant(value) => fitted(value, IntType::Int),
                    _ => None,
                }
            }
            ExprKind::SizeOf(_) | ExprKind::AlignOf(_) => {
                Some((self.value(expr).ok()?.term.as_int()?.try_into().ok()?, IntType::ULong))
            }
            ExprKind::Cast(ty, operand) => {
                let (value, _) = self.evaluate(operand)?;
                let CType::Int(ty) = self.parenthesised_type(ty).ok()? else { return None };
                Some((ty.wrap(value), ty))
            }
            ExprKind::Prefix(op, operand) => match (op, self.evaluate(operand)?) {
                (Prefix::Not, (value, _)) => truth(value == 0),
                (Prefix::Plus, (value, ty)) => fitted(value, promoted(ty)),
                (Prefix::Minus, (value, ty)) => fitted(-value, promoted(ty)),
                (Prefix::Complement, (value, ty)) => fitted(!value, promoted(ty)),
                (Prefix::Deref | Prefix::Address, _) => None,
            },
            ExprKind::Infix(op, left, right) => match (op, self.evaluate(left)?, self.evaluate(right)?) {
                (Infix::Arithmetic(op), left, right) => arithmetic(*op, left, right),
                (Infix::And, (left, _), (right, _)) => truth(left != 0 && right != 0),
                (Infix::Or, (left, _), (right, _)) => truth(left != 0 || right != 0),
                _ => None,
            },
            ExprKind::Compare(operands, ops) if ops.len() == 1 => {
                truth(comparison(ops[0], self.evaluate(&operands[0])?, self.evaluate(&operands[1])?))
            }
            ExprKind::Conditional(parts) => {
                let (condition, then, otherwise) =
                    (self.evaluate(&parts[0])?, self.evaluate(&parts[1])?, self.evaluate(&parts[2])?);
                let ty = common(then.1, otherwise.1);
                Some((ty.wrap(if condition.0 != 0 { then.0 } else { otherwise.0 }), ty))
            }
            _ => None,
        }
    }
}
