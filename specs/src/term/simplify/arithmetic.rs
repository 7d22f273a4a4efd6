//! Rules for numbers.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use sepal_memmodel::ctype::IntType;

use super::bounds::Bounds;
use super::linear::{number, times};
use super::{Linear, flattened, is_number, operands, ordered, raw};
use crate::{Op, Sort, Term};

/// A shift by more stays symbolic, so that `1 << 4000000000` takes no memory.
const LONGEST_SHIFT: u32 = 4096;

/// Decides `left op right` for `Lt`, `Le` or `Eq`, or else leaves both sides as they were written.
pub(super) fn compare(op: &Op, left: &Term, right: &Term) -> Option<Term> {
    let gap = Linear::difference(right, left);
    let (low, high) = if gap.summands.is_empty() {
        let sign = gap.constant.numer().signum().to_i128();
        (sign, sign)
    } else if *left.sort() == Sort::Int {
        let bounds = Bounds::of_sum(&gap);
        (bounds.low, bounds.high)
    } else {
        return None;
    };
    let gap = Bounds { low, high };
    let (holds, fails) = match op {
        Op::Lt => (gap.is_at_least(1), gap.is_at_most(0)),
        Op::Le => (gap.is_at_least(0), gap.is_at_most(-1)),
        _ => (gap.is_within(0, 0), gap.is_at_least(1) || gap.is_at_most(-1)),
    };
    if holds || fails {
        return Some(Term::bool(holds));
    }
    let test =
        |left: &Term, right: &Term| Term::app(op.clone(), vec![left.clone(), right.clone()], Sort::Bool);
    match (choice_of_numbers(left), choice_of_numbers(right)) {
        (Some([c, a, b]), _) if is_number(right) => Some(c.ite(&test(a, right), &test(b, right))),
        (_, Some([c, a, b])) if is_number(left) => Some(c.ite(&test(left, a), &test(left, b))),
        _ => None,
    }
}

fn choice_of_numbers(term: &Term) -> Option<&[Term]> {
    operands(term, &Op::Ite).filter(|parts| parts[1..].iter().all(is_number))
}

/// Constants go into the coefficient. Sums are multiplied out only by a constant.
pub(super) fn product(arguments: &[Term], sort: &Sort) -> Term {
    let (mut coefficient, mut factors) = (BigRational::one(), Vec::new());
    for factor in flattened(&Op::Mul, arguments) {
        match number(factor) {
            Some(value) => coefficient = times(&coefficient, &value),
            None => factors.push(factor.clone()),
        }
    }
    factors.sort();
    let rest = match factors.len() {
        0 => Term::number(1, sort),
        1 => factors.remove(0),
        _ => raw(Op::Mul, factors, sort),
    };
    Linear::of(&rest).scaled(&coefficient).term(sort)
}

pub(super) fn quotient(dividend: &Term, divisor: &Term) -> Option<Term> {
    let by = number(divisor).filter(|value| !value.is_zero())?;
    if let Some(value) = dividend.as_int() {
        return Some(Term::int(value / by.numer()));
    }
    let exact = Linear::of(dividend).scaled(&by.recip());
    (*dividend.sort() == Sort::Rat || exact.is_integral()).then(|| exact.term(dividend.sort()))
}

pub(super) fn remainder(dividend: &Term, divisor: &Term) -> Option<Term> {
    let by = number(divisor).filter(|value| !value.is_zero())?;
    if let Some(value) = dividend.as_int() {
        return Some(Term::int(value % by.numer()));
    }
    if Linear::of(dividend).scaled(&by.recip()).is_integral() {
        return Some(Term::int(0));
    }
    let largest = (by.numer().abs() - 1u8).to_i128()?;
    Bounds::of(dividend).is_within(-largest, largest).then(|| dividend.clone())
}

pub(super) fn wrap(int: IntType, value: &Term) -> Option<Term> {
    if let Some(value) = value.as_int() {
        return Some(Term::int(
            (value - int.min_value()).mod_floor(&power_of_two(int.bits())) + int.min_value(),
        ));
    }
    if Bounds::of(value).is_within(int.min_value(), int.max_value()) {
        return Some(value.clone());
    }
    match value.as_app()? {
        (Op::Wrap(inner), [value]) if inner.bits() >= int.bits() => Some(value.wrapped(int)),
        _ => None,
    }
}

pub(super) fn bitwise(op: &Op, left: &Term, right: &Term) -> Term {
    let pair = ordered(left, right);
    let (value, mask) = (&pair[0], pair[1].as_int());
    let is_all_ones = mask.is_some_and(|mask| (mask + 1u8).is_zero());
    match (op, value.as_int(), mask) {
        (Op::BitAnd, Some(a), Some(b)) => Term::int(a & b),
        (Op::BitOr, Some(a), Some(b)) => Term::int(a | b),
        (_, Some(a), Some(b)) => Term::int(a ^ b),
        (Op::BitXor, ..) if left == right => Term::int(0),
        (Op::BitXor, ..) if is_all_ones => pair[1].minus(value),
        (Op::BitOr, ..) if is_all_ones => pair[1].clone(),
        _ if left == right || is_all_ones => value.clone(),
        (Op::BitAnd, _, Some(mask)) if !mask.is_negative() && (mask & (mask + 1u8)).is_zero() => {
            floor_remainder(value, &Term::int(mask + 1u8))
        }
        (_, _, Some(mask)) if mask.is_zero() => value.clone(),
        _ => raw(op.clone(), pair, &Sort::Int),
    }
}

pub(super) fn shift(op: &Op, value: &Term, count: &Term) -> Option<Term> {
    let count = count.as_int()?.to_u32().filter(|count| *count <= LONGEST_SHIFT)?;
    let scale = Term::int(power_of_two(count));
    if *op == Op::Shl {
        return Some(value.times(&scale));
    }
    let rounded_down = value.minus(&scale).plus(&Term::int(1));
    Some(Term::int(0).at_most(value).ite(&value.over(&scale), &rounded_down.over(&scale)))
}

fn floor_remainder(value: &Term, modulus: &Term) -> Term {
    let truncated = value.modulo(modulus);
    Term::int(0).at_most(&truncated).ite(&truncated, &truncated.plus(modulus))
}

fn power_of_two(exponent: u32) -> BigInt {
    BigInt::one() << exponent
}
