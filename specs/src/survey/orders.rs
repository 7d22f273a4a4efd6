//! An expression that is partly evaluated: which of its operators may run next, and what others could see of each.

use sepal_memmodel::ir::{Expr, ExprKind, Place};
use sepal_memmodel::operands::{needs_live_object, operands, place_operands};

use super::{Surroundings, found_before_calls};
use crate::Term;

/// The values of the operands that have been evaluated.
#[derive(Clone, Default)]
pub struct Known<'u> {
    values: im::Vector<(&'u Expr, Term)>,
    /// Assignments of structs that have stored at an address, and whose value is still to be read back.
    stored: im::Vector<(&'u Expr, Term)>,
}

impl<'u> Known<'u> {
    pub fn get(&self, expr: &Expr) -> Option<&Term> {
        self.values.iter().find(|(known, _)| std::ptr::eq(*known, expr)).map(|(_, value)| value)
    }

    pub fn value(&self, expr: &Expr) -> &Term {
        self.get(expr).expect("operands are evaluated before their operator")
    }

    pub fn stored_at(&self, expr: &Expr) -> Option<&Term> {
        self.stored.iter().find(|(stored, _)| std::ptr::eq(*stored, expr)).map(|(_, address)| address)
    }

    pub fn with_store(&self, expr: &'u Expr, address: &Term) -> Known<'u> {
        let mut known = self.clone();
        known.stored.push_front((expr, address.clone()));
        known
    }

    pub fn with(&self, expr: &'u Expr, value: Term) -> Known<'u> {
        let mut known = self.clone();
        known.values.push_front((expr, value));
        known
    }

    /// The same on each path, with the value that the expression has there.
    pub fn with_each<G>(&self, expr: &'u Expr, values: Vec<(G, Term)>) -> Vec<(G, Known<'u>)> {
        values.into_iter().map(|(path, value)| (path, self.with(expr, value))).collect()
    }
}

/// What an operator does that other operators could observe.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    Silent,
    Load,
    Other,
}

impl Surroundings<'_> {
    pub fn effect(&self, expr: &Expr, known: &Known) -> Effect {
        let in_memory = |place| self.register(place).is_none();
        match &expr.kind {
            _ if known.stored_at(expr).is_some() => Effect::Load,
            ExprKind::Load(place) if in_memory(place) => Effect::Load,
            ExprKind::Store(place, _) | ExprKind::Update { place, .. } if in_memory(place) => Effect::Other,
            ExprKind::Call(..) | ExprKind::Statements(..) => Effect::Other,
            _ if needs_live_object(expr) => Effect::Load,
            _ => Effect::Silent,
        }
    }
}

impl<'u> Known<'u> {
    /// The operators whose operands all have values. A conditional is one twice: to pick its branch, which
    /// replaces its condition's value by a constant, and to yield that branch's value. `found` gets the places that can
    /// be found already, though their access awaits a call.
    pub fn runnable(&self, expr: &'u Expr, ready: &mut Vec<&'u Expr>, found: &mut Vec<&'u Place>) {
        let mut awaited = match &expr.kind {
            ExprKind::Sequence(first, second) => {
                vec![if self.get(first).is_none() { &**first } else { second }]
            }
            ExprKind::Conditional(test, then, otherwise) => match self.get(test).and_then(Term::as_bool) {
                Some(is_true) => vec![if is_true { &**then } else { otherwise }],
                None => vec![&**test],
            },
            _ => operands(expr),
        };
        awaited.retain(|operand| self.get(operand).is_none());
        if awaited.is_empty() {
            ready.push(expr);
        } else {
            let is_known = |place: &&Place| place_operands(place).iter().all(|it| self.get(it).is_some());
            found.extend(found_before_calls(expr).into_iter().filter(is_known));
        }
        awaited.into_iter().for_each(|operand| self.runnable(operand, ready, found));
    }
}
