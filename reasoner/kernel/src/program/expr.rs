//! Expressions.

use sepal_specs::survey::{found_before_calls, has_call};

use super::access::Located;
use super::*;

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    /// Evaluates an expression in which the order of evaluation changes no value.
    pub fn evaluate(&mut self, goal: Goal, expr: &'u Expr) -> Values<'u, S> {
        match &expr.kind {
            ExprKind::Conditional(condition, then, otherwise) => {
                let paths = self.evaluate(goal, condition)?;
                let turns = for_all(paths, |(goal, value)| self.turn(goal, &value, condition))?;
                let take = |(goal, is_true)| self.evaluate(goal, if is_true { then } else { otherwise });
                let paths = for_all(turns, take)?;
                self.join(paths, Juncture::Branches)
            }
            ExprKind::Sequence(first, second) => {
                for_all(self.evaluate(goal, first)?, |(goal, _)| self.evaluate(goal, second))
            }
            _ => {
                for place in found_before_calls(expr) {
                    for (goal, known) in self.evaluate_operands(goal.clone(), place_operands(place))? {
                        self.check_found_early(goal, place, &known)?;
                    }
                }
                let paths = self.evaluate_operands(goal, operands(expr))?;
                let paths = for_all(paths, |(goal, known)| self.apply(goal, expr, &known))?;
                self.join(paths, Juncture::Operator)
            }
        }
    }

    /// A call may not return, so no operand can rely on what a call beside it ensures.
    pub fn evaluate_operands(&mut self, goal: Goal, mut all: Vec<&'u Expr>) -> Evaluated<'u, S> {
        let has_others = all.len() > 1;
        let calling: Vec<_> = all.extract_if(.., |operand| has_others && has_call(operand)).collect();
        for operand in calling.iter().skip(1) {
            self.evaluate(goal.clone(), operand)?;
        }
        all.into_iter().chain(calling).try_fold(vec![(goal, Known::default())], |paths, operand| {
            for_all(paths, |(goal, known)| Ok(known.with_each(operand, self.evaluate(goal, operand)?)))
        })
    }

    /// Runs the expression's own operator, on the values of its operands.
    pub fn apply(&mut self, goal: Goal, expr: &'u Expr, known: &Known<'u>) -> Values<'u, S> {
        work::spend(10 * work::STEPS_PER_VISIT);
        let value = match &expr.kind {
            ExprKind::Int(value) if expr.ty == CType::Int(IntType::Bool) => Term::bool(*value != 0),
            ExprKind::Int(value) => Term::int(*value),
            ExprKind::Float(value) => Term::app(Op::Float(value.to_bits()), vec![], Sort::Opaque),
            ExprKind::Zero => self.zero_value(&expr.ty),
            ExprKind::FunctionAddress(id) => self.function_address(*id, expr)?,
            ExprKind::Address(of) | ExprKind::Decay(of) => return self.address(goal, of, known, expr),
            ExprKind::Load(place) | ExprKind::Store(place, _) | ExprKind::Update { place, .. } => {
                let targets = self.target(goal, place, known)?;
                return for_all(targets, |(goal, target)| self.access((goal, &target), place, expr, known));
            }
            ExprKind::Unary(..)
            | ExprKind::Binary(..)
            | ExprKind::Compare(..)
            | ExprKind::Offset { .. }
            | ExprKind::Distance(..)
            | ExprKind::Convert(_) => return Ok(vec![self.compute(goal, expr, known)?]),
            ExprKind::Call(to, with) => {
                let (first, paths) = (self.symbol_mark(), self.call(goal, expr, (to, with), known)?);
                self.strategy.notice(Event::Called(&paths, first, expr.span));
                return Ok(paths);
            }
            ExprKind::Aggregate(members) => self.aggregate(&goal, &expr.ty, members, known),
            ExprKind::Member(record, field) => {
                let value = known.value(record).field(field.index);
                return Ok(vec![(goal.assuming(fits_field(self.records().field(*field), &value)), value)]);
            }
            ExprKind::Statements(block, value) => {
                let touches = goal.frame.touches.clone();
                let mut paths = self.run_block(block, value.as_deref(), vec![goal])?;
                paths.iter_mut().for_each(|(goal, _)| goal.frame.touches = touches.clone());
                return Ok(paths);
            }
            ExprKind::Current | ExprKind::Conditional(..) | ExprKind::Sequence(..) => {
                unreachable!("the caller takes these apart")
            }
        };
        Ok(vec![(goal, value)])
    }

    /// Loads, stores or updates a place that has been found.
    pub fn access(&mut self, at: Located, place: &Place, expr: &'u Expr, known: &Known<'u>) -> Values<'u, S> {
        let (goal, target) = at;
        match &expr.kind {
            ExprKind::Store(_, value) => self.store((goal, target), known.value(value), place, expr),
            ExprKind::Update { value, yields_old, .. } => {
                for_all(self.load((goal, target), place, expr)?, |(goal, old)| {
                    let paths = self.recompute(goal, value, known, &old)?;
                    let stored = for_all(paths, |(goal, new)| self.store((goal, target), &new, place, expr))?;
                    Ok(map_paths(stored, |new| if *yields_old { old.clone() } else { new }))
                })
            }
            _ => self.load((goal, target), place, expr),
        }
    }

    /// The new value of an `Update`, from the old one.
    fn recompute(&mut self, goal: Goal, expr: &'u Expr, known: &Known<'u>, old: &Term) -> Values<'u, S> {
        let current = matches!(expr.kind, ExprKind::Current).then_some(old);
        if let Some(value) = current.or_else(|| known.get(expr)) {
            return Ok(vec![(goal, value.clone())]);
        }
        let paths = operands(expr).into_iter().try_fold(vec![(goal, known.clone())], |paths, it| {
            for_all(paths, |(goal, known)| Ok(known.with_each(it, self.recompute(goal, it, &known, old)?)))
        })?;
        for_all(paths, |(goal, known)| self.apply(goal, expr, &known))
    }

    fn aggregate(&mut self, goal: &Goal, ty: &CType, members: &[(u64, Expr)], known: &Known) -> Term {
        let (zero, values) = (self.zero_value(ty), members.iter().map(|(at, it)| (*at, known.value(it))));
        match (ty, zero.sort()) {
            (CType::Array(_, Some(length)), Sort::Seq(element)) if members.len() as u64 == *length => {
                Term::seq(values.map(|(_, value)| value.clone()).collect(), (**element).clone())
            }
            (_, Sort::Seq(_)) => values.fold(zero, |array, (at, value)| array.updated(&Term::int(at), value)),
            (&CType::Record(record), _) => values.fold(zero, |whole, (at, value)| {
                let field = FieldId { record, index: at as u32 };
                let value = self.stored_in(goal, field, value);
                match self.records()[record].is_union {
                    true => self.union_holding(field, &value),
                    false => whole.with_field(field.index, &value),
                }
            }),
            _ => zero,
        }
    }
}
