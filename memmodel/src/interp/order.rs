//! Evaluates operands whose order C leaves open.
//!
//! Each operand is evaluated as a whole, except as in `interleave`. Other orders are offered to the search only once the
//! operands are seen to interfere, so `size(left) + size(right)` stays one path.

use super::choice::{Point, Question};
use super::footprint::Mark;
use super::machine::Machine;
use super::stop::Step;
use super::value::Value;
use crate::ir::{Expr, ExprKind, Place, PlaceKind};
use crate::source::Span;

/// Whether the value is the same at any time, and finding it touches nothing.
pub(super) fn is_constant(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Zero | ExprKind::FunctionAddress(_) => true,
        ExprKind::Convert(operand) | ExprKind::Unary(_, operand) => is_constant(operand),
        ExprKind::Address(place) | ExprKind::Decay(place) => is_fixed(place),
        _ => false,
    }
}

/// The same for the location of a place.
pub(super) fn is_fixed(place: &Place) -> bool {
    match &place.kind {
        PlaceKind::Local(_) | PlaceKind::Global(_) => true,
        PlaceKind::Field(record, _) => is_fixed(record),
        PlaceKind::Deref(_) | PlaceKind::Literal(..) => false,
    }
}

/// The order's digits in the factorial number system pick the operands one by one.
pub(super) fn take_next(waiting: &mut Vec<usize>, order: &mut u64) -> usize {
    let left = waiting.len() as u64;
    let next = waiting.remove((*order % left) as usize);
    *order /= left;
    next
}

/// Operands under evaluation together.
pub(super) struct Group {
    start: Mark,
    /// Present during a search, until the other orders have been offered.
    point: Option<Point>,
    orders: u64,
    may_interleave: bool,
}

impl Machine<'_> {
    /// Also returns which of the orders to take.
    pub(super) fn open_group(&mut self, operands: usize, may_interleave: bool, span: Span) -> (Group, u64) {
        let asked = self.choices.is_searching().then(|| self.choices.ask(Question::OperandOrder, span));
        let orders = (1..=operands as u64).fold(1, u64::saturating_mul);
        let group = Group {
            start: self.footprint.mark(),
            point: asked.map(|(point, _)| point),
            orders,
            may_interleave,
        };
        (group, asked.map_or(0, |(_, order)| order))
    }

    pub(super) fn operand<T>(
        &mut self,
        group: &mut Group,
        evaluate: impl FnOnce(&mut Self) -> Step<T>,
    ) -> Step<T> {
        let start = self.footprint.mark();
        self.open_operands += 1;
        let result = evaluate(self);
        self.open_operands -= 1;
        // An operand that never comes back hides what the others would have done before it.
        let order_matters =
            result.is_err() || self.footprint.compare(group.start, start, group.may_interleave)?;
        if let Some(point) = group.point.take_if(|_| order_matters) {
            self.choices.offer(point, group.orders);
        }
        result
    }

    /// Two unsequenced computations; by default `first` comes first.
    pub(super) fn unsequenced<A, B>(
        &mut self,
        span: Span,
        first: impl FnOnce(&mut Self) -> Step<A>,
        second: impl FnOnce(&mut Self) -> Step<B>,
    ) -> Step<(A, B)> {
        let (mut group, order) = self.open_group(2, true, span);
        if order == 0 {
            Ok((self.operand(&mut group, first)?, self.operand(&mut group, second)?))
        } else {
            let second = self.operand(&mut group, second)?;
            Ok((self.operand(&mut group, first)?, second))
        }
    }

    pub(super) fn operands(&mut self, left: &Expr, right: &Expr, span: Span) -> Step<(Value, Value)> {
        if is_constant(left) || is_constant(right) {
            return Ok((self.evaluate(left)?, self.evaluate(right)?));
        }
        self.unsequenced(span, |machine| machine.evaluate(left), |machine| machine.evaluate(right))
    }

    /// The values of `operands`, which by default are evaluated in the order given.
    pub(super) fn in_any_order(
        &mut self,
        operands: &[&Expr],
        may_interleave: bool,
        span: Span,
    ) -> Step<Vec<Value>> {
        let mut varying: Vec<_> =
            (0..operands.len()).filter(|&index| !is_constant(operands[index])).collect();
        if varying.len() < 2 || !(may_interleave || self.choices.is_searching()) {
            return operands.iter().map(|operand| self.evaluate(operand)).collect();
        }
        let constant =
            |operand: &&Expr| if is_constant(operand) { self.evaluate(operand) } else { Ok(Value::Void) };
        let mut values = operands.iter().map(constant).collect::<Step<Vec<_>>>()?;
        let (mut group, mut order) = self.open_group(varying.len(), may_interleave, span);
        while !varying.is_empty() {
            let index = take_next(&mut varying, &mut order);
            values[index] = self.operand(&mut group, |machine| machine.evaluate(operands[index]))?;
        }
        Ok(values)
    }
}
