//! Bounds on joined integers. Without them, each later overflow check would have the solver try every
//! combination of the branches that were joined.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{Signed, Zero};
use sepal_specs::{Linear, Op, Sort, Term};

use crate::pure::Facts;

/// A value is `base` plus something in `low..=high`.
#[derive(Clone, Default)]
struct Spread {
    base: BTreeMap<Term, BigRational>,
    low: BigRational,
    high: BigRational,
}

impl Spread {
    fn add(&mut self, other: &Spread, factor: &BigRational) {
        for (atom, coefficient) in &other.base {
            *self.base.entry(atom.clone()).or_insert_with(BigRational::zero) += coefficient * factor;
        }
        self.base.retain(|_, coefficient| !coefficient.is_zero());
        let (low, high) =
            if factor.is_negative() { (&other.high, &other.low) } else { (&other.low, &other.high) };
        self.low += low * factor;
        self.high += high * factor;
    }

    /// Replaces by their own bounds the parts of the base that `other` doesn't share.
    fn narrowed(&self, other: &Spread, facts: &Facts) -> Option<Spread> {
        let mut shared = Spread { base: BTreeMap::new(), ..self.clone() };
        for (atom, coefficient) in &self.base {
            if other.base.get(atom) == Some(coefficient) {
                shared.base.insert(atom.clone(), coefficient.clone());
            } else {
                shared.add(&stated_bounds(atom, facts)?, coefficient);
            }
        }
        Some(shared)
    }
}

/// The spreads of the symbols that joins have made.
#[derive(Default)]
pub(super) struct Spreads(BTreeMap<Term, Spread>);

impl Spreads {
    /// What holds of `joined`, which is one of two values, each under its own facts.
    pub fn bound(&mut self, joined: &Term, [(a, if_a), (b, if_b)]: [(&Term, &Facts); 2]) -> Option<Term> {
        let (a, b) = (self.of(a), self.of(b));
        let (a, b) = (a.narrowed(&b, if_a)?, b.narrowed(&a, if_b)?);
        let spread = Spread { base: a.base, low: a.low.min(b.low), high: a.high.max(b.high) };
        let at = |constant: &BigRational| {
            Linear { summands: spread.base.clone().into_iter().collect(), constant: constant.clone() }
                .term(&Sort::Int)
        };
        let fact = at(&spread.low).at_most(joined).and(&joined.at_most(&at(&spread.high)));
        self.0.insert(joined.clone(), spread);
        Some(fact)
    }

    fn of(&self, value: &Term) -> Spread {
        let linear = Linear::of(value);
        let mut spread =
            Spread { base: BTreeMap::new(), low: linear.constant.clone(), high: linear.constant };
        for (atom, coefficient) in linear.summands {
            let itself = || Spread {
                base: [(atom.clone(), BigRational::from_integer(1.into()))].into(),
                ..Spread::default()
            };
            spread.add(&self.0.get(&atom).cloned().unwrap_or_else(itself), &coefficient);
        }
        spread
    }
}

/// The tightest constant bounds that single facts put on a term.
fn stated_bounds(atom: &Term, facts: &Facts) -> Option<Spread> {
    let (mut lows, mut highs) = (Vec::new(), Vec::new());
    for fact in facts.iter() {
        let Some((op @ (Op::Le | Op::Lt), [smaller, larger])) = fact.as_app() else { continue };
        let gap = i32::from(*op == Op::Lt);
        lows.extend(smaller.as_int().filter(|_| larger == atom).map(|low| low + gap));
        highs.extend(larger.as_int().filter(|_| smaller == atom).map(|high| high - gap));
    }
    Some(Spread {
        base: BTreeMap::new(),
        low: lows.into_iter().max()?.into(),
        high: highs.into_iter().min()?.into(),
    })
}
