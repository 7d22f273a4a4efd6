//! The locals of a loop that only count up or only count down, as its text shows them.

use sepal_memmodel::ir::{BinaryOp, CompareOp, Expr, ExprKind, LocalId, Loop, PlaceKind};
use sepal_memmodel::survey::assigned_in;
use sepal_memmodel::walk::{Node, walk_loop};

pub(super) struct Counter<'a> {
    pub local: LocalId,
    pub rises: bool,
    /// A constant, or a local that the loop doesn't assign, at which the condition stops the counter.
    pub limit: Option<&'a Expr>,
}

pub(super) fn counters(repeat: &Loop) -> Vec<Counter<'_>> {
    let assigned = assigned_in(repeat);
    let counter = |local: &LocalId| {
        let steps = steps_of(*local, repeat)?;
        let rises = steps.iter().all(|step| *step > 0);
        let is_fixed = |limit: &&Expr| match loaded(limit) {
            Some(other) => !assigned.contains(&other),
            None => matches!(unconverted(limit).kind, ExprKind::Int(_)),
        };
        let limit = repeat.condition.as_ref().and_then(|condition| limit_in(condition, *local, rises));
        let limit = limit.filter(is_fixed).filter(|_| matches!(steps[..], [1 | -1]) && repeat.tests_first);
        (rises || steps.iter().all(|step| *step < 0)).then_some(Counter { local: *local, rises, limit })
    };
    assigned.iter().filter_map(counter).collect()
}

/// What each assignment adds to the local; absent if one does anything else.
fn steps_of(local: LocalId, repeat: &Loop) -> Option<Vec<i128>> {
    let mut steps = Vec::new();
    walk_loop(repeat, &mut |node| {
        if let Node::Expr(Expr {
            kind: ExprKind::Store(place, value) | ExprKind::Update { place, value, .. },
            ..
        }) = node
            && matches!(place.kind, PlaceKind::Local(id) if id == local)
        {
            steps.push(step(value, local));
        }
    });
    steps.into_iter().collect()
}

fn step(value: &Expr, local: LocalId) -> Option<i128> {
    let ExprKind::Binary(op, old, amount) = &unconverted(value).kind else { return None };
    let is_own = matches!(unconverted(old).kind, ExprKind::Current) || loaded(old) == Some(local);
    match (op, &unconverted(amount).kind) {
        (BinaryOp::Add, ExprKind::Int(amount)) if is_own => Some(*amount),
        (BinaryOp::Subtract, ExprKind::Int(amount)) if is_own => Some(-amount),
        _ => None,
    }
}

fn limit_in(condition: &Expr, local: LocalId, rises: bool) -> Option<&Expr> {
    let (towards, away) =
        if rises { (CompareOp::Less, CompareOp::Greater) } else { (CompareOp::Greater, CompareOp::Less) };
    match &unconverted(condition).kind {
        // The left of `&&`.
        ExprKind::Conditional(first, _, otherwise) if matches!(otherwise.kind, ExprKind::Int(0)) => {
            limit_in(first, local, rises)
        }
        ExprKind::Compare(op, left, right) if loaded(left) == Some(local) => {
            [towards, CompareOp::NotEqual].contains(op).then_some(right)
        }
        ExprKind::Compare(op, left, right) if loaded(right) == Some(local) => {
            [away, CompareOp::NotEqual].contains(op).then_some(left)
        }
        _ => None,
    }
}

pub(super) fn unconverted(expr: &Expr) -> &Expr {
    if let ExprKind::Convert(inner) = &expr.kind { unconverted(inner) } else { expr }
}

/// The local that the expression reads, if that is all it does.
pub(super) fn loaded(expr: &Expr) -> Option<LocalId> {
    let ExprKind::Load(place) = &unconverted(expr).kind else { return None };
    if let PlaceKind::Local(local) = place.kind { Some(local) } else { None }
}
