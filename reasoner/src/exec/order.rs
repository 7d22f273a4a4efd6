//! Evaluation order: every order of an expression's calls and accesses must be right.

use sepal_memmodel::ctype::CType;
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::ir::{Expr, ExprKind, Place};
use sepal_specs::Term;

use super::expr::{Known, found_before_calls, operands, place_operands};
use super::hazards::needs_live_object;
use super::join::FEW_PATHS;
use super::survey::unsupported;
use super::{Checked, Executor};
use crate::entail::{for_paths, map_paths};
use crate::state::{Paths, State, Target};

/// What an operator does that other operators could observe.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Event {
    Silent,
    Load,
    Other,
}

impl<'a> Executor<'a> {
    pub(super) fn full_expression(&mut self, mut state: State, expr: &'a Expr) -> Checked<Paths<Term>> {
        let hazards = self.hazards_in(expr);
        if let Some(inner) = hazards.unmodelled {
            return Err(unsupported(
                inner.span,
                "a statement expression with side effects, unsequenced with another operand,",
            )
            .into());
        }
        state.touches.clear();
        let outer = std::mem::replace(&mut self.hazards, hazards.pairs);
        let paths = if hazards.has_race {
            let mut budget = 512;
            self.all_orders(state, expr, Known::default(), &[], &mut budget)
        } else {
            self.evaluate(state, expr)
        };
        self.hazards = outer;
        let mut paths = paths?;
        paths.iter_mut().for_each(|(state, _)| state.touches.clear());
        self.join(paths, 4 * FEW_PATHS)
    }

    /// Runs one operator at a time, in every order that could make a difference. `asleep` are the loads
    /// that another order runs before the next effect.
    fn all_orders(
        &mut self,
        state: State,
        root: &'a Expr,
        known: Known<'a>,
        asleep: &[&'a Expr],
        budget: &mut u32,
    ) -> Checked<Paths<Term>> {
        if let Some(value) = known.get(root) {
            let message = "this expression can be evaluated in too many orders";
            *budget = budget.checked_sub(1).ok_or_else(|| {
                Diagnostic::error(Code::Limit, root.span, message).help("split it into statements")
            })?;
            return Ok(vec![(state, value.clone())]);
        }
        let (mut ready, mut found) = (Vec::new(), Vec::new());
        runnable(root, &known, &mut ready, &mut found);
        // What nothing can observe runs at once, when the least is known.
        if let Some(silent) = ready.iter().find(|expr| self.event(expr, &known) == Event::Silent) {
            return for_paths(self.step(state, silent, root, &known)?, |state, known| {
                self.all_orders(state, root, known, asleep, budget)
            });
        }
        if ready.iter().any(|expr| matches!(expr.kind, ExprKind::Call(..) | ExprKind::Statements(..))) {
            found.into_iter().try_for_each(|place| self.check_found_early(state.clone(), place, &known))?;
        }
        let (mut paths, mut asleep) = (Vec::new(), asleep.to_vec());
        for next in ready {
            if asleep.iter().any(|load| std::ptr::eq(*load, next)) {
                continue;
            }
            let is_load = self.event(next, &known) == Event::Load;
            let still_asleep = if is_load { &asleep[..] } else { &[] };
            paths.extend(for_paths(self.step(state.clone(), next, root, &known)?, |state, known| {
                self.all_orders(state, root, known, still_asleep, budget)
            })?);
            asleep.extend(is_load.then_some(next));
        }
        Ok(paths)
    }

    fn event(&self, expr: &Expr, known: &Known) -> Event {
        match &expr.kind {
            _ if known.has_stored(expr) => Event::Load,
            ExprKind::Load(place) if self.register(place).is_none() => Event::Load,
            ExprKind::Store(place, _) | ExprKind::Update { place, .. } if self.register(place).is_none() => {
                Event::Other
            }
            ExprKind::Call(..) | ExprKind::Statements(..) => Event::Other,
            _ if needs_live_object(expr) => Event::Load,
            _ => Event::Silent,
        }
    }

    fn step(
        &mut self,
        state: State,
        expr: &'a Expr,
        root: &Expr,
        known: &Known<'a>,
    ) -> Checked<Paths<Known<'a>>> {
        let last = match &expr.kind {
            ExprKind::Sequence(_, second) => second,
            ExprKind::Conditional(condition, then, otherwise) => match known.value(condition).as_bool() {
                Some(is_true) => {
                    if is_true {
                        then
                    } else {
                        otherwise
                    }
                }
                None => {
                    return Ok(map_paths(self.turn(state, known.value(condition), condition), |is_true| {
                        known.with(condition, Term::bool(is_true))
                    }));
                }
            },
            // The value of a struct's assignment is its left side, which the compiler may read much later.
            ExprKind::Store(place, _) if known.has_stored(expr) => {
                return for_paths(self.target(state, place, known)?, |state, target| {
                    let Target::Memory(address) = target else { unreachable!("a struct is in memory") };
                    let values = self.read(state, &address, &place.ty, place.span)?;
                    Ok(map_paths(values, |value| known.with(expr, value)))
                });
            }
            ExprKind::Store(..) if matches!(expr.ty, CType::Record(_)) && !std::ptr::eq(expr, root) => {
                let mut stored = known.clone();
                stored.stored.push_back(expr);
                return Ok(map_paths(self.apply(state, expr, known)?, |_| stored.clone()));
            }
            _ => return Ok(map_paths(self.apply(state, expr, known)?, |value| known.with(expr, value))),
        };
        Ok(vec![(state, known.with(expr, known.value(last).clone()))])
    }
}

/// The operators whose operands all have values. A conditional is one twice: to pick its branch, which
/// replaces its condition's value by a constant, and to yield that branch's value. `found` gets the places that can
/// be found already, though their access awaits a call.
fn runnable<'a>(expr: &'a Expr, known: &Known, ready: &mut Vec<&'a Expr>, found: &mut Vec<&'a Place>) {
    let mut awaited = match &expr.kind {
        ExprKind::Sequence(first, second) => vec![if known.get(first).is_none() { &**first } else { second }],
        ExprKind::Conditional(condition, then, otherwise) => {
            match known.get(condition).and_then(Term::as_bool) {
                Some(is_true) => vec![if is_true { &**then } else { otherwise }],
                None => vec![&**condition],
            }
        }
        _ => operands(expr),
    };
    awaited.retain(|operand| known.get(operand).is_none());
    if awaited.is_empty() {
        ready.push(expr);
    } else {
        let is_known =
            |place: &&Place| place_operands(place).iter().all(|operand| known.get(operand).is_some());
        found.extend(found_before_calls(expr).into_iter().filter(is_known));
    }
    awaited.into_iter().for_each(|operand| runnable(operand, known, ready, found));
}
