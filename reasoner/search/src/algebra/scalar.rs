//! Scalar algebras (§5.3): how a held scalar stands to a wanted one.

use num_traits::ToPrimitive;
use sepal_kernel::Scalar;
use sepal_specs::{Op, Term};

/// How a source's scalar stands to a target's.
pub(crate) enum Relation {
    Equal,
    Overlap(Box<Overlap>),
    Apart,
    /// It depends on this condition.
    Open(Term),
}

/// `source = spare[0] + common + spare[1]` and `target = lacking[0] + common + lacking[1]`.
/// The four cases of App. F, and the two of Fig. 3, differ in which parts are there.
pub(crate) struct Overlap {
    pub common: Scalar,
    pub spare: [Option<Scalar>; 2],
    pub lacking: [Option<Scalar>; 2],
}

/// Answers whether a side condition is provable.
pub(crate) type Oracle<'a> = &'a mut dyn FnMut(&Term) -> bool;

pub(crate) trait Algebra {
    /// The points that this may be the identity at, each with the condition for it.
    fn units(&self) -> Vec<(Term, Term)>;

    /// The points of a scalar that is evidently the sum of a few identities, in order.
    fn points(&self) -> Option<Vec<Term>>;

    /// The one `d`, not an identity, with `factor · d = self`. Fractions have too many (§6.5).
    fn over(&self, factor: &Scalar) -> Option<Scalar>;

    fn relate(&self, target: &Scalar, holds: Oracle) -> Relation;
}

impl Algebra for Scalar {
    fn units(&self) -> Vec<(Term, Term)> {
        match self {
            Scalar::Interval(low, high) => vec![(low.clone(), high.minus(low).equals(&Term::int(1)))],
            Scalar::Set(set) => {
                let mut points = Vec::new();
                set.visit(&mut |term| match term.as_app() {
                    Some((Op::Insert | Op::Remove, [inner, point])) if inner.sort() == set.sort() => {
                        points.push(point)
                    }
                    _ => {}
                });
                points.into_iter().map(|point| (point.clone(), self.equals(&self.unit_at(point)))).collect()
            }
            _ => Vec::new(),
        }
    }

    fn points(&self) -> Option<Vec<Term>> {
        const FEW: u32 = 64;
        let Scalar::Interval(low, high) = self else { return None };
        let length = high.minus(low).as_int()?.to_u32().filter(|length| (2..=FEW).contains(length))?;
        Some((0..length).map(|offset| low.plus(&Term::int(offset))).collect())
    }

    fn over(&self, factor: &Scalar) -> Option<Scalar> {
        let (Scalar::Path(whole), Scalar::Path(prefix)) = (self, factor) else { return None };
        whole
            .strip_prefix(&prefix[..])
            .filter(|rest| !rest.is_empty())
            .map(|rest| Scalar::Path(rest.to_vec()))
    }

    fn relate(&self, target: &Scalar, holds: Oracle) -> Relation {
        if self == target {
            return Relation::Equal;
        }
        match (self, target) {
            (Scalar::Point(a), Scalar::Point(b)) => match decide(&a.equals(b), holds) {
                Some(true) => Relation::Equal,
                Some(false) => Relation::Apart,
                None => Relation::Open(a.equals(b)),
            },
            (Scalar::Fraction(held), Scalar::Fraction(wanted)) => relate_fractions(held, wanted, holds),
            (Scalar::Interval(a, b), Scalar::Interval(c, d)) => relate_intervals([a, b], [c, d], holds),
            (Scalar::Set(held), Scalar::Set(wanted)) if held.sort() == wanted.sort() => {
                relate_sets(held, wanted, holds)
            }
            (Scalar::Arrow(tail, middle), Scalar::Arrow(start, head)) => {
                if !holds(&Term::all(tail.iter().zip(start).map(|(a, b)| a.equals(b)))) {
                    Relation::Apart
                } else if holds(&self.equals(target)) {
                    Relation::Equal
                } else {
                    let rest = Scalar::Arrow(middle.clone(), head.clone());
                    Relation::Overlap(Box::new(Overlap {
                        common: self.clone(),
                        spare: [None, None],
                        lacking: [None, Some(rest)],
                    }))
                }
            }
            _ => Relation::Apart,
        }
    }
}

fn decide(condition: &Term, holds: Oracle) -> Option<bool> {
    if holds(condition) { Some(true) } else { holds(&condition.negated()).then_some(false) }
}

fn relate_fractions(held: &Term, wanted: &Term, holds: Oracle) -> Relation {
    let part = |term: Term| [None, Some(Scalar::Fraction(term))];
    let (common, spare, lacking) = if holds(&held.equals(wanted)) {
        return Relation::Equal;
    } else if holds(&wanted.below(held)) {
        (wanted, part(held.minus(wanted)), [None, None])
    } else if holds(&held.below(wanted)) {
        (held, [None, None], part(wanted.minus(held)))
    } else if holds(&wanted.at_most(held)) {
        return Relation::Open(wanted.below(held));
    } else {
        return Relation::Open(held.below(wanted));
    };
    Relation::Overlap(Box::new(Overlap { common: Scalar::Fraction(common.clone()), spare, lacking }))
}

fn relate_intervals([a, b]: [&Term; 2], [c, d]: [&Term; 2], holds: Oracle) -> Relation {
    let meet = c.below(b).and(&a.below(d));
    let source_is_unit = b.minus(a) == Term::int(1);
    let (low, high) = if source_is_unit && holds(&c.at_most(a).and(&b.at_most(d))) {
        (a, b)
    } else if holds(&a.at_most(c).and(&d.at_most(b))) {
        (c, d)
    } else if holds(&Term::any([b.at_most(c), d.at_most(a), b.at_most(a)])) {
        return Relation::Apart;
    } else if source_is_unit || d.minus(c) == Term::int(1) {
        return Relation::Open(meet);
    } else {
        let mut order = |x: &Term, y: &Term| {
            if holds(&x.at_most(y)) { Some(true) } else { holds(&y.at_most(x)).then_some(false) }
        };
        let (Some(starts_first), Some(ends_last)) = (order(a, c), order(d, b)) else {
            // Whether they meet at all is the coarsest question, and often the only one.
            return Relation::Open(match order(a, c) {
                _ if !holds(&meet) => meet,
                None => a.at_most(c),
                Some(_) => d.at_most(b),
            });
        };
        let (low, high) = (if starts_first { c } else { a }, if ends_last { d } else { b });
        if !holds(&low.at_most(high)) {
            return Relation::Open(low.below(high));
        }
        (low, high)
    };
    let piece = |from: &Term, to: &Term| (from != to).then(|| Scalar::Interval(from.clone(), to.clone()));
    Relation::Overlap(Box::new(Overlap {
        common: Scalar::Interval(low.clone(), high.clone()),
        spare: [piece(a, low), piece(high, b)],
        lacking: [piece(c, low), piece(high, d)],
    }))
}

fn relate_sets(held: &Term, wanted: &Term, holds: Oracle) -> Relation {
    let less = |a: &Term, b: &Term| Term::app(Op::Difference, vec![a.clone(), b.clone()], a.sort().clone());
    let (spare, lacking) = (Scalar::Set(less(held, wanted)), Scalar::Set(less(wanted, held)));
    let (common, spare, lacking) = match (holds(&spare.is_zero()), holds(&lacking.is_zero())) {
        (true, true) => return Relation::Equal,
        (false, true) => (wanted.clone(), Some(spare), None),
        (true, false) => (held.clone(), None, Some(lacking)),
        (false, false) => (less(held, &less(held, wanted)), Some(spare), Some(lacking)),
    };
    let common = Scalar::Set(common);
    if holds(&common.is_zero()) {
        return Relation::Apart;
    }
    Relation::Overlap(Box::new(Overlap { common, spare: [None, spare], lacking: [None, lacking] }))
}
