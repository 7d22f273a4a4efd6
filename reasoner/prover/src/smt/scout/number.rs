//! Fractions of 128-bit integers. Nearly all are whole, and then no divisor is sought.

use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul};

pub type Number = Ratio<i128>;

/// A result did not fit.
#[derive(Debug)]
pub struct Overflow;

pub const fn whole(value: i128) -> Number {
    Ratio::new_raw(value, 1)
}

/// Every number stays above the least `i128`, so that it can be negated.
fn fitting(result: Option<Number>) -> Result<Number, Overflow> {
    result.filter(|number| *number.numer() != i128::MIN).ok_or(Overflow)
}

fn are_whole(a: Number, b: Number) -> bool {
    *a.denom() == 1 && *b.denom() == 1
}

pub fn is_unit(number: Number) -> bool {
    *number.denom() == 1 && number.numer().abs() == 1
}

pub fn plus(a: Number, b: Number) -> Result<Number, Overflow> {
    match are_whole(a, b) {
        true => fitting(i128::checked_add(*a.numer(), *b.numer()).map(whole)),
        false => fitting(a.checked_add(&b)),
    }
}

pub fn times(a: Number, b: Number) -> Result<Number, Overflow> {
    match are_whole(a, b) {
        true if is_unit(a) => Ok(if *a.numer() > 0 { b } else { -b }),
        true => fitting(i128::checked_mul(*a.numer(), *b.numer()).map(whole)),
        false => fitting(a.checked_mul(&b)),
    }
}

pub fn over(a: Number, b: Number) -> Result<Number, Overflow> {
    if is_unit(b) { times(b, a) } else { fitting(a.checked_div(&b)) }
}
