//! Sums and comparisons, taken back out of the simplifier's normal form.

use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

use super::term::Printer;
use super::{Level, Text};
use crate::{Kind, Op, Sort, Term};

/// A coefficient and its factors, of which a constant has none.
type Monomial = (BigRational, Vec<Term>);

fn number(term: &Term) -> Option<BigRational> {
    match term.kind() {
        Kind::Int(value) => Some(value.clone().into()),
        Kind::Rat(value) => Some(value.clone()),
        _ => None,
    }
}

fn monomial(term: &Term) -> Monomial {
    let factors = match term.as_app() {
        Some((Op::Mul, factors)) => factors,
        _ => std::slice::from_ref(term),
    };
    let coefficient = factors.iter().filter_map(number).product();
    (coefficient, factors.iter().filter(|factor| number(factor).is_none()).cloned().collect())
}

/// The non-zero summands: positive before negative, and the constant last among its sign.
fn summands(term: &Term) -> Vec<Monomial> {
    let mut parts: Vec<_> = match term.as_app() {
        Some((Op::Add, parts)) => parts.iter().map(monomial).collect(),
        _ => vec![monomial(term)],
    };
    parts.retain(|(coefficient, _)| !coefficient.is_zero());
    parts.sort_by_key(|(_, factors)| factors.is_empty());
    if let Some(first) = parts.iter().position(|(coefficient, _)| coefficient.is_positive()) {
        parts[..=first].rotate_right(1);
    }
    parts
}

/// The two sides of a comparison, with each subtracted term moved to where it is added.
fn balanced(left: &Term, right: &Term) -> [Vec<Monomial>; 2] {
    let mut sides = [Vec::new(), Vec::new()];
    let mut constant = BigRational::zero();
    for (side, term) in [left, right].into_iter().enumerate() {
        for (coefficient, factors) in summands(term) {
            if factors.is_empty() {
                constant += if side == 0 { -coefficient } else { coefficient };
            } else {
                sides[side ^ usize::from(coefficient.is_negative())].push((coefficient.abs(), factors));
            }
        }
    }
    let on_right = sides[1].is_empty() || (!sides[0].is_empty() && constant.is_positive());
    if !constant.is_zero() {
        sides[usize::from(on_right)].push((if on_right { constant } else { -constant }, Vec::new()));
    }
    sides
}

/// The pointer whose `op` this monomial is.
fn pointer_under<'a>(op: &Op, (coefficient, factors): &'a Monomial) -> Option<&'a Term> {
    match (factors.as_slice(), coefficient.abs().is_one()) {
        ([factor], true) => factor.as_app().filter(|(found, _)| *found == op).map(|(_, pointer)| &pointer[0]),
        _ => None,
    }
}

impl Printer<'_> {
    pub(super) fn sum(&mut self, term: &Term) -> Text {
        self.summed(&summands(term))
    }

    fn summed(&mut self, parts: &[Monomial]) -> Text {
        let Some(((coefficient, factors), rest)) = parts.split_first() else { return Text::atom(0) };
        let first = self.product(coefficient, factors);
        if rest.is_empty() { first } else { self.continued(first, rest) }
    }

    fn continued(&mut self, first: Text, rest: &[Monomial]) -> Text {
        let mut text = first.at(Level::Sum);
        for (coefficient, factors) in rest {
            text += if coefficient.is_negative() { " - " } else { " + " };
            text += &self.product(&coefficient.abs(), factors).inside(Level::Sum);
        }
        Text(Level::Sum, text)
    }

    pub(super) fn moved(&mut self, pointer: &Term, index: &Term) -> Text {
        let pointer = self.term(pointer);
        self.continued(pointer, &summands(index))
    }

    fn product(&mut self, coefficient: &BigRational, factors: &[Term]) -> Text {
        let mut parts = Vec::new();
        if factors.is_empty() || !coefficient.abs().is_one() {
            let level = if coefficient.is_integer() { Level::Postfix } else { Level::Product };
            parts.push(Text(level, coefficient.abs().to_string()));
        }
        parts.extend(factors.iter().map(|factor| self.term(factor)));
        let whole = parts.into_iter().reduce(|left, right| {
            Text(Level::Product, format!("{} * {}", left.at(Level::Product), right.inside(Level::Product)))
        });
        let whole = whole.unwrap_or_else(|| Text::atom(1));
        if coefficient.is_negative() {
            Text(whole.0.clamp(Level::Product, Level::Prefix), format!("-{}", whole.at(Level::Product)))
        } else {
            whole
        }
    }

    /// `p - q`, if that is what the quotient is.
    pub(super) fn distance(&mut self, dividend: &Term, divisor: &Term) -> Option<Text> {
        let parts = summands(dividend);
        let [to, from] = parts.as_slice() else { return None };
        divisor.as_int().filter(|_| to.0.is_positive() && from.0.is_negative())?;
        let (to, from) = (pointer_under(&Op::Offset, to)?, pointer_under(&Op::Offset, from)?);
        Some(self.infix(to, "-", from, Level::Sum))
    }

    /// `left op right` on numbers, where `op` is one of `==`, `!=`, `<` and `<=`.
    pub(super) fn comparison(&mut self, left: &Term, mut op: &str, right: &Term) -> Text {
        let level = if op.starts_with('<') { Level::Relation } else { Level::Equality };
        let [mut low, mut high] = balanced(left, right);
        let ends_in_one = |side: &[Monomial]| side.last().is_some_and(|(c, f)| c.is_one() && f.is_empty());
        if *left.sort() == Sort::Int && op == "<=" && ends_in_one(&low) {
            low.pop();
            op = "<";
        } else if *left.sort() == Sort::Int && op == "<=" && high == [(-BigRational::one(), Vec::new())] {
            high.pop();
            op = "<";
        } else if *left.sort() == Sort::Int && op == "<" && ends_in_one(&high) {
            high.pop();
            op = "<=";
        }
        if let ([low], [high], Level::Relation) = (low.as_slice(), high.as_slice(), level)
            && let (Some(low), Some(high)) =
                (pointer_under(&Op::Offset, low), pointer_under(&Op::Offset, high))
        {
            return self.infix(low, op, high, level);
        }
        let is_constant = |side: &[Monomial]| side.iter().all(|(_, factors)| factors.is_empty());
        if level == Level::Equality && is_constant(&low) && !is_constant(&high) {
            std::mem::swap(&mut low, &mut high);
        }
        let (low, high) = (self.summed(&low), self.summed(&high));
        Text(level, format!("{} {op} {}", low.inside(level), high.inside(level)))
    }
}
