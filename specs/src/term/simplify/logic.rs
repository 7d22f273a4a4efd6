//! Rules for connectives and equality.
//!
//! Operands keep their order: the termination check reads earlier ones as guards of later ones.

use rustc_hash::FxHashSet;

use super::{arithmetic, data, flattened, operands, ordered, raw};
use crate::{Kind, Op, Sort, Term};

pub(super) fn not(operand: &Term) -> Option<Term> {
    match operand.kind() {
        Kind::Bool(value) => Some(Term::bool(!value)),
        Kind::App(Op::Not, inner) => Some(inner[0].clone()),
        Kind::App(Op::Lt, sides) => Some(raw(Op::Le, vec![sides[1].clone(), sides[0].clone()], &Sort::Bool)),
        Kind::App(Op::Le, sides) => Some(raw(Op::Lt, vec![sides[1].clone(), sides[0].clone()], &Sort::Bool)),
        _ => None,
    }
}

/// `And` or `Or`.
pub(super) fn junction(op: &Op, arguments: &[Term]) -> Term {
    let neutral = *op == Op::And;
    let (mut kept, mut seen) = (Vec::new(), FxHashSet::default());
    for operand in flattened(op, arguments) {
        if operand.as_bool() == Some(!neutral) {
            return operand.clone();
        }
        if operand.as_bool().is_none() && seen.insert(operand) {
            kept.push(operand.clone());
        }
    }
    match kept.len() {
        0 => Term::bool(neutral),
        1 => kept.remove(0),
        _ if kept.iter().filter_map(not).any(|opposite| seen.contains(&opposite)) => Term::bool(!neutral),
        _ => raw(op.clone(), kept, &Sort::Bool),
    }
}

pub(super) fn implies(premise: &Term, conclusion: &Term) -> Option<Term> {
    match (premise.as_bool(), conclusion.as_bool()) {
        (Some(true), _) => Some(conclusion.clone()),
        (Some(false), _) | (_, Some(true)) => Some(Term::bool(true)),
        (_, Some(false)) => Some(premise.negated()),
        _ => (premise == conclusion).then(|| Term::bool(true)),
    }
}

pub(super) fn ite(condition: &Term, then: &Term, otherwise: &Term) -> Option<Term> {
    if let Some(holds) = condition.as_bool() {
        return Some(if holds { then } else { otherwise }.clone());
    }
    if then == otherwise {
        return Some(then.clone());
    }
    if let Some([opposite]) = operands(condition, &Op::Not) {
        return Some(opposite.ite(otherwise, then));
    }
    let retest = |branch| operands(branch, &Op::Ite).filter(|parts| parts[0] == *condition);
    if let Some(inner) = retest(then) {
        return Some(condition.ite(&inner[1], otherwise));
    }
    if let Some(inner) = retest(otherwise) {
        return Some(condition.ite(then, &inner[2]));
    }
    match (then.as_bool(), otherwise.as_bool()) {
        (Some(true), _) => Some(condition.or(otherwise)),
        (Some(false), _) => Some(condition.negated().and(otherwise)),
        (_, Some(true)) => Some(condition.implies(then)),
        (_, Some(false)) => Some(condition.and(then)),
        _ => None,
    }
}

pub(super) fn equal(left: &Term, right: &Term) -> Term {
    if left == right {
        return Term::bool(true);
    }
    let decided = match left.sort() {
        Sort::Bool => [(left, right), (right, left)].into_iter().find_map(|(constant, other)| {
            constant.as_bool().map(|holds| if holds { other.clone() } else { other.negated() })
        }),
        Sort::Int | Sort::Rat => arithmetic::compare(&Op::Eq, left, right),
        Sort::Ptr => data::same_pointer(left, right),
        Sort::Seq(_) if left.length().equals(&right.length()).is_false() => Some(Term::bool(false)),
        _ => same_construction(left, right),
    };
    decided.unwrap_or_else(|| raw(Op::Eq, ordered(left, right), &Sort::Bool))
}

fn same_construction(left: &Term, right: &Term) -> Option<Term> {
    let ((op, these), (other, those)) = (left.as_app()?, right.as_app()?);
    match (op, other) {
        (Op::Construct(a), Op::Construct(b)) if a != b => Some(Term::bool(false)),
        (Op::Construct(_), Op::Construct(_)) | (Op::Record, Op::Record) | (Op::SeqLit, Op::SeqLit) => {
            Some(Term::all(these.iter().zip(those).map(|(this, that)| this.equals(that))))
        }
        _ => None,
    }
}

pub(super) fn all_different(arguments: &[Term]) -> Option<Term> {
    match arguments {
        [] | [_] => Some(Term::bool(true)),
        [left, right] => Some(left.differs(right)),
        _ => (arguments.iter().collect::<FxHashSet<_>>().len() < arguments.len()).then(|| Term::bool(false)),
    }
}
