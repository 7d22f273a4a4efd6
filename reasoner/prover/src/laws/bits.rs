//! Bitwise operators and shifts: their ranges, and their bits one at a time.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use sepal_specs::{Linear, Op, Sort, Term};

use super::Laws;
use crate::symbols::{Symbol, app, between, is_natural, one, operands, raw, same, sum, zero};

/// The value bits of C's integer types.
const WIDTHS: [u64; 8] = [7, 8, 15, 16, 31, 32, 63, 64];
const ZEROS_DEPTH: u32 = 10;

fn power(exponent: u64) -> Term {
    Term::int(BigInt::from(1) << exponent)
}

fn exponent(power: &BigInt) -> Option<u64> {
    power.trailing_zeros().filter(|zeros| power.is_positive() && zeros + 1 == power.bits())
}

fn bit(value: &Term, index: &Term) -> Term {
    Symbol::Bit.apply(&[value, index], Sort::Bool)
}

fn binary(op: Op, left: &Term, right: &Term) -> Term {
    app(op, &[left, right], Sort::Int)
}

/// Whether the number is better understood bit by bit.
pub fn is_bitwise(term: &Term) -> bool {
    fn search(term: &Term, depth: u32) -> bool {
        match term.as_app() {
            Some((Op::BitAnd | Op::BitOr | Op::BitXor | Op::Shl | Op::Shr, _)) => true,
            Some((Op::Wrap(_) | Op::Rem | Op::Div, [value, ..])) => depth > 0 && search(value, depth - 1),
            _ => false,
        }
    }
    search(term, 3)
}

pub fn add(term: &Term, op: &Op, arguments: &[Term], laws: &mut Laws) {
    match (op, arguments) {
        (Op::BitAnd | Op::BitOr | Op::BitXor, [left, right]) => {
            laws.silent.extend(ranges(term, op, left, right));
            for (value, mask) in [(left, right), (right, left)] {
                if let (Op::BitAnd, Some(index)) = (op, single_bit(mask)) {
                    let is_exact = is_natural(&index).and(&mask.equals(&binary(Op::Shl, &one(), &index)));
                    laws.eager.push(is_exact.implies(&same(term, &bit(value, &index).ite(mask, &zero()))));
                }
            }
        }
        (Op::Shl | Op::Shr, [value, count]) => {
            let (small, large) = if *op == Op::Shl { (value, term) } else { (term, value) };
            let order = is_natural(value).ite(
                &is_natural(small).and(&small.at_most(large)),
                &large.at_most(small).and(&small.below(&zero())),
            );
            laws.silent.push(is_natural(count).implies(&order));
            laws.silent.push(count.equals(&zero()).implies(&same(term, value)));
            if *op == Op::Shl && *value == one() {
                laws.silent.push(is_natural(count).implies(&count.below(term)));
            }
        }
        (Op::Rem, [value, divisor]) if *divisor == Term::int(2) && is_bitwise(value) => {
            laws.eager.push(same(&term.differs(&zero()), &bit(value, &zero())));
        }
        (_, [value, index]) if Symbol::of(op) == Some(Symbol::Bit) => {
            laws.silent.push(term.implies(&is_natural(index)));
            laws.eager.extend(bit_of(term, value, index).map(|law| is_natural(index).implies(&law)));
            if value.as_int().is_none() {
                laws.silent.extend(sign_bits(term, value, index));
            }
        }
        _ => {}
    }
}

/// The `n` of a mask that is, or may be, `1 << n`.
fn single_bit(mask: &Term) -> Option<Term> {
    match mask.as_app() {
        Some((Op::Shl, [value, count])) if *value == one() => Some(count.clone()),
        Some((Op::Wrap(_), [inner])) => single_bit(inner),
        _ => mask.as_int().and_then(exponent).map(Term::int),
    }
}

fn ranges(term: &Term, op: &Op, left: &Term, right: &Term) -> Vec<Term> {
    let (both, total) = (binary(Op::BitAnd, left, right), left.plus(right));
    let mut laws = vec![same(term, &raw(op.clone(), &[right, left], Sort::Int))];
    match op {
        Op::BitOr => laws.push(same(term, &total.minus(&both))),
        Op::BitXor => laws.push(same(term, &total.minus(&both).minus(&both))),
        _ => {
            for (this, that) in [(left, right), (right, left)] {
                laws.push(is_natural(this).implies(&is_natural(term).and(&term.at_most(this))));
                laws.push(that.below(&zero()).implies(&total.below(term)));
                laws.push(that.below(&zero()).and(&this.below(&zero())).implies(&term.at_most(this)));
                laws.push(this.equals(that).or(&that.equals(&Term::int(-1))).implies(&same(term, this)));
            }
        }
    }
    for width in WIDTHS.into_iter().chain(right.as_int().map(BigInt::bits)).chain([1]) {
        let fits = |value: &Term| between(&zero().minus(&power(width)), value, &power(width));
        laws.push(fits(left).and(&fits(right)).implies(&fits(term)));
    }
    laws
}

/// Above a number's width, every bit is its sign.
fn sign_bits(read: &Term, value: &Term, index: &Term) -> Vec<Term> {
    let law = |width: u64| {
        let fits = between(&zero().minus(&power(width)), value, &power(width));
        fits.and(&Term::int(width).at_most(index)).implies(&same(read, &value.below(&zero())))
    };
    WIDTHS.into_iter().chain([0]).map(law).collect()
}

/// The maximal runs of ones in a natural number, as half-open ranges of bits.
fn runs(value: &BigInt) -> Vec<(u64, u64)> {
    let edges: Vec<_> =
        (0..=value.bits()).filter(|&at| value.bit(at) != (at > 0 && value.bit(at - 1))).collect();
    edges.chunks_exact(2).map(|run| (run[0], run[1])).collect()
}

/// What `read`, which is bit `index` of `value`, equals if the index is not negative.
fn bit_of(read: &Term, value: &Term, index: &Term) -> Option<Term> {
    let is = |meaning: Term| Some(same(read, &meaning));
    let at = |value: &Term| bit(value, index);
    if let Some(constant) = value.as_int() {
        let ones = runs(&if constant.is_negative() { !constant } else { constant.clone() });
        let is_set =
            Term::any(ones.iter().map(|&(low, high)| between(&Term::int(low), index, &Term::int(high))));
        return is(if constant.is_negative() { is_set.negated() } else { is_set });
    }
    let shifted =
        |guard: Term, value: &Term, by: &Term| Some(guard.implies(&same(read, &bit(value, &index.plus(by)))));
    match value.as_app()? {
        (Op::BitAnd, [left, right]) => is(at(left).and(&at(right))),
        (Op::BitOr, [left, right]) => is(at(left).or(&at(right))),
        (Op::BitXor, [left, right]) => is(at(left).differs(&at(right))),
        (Op::Ite, [condition, then, otherwise]) => is(condition.ite(&at(then), &at(otherwise))),
        (Op::Shl, [inner, count]) => shifted(is_natural(count), inner, &zero().minus(count)),
        (Op::Shr, [inner, count]) => shifted(is_natural(count), inner, count),
        (Op::Div, [inner, by]) => shifted(is_natural(inner), inner, &Term::int(exponent(by.as_int()?)?)),
        (Op::Rem, [inner, by]) => {
            let is_kept = index.below(&Term::int(exponent(by.as_int()?)?));
            Some(is_natural(inner).implies(&same(read, &is_kept.and(&at(inner)))))
        }
        (Op::Wrap(int), [inner]) => {
            let above = Term::bool(int.is_signed()).and(&bit(inner, &Term::int(int.bits() - 1)));
            is(index.below(&Term::int(int.bits())).ite(&at(inner), &above))
        }
        (Op::Add | Op::Mul, _) => bit_of_sum(read, &Linear::of(value), index),
        _ => None,
    }
}

/// Complements, shifts by a constant, and the masks `(1 << n) - 1`.
fn bit_of_sum(read: &Term, sum: &Linear, index: &Term) -> Option<Term> {
    let [(inner, factor)] = &sum.summands[..] else { return None };
    let (factor, next) = (factor.numer(), sum.constant.numer() + 1);
    let flipped = bit(inner, index).negated();
    match (i8::try_from(factor), i8::try_from(&next)) {
        (Ok(-1), Ok(0)) => Some(same(read, &flipped)),
        (Ok(-1), _) => {
            let width = exponent(&next)?;
            let fits = between(&zero(), inner, &power(width));
            Some(fits.implies(&same(read, &index.below(&Term::int(width)).and(&flipped))))
        }
        (Ok(1), Ok(0)) => {
            let width = single_bit(inner)?;
            let is_exact = is_natural(&width).and(&inner.equals(&binary(Op::Shl, &one(), &width)));
            Some(is_exact.implies(&same(read, &index.below(&width))))
        }
        (_, Ok(1)) => Some(same(read, &bit(inner, &index.minus(&Term::int(exponent(factor)?))))),
        _ => None,
    }
}

/// Where two different numbers differ.
pub fn bit_mismatch(left: &Term, right: &Term) -> Term {
    let index = Symbol::Mismatch.apply(&[left, right], Sort::Int);
    bit(left, &index).differs(&bit(right, &index))
}

pub fn deferred(term: &Term, op: &Op, arguments: &[Term]) -> Vec<(u32, Term)> {
    match (op, arguments) {
        (Op::Shl | Op::Shr, [value, count]) => {
            let scale = binary(Op::Shl, &one(), count);
            let law = if *term == scale {
                let row = |width| {
                    let (width, power) = (Term::int(width), power(width));
                    let below = between(&zero(), count, &width.plus(&one())).implies(&term.at_most(&power));
                    below.and(&width.at_most(count).implies(&power.at_most(term)))
                };
                Term::all((0..=64).map(row))
            } else if *op == Op::Shl {
                is_natural(count).implies(&same(term, &value.times(&scale)))
            } else {
                let floor = term.times(&scale);
                is_natural(count).implies(&between(&floor, value, &floor.plus(&scale)))
            };
            vec![(1, law)]
        }
        (Op::BitAnd | Op::BitOr | Op::BitXor, [value, mask]) => {
            let both = binary(Op::BitAnd, value, mask);
            let masked =
                operands(&both, &Op::BitAnd).and(mask.as_int()).map(|mask| constant_mask(value, mask));
            let powers = [(value, mask), (mask, value)]
                .into_iter()
                .filter_map(|(it, less)| below_a_power(term, op, it, less));
            let apart = [(value, mask), (mask, value)].into_iter().filter_map(|(high, low)| {
                let zeros = Some(low_zeros(high, ZEROS_DEPTH)).filter(|zeros| *zeros > 0)?;
                Some(between(&zero(), low, &power(zeros)).implies(&both.equals(&zero())))
            });
            masked
                .map(|exact| (4, same(&both, &exact)))
                .into_iter()
                .chain(powers.chain(apart).map(|law| (1, law)))
                .collect()
        }
        _ => Vec::new(),
    }
}

/// How many of a number's lowest bits are evidently zero, as after a shift by a constant.
fn low_zeros(term: &Term, depth: u32) -> u64 {
    let of = |part| depth.checked_sub(1).map_or(0, |depth| low_zeros(part, depth));
    match term.as_app() {
        Some((Op::Add | Op::BitOr | Op::BitXor, parts)) => parts.iter().map(of).min().unwrap_or(0),
        Some((Op::Mul | Op::BitAnd, parts)) => parts.iter().map(of).max().unwrap_or(0),
        Some((Op::Wrap(int), [inner])) => of(inner).min(u64::from(int.bits()) - 1),
        _ => term.as_int().and_then(BigInt::trailing_zeros).unwrap_or(0),
    }
}

/// For a mask written as `n - 1`: it takes the remainder if `n` is a power of two, and `n & (n - 1)`
/// is zero for just those.
fn below_a_power(term: &Term, op: &Op, value: &Term, mask: &Term) -> Option<Term> {
    let bare = |term: &Term| match term.as_app() {
        Some((Op::Wrap(_), [inner])) => inner.clone(),
        _ => term.clone(),
    };
    let size = bare(mask).plus(&one());
    if *op != Op::BitAnd || mask.as_int().is_some() || !Linear::of(&size).constant.is_zero() {
        return None;
    }
    let is_mask = mask.plus(&one()).equals(&size);
    let is_power = Term::any((0..=64).map(|exponent| size.equals(&power(exponent))));
    Some(if bare(value) == size {
        let is_test = Term::all([is_mask, value.equals(&size), between(&one(), &size, &power(65))]);
        is_test.implies(&same(&term.equals(&zero()), &is_power))
    } else {
        Term::all([is_mask, is_natural(value), is_power]).implies(&same(term, &value.modulo(&size)))
    })
}

fn constant_mask(value: &Term, mask: &BigInt) -> Term {
    if mask.is_negative() {
        return value.minus(&constant_mask(value, &!mask));
    }
    let low_bits = |count| binary(Op::BitAnd, value, &power(count).minus(&one()));
    sum(runs(mask).into_iter().map(|(low, high)| low_bits(high).minus(&low_bits(low))), &Sort::Int)
}
