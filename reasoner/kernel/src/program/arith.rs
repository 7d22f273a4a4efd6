//! Arithmetic on integers, with the conditions that C puts on it.

use sepal_memmodel::ir::{BinaryOp, UnaryOp};

use super::*;

/// An operator, and the type that it computes in.
type Operation = (BinaryOp, IntType);

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    /// **step.** One operator, with what C demands of its operands.
    pub fn compute(&mut self, goal: Goal, expr: &Expr, known: &Known) -> Computed<'u, S> {
        let number = |operand: &Expr| as_integer(known.value(operand));
        match (&expr.kind, &expr.ty) {
            (ExprKind::Convert(operand), _) => {
                let value = self.convert(&goal, known.value(operand), &operand.ty, &expr.ty);
                Ok((self.check_alignment(goal, &value, operand, expr)?, value))
            }
            (ExprKind::Unary(UnaryOp::Negate, operand), CType::Int(int)) => {
                self.bounded(goal, Term::int(0).minus(&number(operand)), *int, expr.span)
            }
            (ExprKind::Unary(UnaryOp::Complement, operand), CType::Int(int)) => {
                let ones = Term::int(if int.is_signed() { -1 } else { int.max_value() });
                Ok((goal, ones.minus(&number(operand))))
            }
            (ExprKind::Binary(op, left, right), CType::Int(int)) => {
                self.binary(goal, (*op, *int), [number(left), number(right)], expr.span)
            }
            (ExprKind::Compare(op, left, right), _) if left.ty.pointee().is_some() => {
                let pointers = [known.value(left), known.value(right)];
                self.relate(goal, *op, pointers, expr.span).map(|(goal, truth)| (goal, as_integer(&truth)))
            }
            (ExprKind::Compare(op, a, b), _) => Ok((goal, as_integer(&compare(*op, &number(a), &number(b))))),
            (ExprKind::Offset { pointer, index, subtract }, CType::Pointer(pointee)) => {
                let moved = self.moved(known.value(pointer), &number(index), *subtract, pointee);
                let is_fine = number(index).is_zero().or(&self.is_in_bounds(&goal, &moved, pointee));
                Ok((self.require(goal, &is_fine, Check::Offset, expr.span)?, moved))
            }
            (ExprKind::Distance(left, right), _) => {
                let pointee = left.ty.pointee().unwrap_or(&CType::BYTE);
                self.distance(goal, [known.value(left), known.value(right)], pointee, expr.span)
            }
            // Only a floating constant gets past the survey.
            _ => Ok((goal, self.symbol("_", Sort::Opaque))),
        }
    }

    fn convert(&mut self, goal: &Goal, value: &Term, from: &CType, to: &CType) -> Term {
        let fits = |a: IntType, b: IntType| b.min_value() <= a.min_value() && a.max_value() <= b.max_value();
        match (from, to) {
            _ if from == to => value.clone(),
            (_, CType::Void) => Term::unit(),
            (_, CType::Int(IntType::Bool)) => is_nonzero(value),
            (CType::Int(from), CType::Int(to)) if fits(*from, *to) => as_integer(value),
            (_, CType::Int(to)) => self.wrap(goal, value, *to),
            (_, CType::Float(_)) => self.symbol("_", Sort::Opaque),
            _ => value.clone(),
        }
    }

    /// Leaves the term as it is where it can't wrap, which keeps indices linear.
    fn wrap(&mut self, goal: &Goal, value: &Term, int: IntType) -> Term {
        if self.is_evident(goal, &value.fits(int)) { value.clone() } else { value.wrapped(int) }
    }

    /// What a field holds once `value` is stored in it: a bit-field keeps only the low bits.
    pub fn stored_in(&self, goal: &Goal, field: FieldId, value: &Term) -> Term {
        let field = self.records().field(field);
        let low_bits = c_values::truncated(field, value);
        low_bits.filter(|_| !self.holds(&goal.facts, &fits_field(field, value))).unwrap_or(value.clone())
    }

    /// An exact result as a value of the type: unsigned ones wrap, and signed ones must fit.
    fn bounded(&mut self, goal: Goal, exact: Term, int: IntType, span: Span) -> Computed<'u, S> {
        if !int.is_signed() {
            let value = self.wrap(&goal, &exact, int);
            return Ok((goal, value));
        }
        Ok((self.require(goal, &exact.fits(int), Check::Overflow(int), span)?, exact))
    }

    fn binary(&mut self, mut goal: Goal, (op, int): Operation, of: [Term; 2], span: Span) -> Computed<'u, S> {
        let ([a, b], zero) = (&of, Term::int(0));
        let bitwise = |op| Term::app(op, vec![a.clone(), b.clone()], Sort::Int);
        let shifted = || bitwise(Op::Shl);
        if matches!(op, BinaryOp::Divide | BinaryOp::Remainder) {
            goal = self.require(goal, &b.differs(&zero), Check::Divisor, span)?;
            let is_least = Term::bool(int.is_signed()).and(&a.equals(&Term::int(int.min_value())));
            let overflows = is_least.and(&b.equals(&Term::int(-1)));
            goal = self.require(goal, &overflows.negated(), Check::LeastQuotient(int), span)?;
        }
        if matches!(op, BinaryOp::ShiftLeft | BinaryOp::ShiftRight) {
            let is_count = b.lies_in(&zero, &Term::int(int.bits()));
            goal = self.require(goal, &is_count, Check::ShiftCount(int), span)?;
        }
        let value = match op {
            BinaryOp::Add => return self.bounded(goal, a.plus(b), int, span),
            BinaryOp::Subtract => return self.bounded(goal, a.minus(b), int, span),
            BinaryOp::Multiply => return self.bounded(goal, a.times(b), int, span),
            BinaryOp::ShiftLeft if !int.is_signed() => return self.bounded(goal, shifted(), int, span),
            BinaryOp::ShiftLeft => {
                goal = self.require(goal, &zero.at_most(a), Check::ShiftOfNegative, span)?;
                let fits = shifted().at_most(&Term::int(int.max_value()));
                goal = self.require(goal, &fits, Check::ShiftOverflow(int), span)?;
                shifted()
            }
            BinaryOp::Divide => a.over(b),
            BinaryOp::Remainder => a.modulo(b),
            BinaryOp::ShiftRight => bitwise(Op::Shr),
            BinaryOp::And => bitwise(Op::BitAnd),
            BinaryOp::Or => bitwise(Op::BitOr),
            BinaryOp::Xor => bitwise(Op::BitXor),
        };
        // None of these can leave the range of its operands.
        Ok((goal.assuming(value.fits(int)), value))
    }
}
