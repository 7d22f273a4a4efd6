//! Bounds on joined integers. Without them, each later overflow check would have the solver try every
//! combination of the branches that were joined.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{Signed, Zero};
use sepal_specs::{Linear, Op, Sort, Term};

use sepal_prover::Facts;

/// A value is `base` plus something in `low..=high`.
#[derive(Clone, Default)]
struct Spread {
    base: BTreeMap<Term, BigRational>,
    low: BigRational,
    high: BigRational,
}

impl Spread {
    fn exactly(value: &Term) -> Spread {
        let Linear { summands, constant } = Linear::of(value);
        Spread { base: summands.into_iter().collect(), low: constant.clone(), high: constant }
    }

    /// Covers two spreads that have the same base.
    fn hull((a, b): (Spread, Spread)) -> Spread {
        Spread { base: a.base, low: a.low.min(b.low), high: a.high.max(b.high) }
    }

    fn contains(&self, value: &Term) -> Term {
        let at = |constant: &BigRational| {
            Linear { summands: self.base.clone().into_iter().collect(), constant: constant.clone() }
                .term(&Sort::Int)
        };
        at(&self.low).at_most(value).and(&value.at_most(&at(&self.high)))
    }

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
    /// What holds of `joined`, which is one of two values, each under its own facts: bounds by what the
    /// two share, and bounds by constants.
    pub fn bound(&mut self, joined: &Term, [(a, if_a), (b, if_b)]: [(&Term, &Facts); 2]) -> Vec<Term> {
        let constant = |value, facts| Spread::exactly(value).narrowed(&Spread::default(), facts);
        let absolute = constant(a, if_a).zip(constant(b, if_b)).map(Spread::hull);
        let (a, b) = (self.of(a), self.of(b));
        let relative = a.narrowed(&b, if_a).zip(b.narrowed(&a, if_b)).map(Spread::hull);
        let facts = relative.iter().chain(&absolute).map(|spread| spread.contains(joined)).collect();
        self.0.extend(relative.map(|spread| (joined.clone(), spread)));
        facts
    }

    fn of(&self, value: &Term) -> Spread {
        let exact = Spread::exactly(value);
        let mut spread = Spread { base: BTreeMap::new(), ..exact };
        for (atom, coefficient) in &exact.base {
            spread.add(&self.0.get(atom).cloned().unwrap_or_else(|| Spread::exactly(atom)), coefficient);
        }
        spread
    }
}

/// If `joined`, which is `selector ? a : b`, is the greater or the lesser of the two: how it stands to both.
pub(super) fn extremum(joined: &Term, selector: &Term, [a, b]: [&Term; 2]) -> Option<Term> {
    let orders = |low: &Term, high: &Term| *selector == low.below(high) || *selector == low.at_most(high);
    if orders(a, b) {
        Some(joined.at_most(a).and(&joined.at_most(b)))
    } else {
        orders(b, a).then(|| a.at_most(joined).and(&b.at_most(joined)))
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
