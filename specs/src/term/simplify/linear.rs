//! The normal form of sums.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::{flattened, operands, raw};
use crate::{Kind, Op, Sort, Term};

/// `c1 * t1 + ... + cn * tn + constant`, where no `t` is a number, a sum or a multiple.
///
/// As a term it is an `Add` with the constant last, and each multiple is a `Mul` with its
/// coefficient first.
#[derive(Clone, Debug)]
pub struct Linear {
    /// Sorted by term, with no coefficient zero.
    pub summands: Vec<(Term, BigRational)>,
    pub constant: BigRational,
}

impl Linear {
    pub fn of(term: &Term) -> Linear {
        Linear::sum(std::slice::from_ref(term))
    }

    pub fn difference(left: &Term, right: &Term) -> Linear {
        let mut linear = Linear::of(right).scaled(&-BigRational::one());
        linear.add(std::slice::from_ref(left));
        linear
    }

    pub(super) fn sum(terms: &[Term]) -> Linear {
        let mut linear = Linear { summands: Vec::new(), constant: BigRational::zero() };
        linear.add(terms);
        linear
    }

    fn add(&mut self, terms: &[Term]) {
        for term in flattened(&Op::Add, terms) {
            if let Some(value) = number(term) {
                self.constant = plus(&self.constant, &value);
                continue;
            }
            let (atom, coefficient) = split_coefficient(term);
            match self.summands.binary_search_by(|(other, _)| other.compare(&atom)) {
                Ok(at) => self.summands[at].1 = plus(&self.summands[at].1, &coefficient),
                Err(at) => self.summands.insert(at, (atom, coefficient)),
            }
        }
        self.summands.retain(|(_, coefficient)| !coefficient.is_zero());
    }

    #[must_use]
    pub fn scaled(mut self, factor: &BigRational) -> Linear {
        if factor.is_zero() {
            self.summands.clear();
        }
        for value in self.summands.iter_mut().map(|(_, value)| value).chain([&mut self.constant]) {
            *value = times(value, factor);
        }
        self
    }

    /// Whether the constant and every coefficient are whole.
    pub fn is_integral(&self) -> bool {
        self.constant.is_integer() && self.summands.iter().all(|(_, value)| value.is_integer())
    }

    /// For the sort `Int`, the sum must be integral.
    pub fn term(&self, sort: &Sort) -> Term {
        let literal = |value: &BigRational| match sort {
            Sort::Rat => Term::rat(value.clone()),
            _ => Term::int(value.numer().clone()),
        };
        let multiple = |(atom, coefficient): &(Term, BigRational)| {
            if coefficient.is_one() {
                return atom.clone();
            }
            let factors = flattened(&Op::Mul, std::slice::from_ref(atom)).cloned();
            raw(Op::Mul, [literal(coefficient)].into_iter().chain(factors).collect(), sort)
        };
        let mut terms: Vec<_> = self.summands.iter().map(multiple).collect();
        if terms.is_empty() || !self.constant.is_zero() {
            terms.push(literal(&self.constant));
        }
        if terms.len() == 1 { terms.remove(0) } else { raw(Op::Add, terms, sort) }
    }
}

pub(super) fn number(term: &Term) -> Option<BigRational> {
    match term.kind() {
        Kind::Int(value) => Some(whole(value.clone())),
        Kind::Rat(value) => Some(value.clone()),
        _ => None,
    }
}

fn split_coefficient(term: &Term) -> (Term, BigRational) {
    if let Some([first, factors @ ..]) = operands(term, &Op::Mul)
        && let Some(coefficient) = number(first)
    {
        return match factors {
            [atom] => (atom.clone(), coefficient),
            _ => (raw(Op::Mul, factors.to_vec(), term.sort()), coefficient),
        };
    }
    (term.clone(), BigRational::one())
}

fn whole(value: BigInt) -> BigRational {
    BigRational::new_raw(value, BigInt::one())
}

// Nearly all numbers are whole, and `BigRational`'s own operators take a gcd even then.
fn plus(left: &BigRational, right: &BigRational) -> BigRational {
    if left.is_integer() && right.is_integer() { whole(left.numer() + right.numer()) } else { left + right }
}

pub(super) fn times(left: &BigRational, right: &BigRational) -> BigRational {
    if left.is_integer() && right.is_integer() { whole(left.numer() * right.numer()) } else { left * right }
}
