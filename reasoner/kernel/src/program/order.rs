//! Evaluation order: every order of an expression's calls and accesses must be right.

use sepal_specs::survey::{Effect, Surroundings};

use super::*;

/// The search through the orders of one full expression.
struct Orders<'u> {
    root: &'u Expr,
    /// How many more may be tried.
    budget: u32,
}

/// A path, and the operands that it has evaluated.
type Progress<'u> = (Goal, Known<'u>);

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    fn surroundings(&self) -> Surroundings<'u> {
        Surroundings { unit: self.unit(), calls: self.calls, body: self.stack.last().map(|it| it.body) }
    }

    /// **orders.** Every order of evaluation that could be told from another must be right.
    pub fn full_expression(&mut self, mut goal: Goal, expr: &'u Expr) -> Values<'u, S> {
        let hazards = self.surroundings().hazards_in(expr);
        if let Some(inner) = hazards.unmodelled {
            let what = "a statement expression with side effects, unsequenced with another operand,";
            return Err(unsupported(inner.span, what).into());
        }
        goal.frame.touches.clear();
        let outer = std::mem::replace(&mut self.hazards, hazards.pairs);
        let paths = match hazards.has_race {
            true => self.all_orders((goal, Known::default()), &[], &mut Orders { root: expr, budget: 512 }),
            false => self.evaluate(goal, expr),
        };
        self.hazards = outer;
        let mut paths = paths?;
        paths.iter_mut().for_each(|(goal, _)| goal.frame.touches.clear());
        self.join(paths, Juncture::Operator)
    }

    /// Runs one operator at a time, in every order that could make a difference. `asleep` are the loads
    /// that another order runs before the next effect.
    fn all_orders(&mut self, at: Progress<'u>, asleep: &[&'u Expr], all: &mut Orders<'u>) -> Values<'u, S> {
        let ((goal, known), root) = (at, all.root);
        if let Some(value) = known.get(root) {
            let message = "this expression can be evaluated in too many orders";
            let error = Diagnostic::error(Code::Limit, root.span, message).help("split it into statements");
            all.budget = all.budget.checked_sub(1).ok_or(error)?;
            return Ok(vec![(goal, value.clone())]);
        }
        let (mut ready, mut found) = (Vec::new(), Vec::new());
        known.runnable(root, &mut ready, &mut found);
        // What nothing can observe runs at once, when the least is known.
        let around = self.surroundings();
        if let Some(silent) = ready.iter().find(|expr| around.effect(expr, &known) == Effect::Silent) {
            return for_all(self.step(goal, silent, root, &known)?, |it| self.all_orders(it, asleep, all));
        }
        if ready.iter().any(|expr| matches!(expr.kind, ExprKind::Call(..) | ExprKind::Statements(..))) {
            found.into_iter().try_for_each(|place| self.check_found_early(goal.clone(), place, &known))?;
        }
        ready.retain(|next| !asleep.iter().any(|load| std::ptr::eq(*load, *next)));
        let mut asleep = asleep.to_vec();
        for_all(ready, |next| {
            let is_load = around.effect(next, &known) == Effect::Load;
            let still_asleep = if is_load { asleep.clone() } else { Vec::new() };
            asleep.extend(is_load.then_some(next));
            let paths = self.step(goal.clone(), next, root, &known)?;
            for_all(paths, |path| self.all_orders(path, &still_asleep, all))
        })
    }

    fn step(&mut self, goal: Goal, expr: &'u Expr, root: &Expr, known: &Known<'u>) -> Evaluated<'u, S> {
        let yields = |last: &Expr| known.with(expr, known.value(last).clone());
        Ok(match &expr.kind {
            ExprKind::Sequence(_, second) => vec![(goal, yields(second))],
            ExprKind::Conditional(of, then, otherwise) => match known.value(of).as_bool() {
                Some(is_true) => vec![(goal, yields(if is_true { then } else { otherwise }))],
                None => known.with_each(of, map_paths(self.turn(goal, known.value(of), of)?, Term::bool)),
            },
            // The value of a struct's assignment is its left side, which the compiler may read much later.
            ExprKind::Store(place, _) if matches!(expr.ty, CType::Record(_)) && !std::ptr::eq(expr, root) => {
                if let Some(at) = known.stored_at(expr) {
                    return Ok(known.with_each(expr, self.read(goal, at, &place.ty, place.span)?));
                }
                for_all(self.address_of(goal, place, known)?, |(goal, at)| {
                    let stored = self.access((goal, &Target::Memory(at.clone())), place, expr, known)?;
                    Evaluated::<S>::Ok(map_paths(stored, |_| known.with_store(expr, &at)))
                })?
            }
            _ => known.with_each(expr, self.apply(goal, expr, known)?),
        })
    }
}
