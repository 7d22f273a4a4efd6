//! Evaluates expressions.

use super::access::truncate;
use super::arithmetic;
use super::footprint::Mark;
use super::interleave::interleaves;
use super::machine::Machine;
use super::order::{is_constant, is_fixed};
use super::place::{Location, Site};
use super::stop::{Step, fail, malformed};
use super::value::{Pointer, Value};
use crate::ctype::CType;
use crate::diagnostic::Code;
use crate::ir::{CompareOp, Expr, ExprKind, Place};
use crate::source::Span;

/// The right-hand side of an `op=`, found in the value that it stores.
fn right_hand_side(value: &Expr) -> Option<&Expr> {
    match &value.kind {
        ExprKind::Convert(inner) => right_hand_side(inner),
        ExprKind::Binary(_, _, right) | ExprKind::Offset { index: right, .. } => Some(right),
        _ => None,
    }
}

impl Machine<'_> {
    // Each arm is a call, which keeps this frame small and so lets the program recurse deeply.
    pub(super) fn evaluate(&mut self, expr: &Expr) -> Step<Value> {
        self.check_stack(expr.span)?;
        match &expr.kind {
            ExprKind::Int(value) => Ok(Value::Int(*value)),
            ExprKind::Float(value) => Ok(Value::Float(*value)),
            ExprKind::Zero => self.zero(expr),
            ExprKind::Load(place) => self.load_place(place),
            ExprKind::Address(place) => self.address(place),
            ExprKind::Decay(array) => self.decay(array),
            ExprKind::FunctionAddress(function) => {
                Ok(Value::Pointer(self.statics.functions[*function].clone()))
            }
            ExprKind::Store(place, value) => self.assign(place, value, expr.span),
            ExprKind::Update { place, value, yields_old } => {
                self.update(place, value, *yields_old, expr.span)
            }
            ExprKind::Current => malformed(expr.span, "`Current` is not the left operand of an update"),
            ExprKind::Unary(_, operand) | ExprKind::Convert(operand) | ExprKind::Member(operand, _) => {
                self.evaluate(operand).and_then(|operand| self.apply_unary(expr, operand))
            }
            ExprKind::Binary(..) | ExprKind::Compare(..) | ExprKind::Offset { .. }
                if self.choices.is_searching() && interleaves(expr) =>
            {
                self.interleave(expr)
            }
            ExprKind::Binary(_, left, right)
            | ExprKind::Compare(_, left, right)
            | ExprKind::Offset { pointer: left, index: right, .. }
            | ExprKind::Distance(left, right) => self
                .operands(left, right, expr.span)
                .and_then(|(left, right)| self.apply_binary(expr, &left, &right)),
            ExprKind::Conditional(condition, then, otherwise) => {
                let holds = self.evaluate_first(condition)?.int(condition.span)? != 0;
                self.evaluate(if holds { then } else { otherwise })
            }
            ExprKind::Sequence(first, second) => {
                self.evaluate_first(first).and_then(|_| self.evaluate(second))
            }
            ExprKind::Call(callee, arguments) => self.evaluate_call(callee, arguments, expr.span),
            ExprKind::Aggregate(_) => self.aggregate(expr),
            ExprKind::Statements(block, value) => self.statement_expression(block, value.as_deref()),
        }
    }

    /// Evaluates what a sequence point follows.
    fn evaluate_first(&mut self, expr: &Expr) -> Step<Value> {
        let start = self.footprint.mark();
        let value = self.evaluate(expr)?;
        self.footprint.sequence_point(start);
        Ok(value)
    }

    fn zero(&mut self, expr: &Expr) -> Step<Value> {
        Ok(match expr.ty {
            CType::Void => Value::Void,
            CType::Int(_) => Value::Int(0),
            CType::Float(_) => Value::Float(0.0),
            CType::Pointer(_) => Value::Pointer(Pointer::NULL),
            _ => return self.aggregate(expr),
        })
    }

    #[inline(never)]
    fn load_place(&mut self, place: &Place) -> Step<Value> {
        let location = self.locate(place)?;
        if place.ty == CType::Void {
            return Ok(Value::Void);
        }
        self.load(&location, &place.ty, place.span)
    }

    #[inline(never)]
    pub(super) fn apply_unary(&mut self, expr: &Expr, operand: Value) -> Step<Value> {
        match (&expr.kind, &expr.ty) {
            (ExprKind::Unary(op, _), ty) => arithmetic::unary(*op, &operand, ty, expr.span),
            (ExprKind::Member(_, field), ty) => self.member(&operand, *field, ty, expr.span),
            (_, CType::Void) => Ok(Value::Void),
            (_, CType::Pointer(pointee)) => {
                self.memory.cast(operand.pointer(expr.span)?, pointee, expr.span).map(Value::Pointer)
            }
            (_, ty) => arithmetic::convert(operand, ty, expr.span),
        }
    }

    #[inline(never)]
    pub(super) fn apply_binary(&mut self, expr: &Expr, left: &Value, right: &Value) -> Step<Value> {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Binary(op, ..) => arithmetic::binary(*op, left, right, &expr.ty, span),
            ExprKind::Compare(op, ..) => Ok(Value::Int(self.compare(*op, left, right, span)?.into())),
            ExprKind::Offset { subtract, .. } => self.offset(left, right, *subtract, expr, Code::Pointer),
            ExprKind::Distance(pointer, _) => {
                let pointee = pointer.ty.pointee().unwrap_or(&CType::Void);
                self.memory.distance(left.pointer(span)?, right.pointer(span)?, pointee, span).map(Value::Int)
            }
            _ => malformed(span, "expected a binary operator"),
        }
    }

    fn compare(&mut self, op: CompareOp, left: &Value, right: &Value, span: Span) -> Step<bool> {
        let order = match (left, right) {
            (Value::Pointer(left), Value::Pointer(right))
                if matches!(op, CompareOp::Equal | CompareOp::NotEqual) =>
            {
                return Ok(self.pointers_equal(left, right, span) == (op == CompareOp::Equal));
            }
            (Value::Pointer(left), Value::Pointer(right)) => Some(self.memory.order(left, right, span)?),
            (Value::Float(left), Value::Float(right)) => left.partial_cmp(right),
            _ => Some(left.int(span)?.cmp(&right.int(span)?)),
        };
        Ok(op.holds(order))
    }

    /// The two sides of an assignment, which are unsequenced.
    fn sides<T>(
        &mut self,
        place: &Place,
        right: &Expr,
        span: Span,
        evaluate: impl FnOnce(&mut Self) -> Step<T>,
    ) -> Step<(Location, T)> {
        if is_fixed(place) || is_constant(right) {
            return Ok((self.locate(place)?, evaluate(self)?));
        }
        self.unsequenced(span, |machine| machine.locate(place), evaluate)
    }

    /// `place = value`
    #[inline(never)]
    fn assign(&mut self, place: &Place, value: &Expr, span: Span) -> Step<Value> {
        let start = self.footprint.mark();
        let (target, value) = match &value.kind {
            ExprKind::Load(source) if !value.ty.is_scalar() => {
                self.sides_of_copy(place, source, value, span)?
            }
            _ => self.sides(place, value, span, |machine| machine.evaluate(value))?,
        };
        self.finish_assignment(&target, place, value, start)
    }

    /// C11 6.5.16.1p3: the two structs of an assignment are the same one, or don't overlap.
    fn sides_of_copy(
        &mut self,
        place: &Place,
        source: &Place,
        load: &Expr,
        span: Span,
    ) -> Step<(Location, Value)> {
        let (target, (value, source)) = self.sides(place, load, span, |machine| {
            let location = machine.locate(source)?;
            Ok((machine.load(&location, &source.ty, source.span)?, location))
        })?;
        if let (Location::Memory(target), Location::Memory(source)) = (&target, &source)
            && target.allocation.id == source.allocation.id
            && (1..self.memory.size_of(&place.ty, span)?).contains(&target.offset.abs_diff(source.offset))
        {
            return fail(Code::Ownership, span, "the two sides of this assignment overlap");
        }
        Ok((target, value))
    }

    /// `place op= right`. C11 6.5.16.2p3 lets no call come between its load and its store, so the
    /// right-hand side is evaluated before the load.
    #[inline(never)]
    fn update(&mut self, place: &Place, value: &Expr, yields_old: bool, span: Span) -> Step<Value> {
        let Some(right) = right_hand_side(value) else { return malformed(span, "an update has no operator") };
        let start = self.footprint.mark();
        let (target, (right, right_accesses)) = self.sides(place, right, span, |machine| {
            let start = machine.footprint.mark();
            Ok((machine.evaluate(right)?, start..machine.footprint.mark()))
        })?;
        let old = self.load(&target, &place.ty, place.span)?;
        self.footprint.check_load(right_accesses)?;
        let new = self.recompute(value, &old, &right)?;
        let new = self.finish_assignment(&target, place, new, start)?;
        Ok(if yields_old { old } else { new })
    }

    /// The value of an update, from the values of `Current` and of the right-hand side.
    fn recompute(&mut self, expr: &Expr, current: &Value, right: &Value) -> Step<Value> {
        match &expr.kind {
            ExprKind::Current => Ok(current.clone()),
            ExprKind::Convert(inner) => {
                self.recompute(inner, current, right).and_then(|inner| self.apply_unary(expr, inner))
            }
            ExprKind::Binary(_, left, _) | ExprKind::Offset { pointer: left, .. } => {
                self.recompute(left, current, right).and_then(|left| self.apply_binary(expr, &left, right))
            }
            _ => malformed(expr.span, "the left operand of an update is not `Current`"),
        }
    }

    /// Stores `value`, and yields what the place then holds.
    fn finish_assignment(
        &mut self,
        target: &Location,
        place: &Place,
        value: Value,
        operands: Mark,
    ) -> Step<Value> {
        self.store(target, &place.ty, &value, place.span)?;
        self.footprint.check_store(operands)?;
        Ok(match (target, &place.ty, &value) {
            (Location::Memory(Site { bits: Some(bits), .. }), CType::Int(int), Value::Int(value)) => {
                Value::Int(truncate(*value, bits.width, *int))
            }
            _ => value,
        })
    }
}
