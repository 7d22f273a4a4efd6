//! Comparisons of rationals, with the denominators cleared.

use num_traits::Signed;
use sepal_specs::{Kind, Linear, Op, Sort, Term};

use super::arithmetic::{multiplied_out, rational_product};
use crate::symbols::{app, operands, same, sum};

/// How deeply operators and names are looked into.
const DEPTH: u32 = 8;

struct Clearing<'n> {
    /// Pairs of terms that may be equal; the second is used for the first.
    names: &'n [(Term, Term)],
    conditions: Vec<Term>,
    has_quotient: bool,
}

/// What a comparison with quotients in it says about polynomials.
pub fn cleared(comparison: &Term, names: &[(Term, Term)]) -> Option<Term> {
    let (op, [left, right]) = comparison.as_app()? else { return None };
    let mut clearing = Clearing { names, conditions: Vec::new(), has_quotient: false };
    let (gap, scale) = clearing.fraction(&right.minus(left), DEPTH);
    if !clearing.has_quotient {
        return None;
    }
    let meaning = if *op == Op::Eq {
        sign_test(op, &gap)
    } else {
        let opposite = Term::number(0, &Sort::Rat).minus(&gap);
        sign_test(&Op::Lt, &scale).ite(&sign_test(op, &gap), &sign_test(op, &opposite))
    };
    Some(Term::all(clearing.conditions).implies(&same(comparison, &meaning)))
}

/// `0 op value`, multiplied out so that terms cancel, and on integers if it is about those.
fn sign_test(op: &Op, value: &Term) -> Term {
    let value = expanded(value);
    let value = as_whole(&value).unwrap_or(value);
    let summands = operands(&value, &Op::Add).unwrap_or(std::slice::from_ref(&value));
    let is_negative = |it: &Term| Linear::of(it).summands.first().is_some_and(|(_, by)| by.is_negative());
    let (negative, positive): (Vec<_>, Vec<_>) = summands.iter().cloned().partition(is_negative);
    let sort = value.sort();
    app(op.clone(), &[&Term::number(0, sort).minus(&sum(negative, sort)), &sum(positive, sort)], Sort::Bool)
}

fn expanded(term: &Term) -> Term {
    let Some((op @ (Op::Add | Op::Mul), parts)) = term.as_app() else { return term.clone() };
    let parts: Vec<_> = parts.iter().map(expanded).collect();
    let expansion = if *op == Op::Mul { multiplied_out(&parts, term.sort()) } else { None };
    expansion.unwrap_or_else(|| Term::app(op.clone(), parts, term.sort().clone()))
}

/// The integer that converts to this rational, if that is evident.
fn as_whole(term: &Term) -> Option<Term> {
    match term.kind() {
        Kind::Rat(value) if value.is_integer() => Some(Term::int(value.to_integer())),
        Kind::App(Op::ToRat, whole) => Some(whole[0].clone()),
        Kind::App(op @ (Op::Add | Op::Mul), parts) => {
            Some(Term::app(op.clone(), parts.iter().map(as_whole).collect::<Option<_>>()?, Sort::Int))
        }
        _ => None,
    }
}

impl Clearing<'_> {
    /// A numerator and a denominator, which is not zero under `conditions`.
    fn fraction(&mut self, term: &Term, depth: u32) -> (Term, Term) {
        let (nothing, unit) = (Term::number(0, &Sort::Rat), Term::number(1, &Sort::Rat));
        let Some(depth) = depth.checked_sub(1) else { return (term.clone(), unit) };
        if let Some(summands) = operands(term, &Op::Add) {
            return summands.iter().fold((nothing, unit), |(a, b), summand| {
                match self.fraction(summand, depth) {
                    (c, d) if d == b => (a.plus(&c), b),
                    (c, d) => (a.times(&d).plus(&c.times(&b)), b.times(&d)),
                }
            });
        }
        if let Some(factors) = operands(term, &Op::Mul) {
            return factors.iter().fold((unit.clone(), unit), |(a, b), factor| {
                let (c, d) = self.fraction(factor, depth);
                (a.times(&c), b.times(&d))
            });
        }
        if let Some(value) = operands(term, &Op::ToRat).and_then(|whole| rational_product(&whole[0])) {
            return self.fraction(&value, depth);
        }
        if let Some([dividend, divisor]) = operands(term, &Op::Div) {
            let ((a, b), (c, d)) = (self.fraction(dividend, depth), self.fraction(divisor, depth));
            self.conditions.push(sign_test(&Op::Eq, &c).negated());
            self.has_quotient = true;
            return (a.times(&d), b.times(&c));
        }
        match self.names.iter().find(|(name, _)| name == term) {
            Some((name, value)) => {
                self.conditions.push(name.equals(value));
                self.fraction(value, depth)
            }
            None => (term.clone(), unit),
        }
    }
}
