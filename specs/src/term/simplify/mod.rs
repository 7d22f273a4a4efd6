//! Rewrites that hold for all values, applied as terms are built.
//!
//! Operands are already simplified, so each rule looks only a level or two down. A rule may not
//! change which out-of-range access an unknown value comes from: `s[i := x][j]` is not `s[j]`
//! unless `j` is known to be in range.

mod arithmetic;
mod bounds;
mod collections;
mod data;
mod linear;
mod logic;

pub use linear::Linear;

use super::{Binder, Binding, Domain, Kind, Op, Term};
use crate::Sort;

pub(super) fn app(op: Op, arguments: Vec<Term>, sort: Sort) -> Term {
    rewrite(&op, &arguments, &sort).unwrap_or_else(|| raw(op, arguments, &sort))
}

fn rewrite(op: &Op, arguments: &[Term], sort: &Sort) -> Option<Term> {
    match (op, arguments) {
        (Op::Not, [operand]) => logic::not(operand),
        (Op::And | Op::Or, _) => Some(logic::junction(op, arguments)),
        (Op::Implies, [premise, conclusion]) => logic::implies(premise, conclusion),
        (Op::Ite, [condition, then, otherwise]) => logic::ite(condition, then, otherwise),
        (Op::Eq, [left, right]) => Some(logic::equal(left, right)),
        (Op::AllDifferent, _) => logic::all_different(arguments),
        (Op::Lt | Op::Le, [left, right]) => arithmetic::compare(op, left, right),
        (Op::Add, _) => Some(Linear::sum(arguments).term(sort)),
        (Op::Mul, _) => Some(arithmetic::product(arguments, sort)),
        (Op::Div, [dividend, divisor]) => arithmetic::quotient(dividend, divisor),
        (Op::Rem, [dividend, divisor]) => arithmetic::remainder(dividend, divisor),
        (Op::ToRat, [whole]) => whole.as_int().map(|value| Term::rat(value.clone().into())),
        (Op::Wrap(int), [value]) => arithmetic::wrap(*int, value),
        (Op::BitAnd | Op::BitOr | Op::BitXor, [left, right]) => Some(arithmetic::bitwise(op, left, right)),
        (Op::Shl | Op::Shr, [value, count]) => arithmetic::shift(op, value, count),
        (Op::PtrAdd { .. }, [pointer, index]) => data::pointer_add(op, pointer, index),
        (Op::Block, [pointer]) => data::block(pointer),
        (Op::Offset, [pointer]) => data::offset(pointer),
        (Op::Record, _) => data::record(arguments, sort),
        (Op::Field(index), [record]) => data::field(*index, record),
        (Op::WithField(index), [record, value]) => data::with_field(*index, record, value),
        (Op::Is(constructor), [value]) => data::is(*constructor, value),
        (Op::Select(constructor, index), [value]) => {
            operands(value, &Op::Construct(*constructor)).map(|fields| fields[*index as usize].clone())
        }
        (Op::Apply, [function, arguments @ ..]) => match function.as_app()? {
            (Op::Closure(id), _) => Some(app(Op::Call(*id, [].into()), arguments.to_vec(), sort.clone())),
            _ => None,
        },
        _ => collections::rewrite(op, arguments, sort),
    }
}

pub(super) fn bind(binding: Binding, sort: Sort) -> Term {
    rewrite_binding(&binding, &sort).unwrap_or_else(|| Term::raw(Kind::Bind(binding), sort))
}

fn rewrite_binding(Binding { binder, var, domain, body }: &Binding, sort: &Sort) -> Option<Term> {
    let is_empty = match domain {
        Domain::All => false,
        Domain::Range(low, high) => high.at_most(low).is_true(),
        Domain::Set(set) => operands(set, &Op::Empty).is_some(),
    };
    match (binder, domain) {
        (Binder::Forall, _) => (is_empty || body.is_true()).then(|| Term::bool(true)),
        (Binder::Exists, _) => (is_empty || body.is_false()).then(|| Term::bool(false)),
        (Binder::Collect, Domain::Range(..)) if is_empty => Some(raw(Op::SeqLit, vec![], sort)),
        (Binder::Collect, Domain::Range(low, high)) => match operands(body, &Op::Index)? {
            [source, index] if source.sort() == sort && index.as_var() == Some(var) => {
                let is_whole = *low == Term::int(0) && *high == source.length();
                (is_whole && !source.mentions(var.id)).then(|| source.clone())
            }
            _ => None,
        },
        (Binder::Collect, _) => is_empty.then(|| raw(Op::Empty, vec![], sort)),
    }
}

fn raw(op: Op, arguments: Vec<Term>, sort: &Sort) -> Term {
    Term::raw(Kind::App(op, arguments), sort.clone())
}

/// The operands of `term`, if it applies `op`.
fn operands<'t>(term: &'t Term, op: &Op) -> Option<&'t [Term]> {
    term.as_app().filter(|(applied, _)| *applied == op).map(|(_, arguments)| arguments)
}

/// The operands, with those that themselves apply `op` replaced by their own.
fn flattened<'t>(op: &'t Op, arguments: &'t [Term]) -> impl Iterator<Item = &'t Term> {
    arguments.iter().flat_map(move |term| operands(term, op).unwrap_or(std::slice::from_ref(term)))
}

fn is_number(term: &Term) -> bool {
    matches!(term.kind(), Kind::Int(_) | Kind::Rat(_))
}

/// The operands of a symmetric operator in their canonical order, in which constants come last.
fn ordered(left: &Term, right: &Term) -> Vec<Term> {
    let key = |term| (Term::var_limit(term) == 0, is_number(term), term);
    if key(left) <= key(right) {
        vec![left.clone(), right.clone()]
    } else {
        vec![right.clone(), left.clone()]
    }
}
