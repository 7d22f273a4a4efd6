//! What the shape of an integer term says about its value.

use num_traits::ToPrimitive;

use super::Linear;
use crate::{Kind, Op, Sort, Term};

/// Inclusive; `None` is no bound.
#[derive(Clone, Copy, Default)]
pub(super) struct Bounds {
    pub low: Option<i128>,
    pub high: Option<i128>,
}

/// Terms share subterms, so a search with no limit could take exponential time.
const DEPTH: u32 = 3;

impl Bounds {
    pub fn of(term: &Term) -> Bounds {
        Bounds::to_depth(term, DEPTH)
    }

    pub fn of_sum(linear: &Linear) -> Bounds {
        let exact = |value: &num_rational::BigRational| value.numer().to_i128();
        let constant = exact(&linear.constant);
        linear.summands.iter().fold(Bounds { low: constant, high: constant }, |sum, (atom, coefficient)| {
            sum.plus(Bounds::of(atom).scaled(exact(coefficient)))
        })
    }

    pub fn is_within(self, low: i128, high: i128) -> bool {
        self.is_at_least(low) && self.is_at_most(high)
    }

    pub fn is_at_least(self, limit: i128) -> bool {
        self.low.is_some_and(|low| low >= limit)
    }

    pub fn is_at_most(self, limit: i128) -> bool {
        self.high.is_some_and(|high| high <= limit)
    }

    fn between(low: i128, high: i128) -> Bounds {
        Bounds { low: Some(low), high: Some(high) }
    }

    fn to_depth(term: &Term, depth: u32) -> Bounds {
        let inner = |term| Bounds::to_depth(term, depth - 1);
        let constant = |term: &Term| term.as_int().and_then(ToPrimitive::to_i128);
        match term.kind() {
            Kind::Int(_) => Bounds { low: constant(term), high: constant(term) },
            Kind::App(op, arguments) if depth > 0 && *term.sort() == Sort::Int => {
                match (op, &arguments[..]) {
                    (Op::Len | Op::Size, _) => Bounds { low: Some(0), high: None },
                    (Op::Wrap(int), _) => Bounds::between(int.min_value(), int.max_value()),
                    (Op::Add, _) => arguments.iter().map(inner).fold(Bounds::between(0, 0), Bounds::plus),
                    (Op::Mul, [factor, atom]) => inner(atom).scaled(constant(factor)),
                    (Op::Ite, [_, then, otherwise]) => {
                        let (a, b) = (inner(then), inner(otherwise));
                        let low = a.low.zip(b.low).map(|(a, b)| a.min(b));
                        Bounds { low, high: a.high.zip(b.high).map(|(a, b)| a.max(b)) }
                    }
                    (Op::Div | Op::Rem, [dividend, divisor]) => match (constant(divisor), inner(dividend)) {
                        (Some(n @ 1..), Bounds { low, high }) if *op == Op::Div => {
                            Bounds { low: low.map(|low| low / n), high: high.map(|high| high / n) }
                        }
                        (Some(n @ 1..), value) => {
                            Bounds::between(if value.is_at_least(0) { 0 } else { 1 - n }, n - 1)
                        }
                        _ => Bounds::default(),
                    },
                    _ => Bounds::default(),
                }
            }
            _ => Bounds::default(),
        }
    }

    fn plus(self, other: Bounds) -> Bounds {
        let add = |a: Option<i128>, b: Option<i128>| a?.checked_add(b?);
        Bounds { low: add(self.low, other.low), high: add(self.high, other.high) }
    }

    fn scaled(self, factor: Option<i128>) -> Bounds {
        let scale = |bound: Option<i128>| bound?.checked_mul(factor?);
        let (low, high) = (scale(self.low), scale(self.high));
        if factor < Some(0) { Bounds { low: high, high: low } } else { Bounds { low, high } }
    }
}
