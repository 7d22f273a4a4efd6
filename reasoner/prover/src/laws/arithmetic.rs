//! Products, quotients and wrapping, in linear terms.

use num_bigint::BigInt;
use num_traits::Signed;
use sepal_memmodel::ctype::IntType;
use sepal_specs::{Op, Sort, Term};

use super::Laws;
use crate::symbols::{
    Symbol, app, between, is_natural, is_number, is_product, one, operands, raw, same, sum, zero,
};

/// A product with more monomials is not multiplied out.
const MOST_MONOMIALS: usize = 256;

pub fn add(term: &Term, op: &Op, arguments: &[Term], laws: &mut Laws) {
    match (op, arguments) {
        (Op::Mul, _) if is_product(term) => {
            laws.eager.extend(multiplied_out(arguments, term.sort()).map(|expansion| same(term, &expansion)));
            laws.eager.extend(whole_product(arguments).map(|whole| same(term, &whole)));
            laws.silent.extend(signs(term, arguments));
        }
        (Op::ToRat, [whole]) => laws.eager.extend(rational_product(whole).map(|value| same(term, &value))),
        (Op::Div, [dividend, divisor]) if *term.sort() == Sort::Rat => {
            let nothing = Term::number(0, &Sort::Rat);
            laws.eager.push(divisor.differs(&nothing).implies(&term.times(divisor).equals(dividend)));
        }
        (Op::Div | Op::Rem, [dividend, divisor]) => {
            let quotient = raw(Op::Div, &[dividend, divisor], Sort::Int);
            match divisor.as_int() {
                Some(_) if *divisor == zero() => {}
                Some(_) if *op == Op::Rem => {
                    laws.silent.push(same(term, &dividend.minus(&quotient.times(divisor))))
                }
                Some(by) => laws.silent.push(truncation(
                    dividend,
                    &dividend.minus(&term.times(divisor)),
                    &Term::int(by.abs()),
                )),
                None => laws.silent.extend(small_quotients(term, op, dividend, divisor)),
            }
        }
        (Op::Wrap(int), [value]) => laws.silent.extend(near_wraps(term, *int, value)),
        _ => {}
    }
}

/// The product as a sum of monomials, if a factor is a sum and there are not too many.
pub fn multiplied_out(factors: &[Term], sort: &Sort) -> Option<Term> {
    factors.iter().find(|factor| operands(factor, &Op::Add).is_some())?;
    let mut monomials = vec![Term::number(1, sort)];
    for factor in factors {
        let summands = operands(factor, &Op::Add).unwrap_or(std::slice::from_ref(factor));
        if monomials.len() * summands.len() > MOST_MONOMIALS {
            return None;
        }
        monomials =
            monomials.iter().flat_map(|left| summands.iter().map(|right| left.times(right))).collect();
    }
    Some(sum(monomials, sort))
}

fn signs(product: &Term, factors: &[Term]) -> Vec<Term> {
    let sort = product.sort();
    let (nothing, unit) = (Term::number(0, sort), Term::number(1, sort));
    let (left, right) = (&factors[0], &Term::app(Op::Mul, factors[1..].to_vec(), sort.clone()));
    let is_positive = |value: &Term| nothing.below(value);
    let is_zero = left.equals(&nothing).or(&right.equals(&nothing));
    let mut laws = vec![
        same(&product.equals(&nothing), &is_zero),
        is_zero.or(&same(&is_positive(product), &same(&is_positive(left), &is_positive(right)))),
    ];
    if factors.len() > 2 {
        return laws;
    }
    laws.push(same(product, &raw(Op::Mul, &[right, left], sort.clone())));
    for (this, that) in [(left, right), (right, left)] {
        laws.push(this.equals(&unit).implies(&product.equals(that)));
        laws.push(unit.at_most(this).and(&nothing.at_most(that)).implies(&that.at_most(product)));
        laws.push(unit.at_most(this).and(&that.at_most(&nothing)).implies(&product.at_most(that)));
    }
    laws
}

/// A product of converted integers is their converted product.
fn whole_product(factors: &[Term]) -> Option<Term> {
    let wholes = factors.iter().map(|factor| Some(operands(factor, &Op::ToRat)?[0].clone()));
    Some(app(Op::ToRat, &[&Term::app(Op::Mul, wholes.collect::<Option<_>>()?, Sort::Int)], Sort::Rat))
}

/// A sum or product of integers, converted operand by operand.
pub fn rational_product(whole: &Term) -> Option<Term> {
    let (op @ (Op::Add | Op::Mul), parts) = whole.as_app()? else { return None };
    let parts = parts.iter().map(|part| app(Op::ToRat, &[part], Sort::Rat));
    Some(Term::app(op.clone(), parts.collect(), Sort::Rat))
}

/// A remainder has the dividend's sign, and is nearer to 0 than `size`.
fn truncation(dividend: &Term, remainder: &Term, size: &Term) -> Term {
    // The simplifier's own bounds on remainders would fold these away.
    let below = |left: &Term, right: &Term| raw(Op::Lt, &[left, right], Sort::Bool);
    let upward = below(&Term::int(-1), remainder).and(&below(remainder, size));
    let downward = below(&zero().minus(size), remainder).and(&below(remainder, &one()));
    is_natural(dividend).ite(&upward, &downward)
}

/// What is linear about dividing by a variable.
fn small_quotients(term: &Term, op: &Op, dividend: &Term, divisor: &Term) -> Vec<Term> {
    let is_usual = is_natural(dividend).and(&zero().below(divisor));
    let mut laws = vec![is_usual.implies(&is_natural(term).and(&term.at_most(dividend)))];
    for times in 0..3 {
        let (times, taken) = (Term::int(times), divisor.times(&Term::int(times)));
        let value = if *op == Op::Div { times } else { dividend.minus(&taken) };
        laws.push(between(&taken, dividend, &taken.plus(divisor)).implies(&term.equals(&value)));
    }
    if *op == Op::Rem {
        let size = is_natural(divisor).ite(divisor, &zero().minus(divisor));
        laws.push(divisor.differs(&zero()).implies(&truncation(dividend, term, &size)));
    }
    laws
}

fn modulus(int: IntType) -> Term {
    Term::int(BigInt::from(1) << int.bits())
}

/// The range, and the value if it is at most one modulus away.
fn near_wraps(term: &Term, int: IntType, value: &Term) -> Vec<Term> {
    let at_most = |left: &Term, right: &Term| raw(Op::Le, &[left, right], Sort::Bool);
    let mut laws =
        vec![at_most(&Term::int(int.min_value()), term), at_most(term, &Term::int(int.max_value()))];
    for carry in -1..=1 {
        let moved = value.minus(&modulus(int).times(&Term::int(carry)));
        laws.push(moved.fits(int).implies(&same(term, &moved)));
    }
    laws
}

/// A term with the same remainder modulo `2^bits`, and no `Wrap` that wide in its ring operations.
fn unwrapped(term: &Term, bits: u32, depth: u32) -> Term {
    match term.as_app().filter(|_| depth > 0) {
        Some((Op::Wrap(int), [value])) if int.bits() >= bits => unwrapped(value, bits, depth - 1),
        Some((op @ (Op::Add | Op::Mul), parts)) => Term::app(
            op.clone(),
            parts.iter().map(|part| unwrapped(part, bits, depth - 1)).collect(),
            Sort::Int,
        ),
        _ => term.clone(),
    }
}

pub fn deferred(term: &Term, op: &Op, arguments: &[Term]) -> Vec<(u32, Term)> {
    match (op, arguments) {
        (Op::Wrap(int), [value]) => {
            let carry = Symbol::Carry.apply(&[value, &modulus(*int), &Term::int(int.min_value())], Sort::Int);
            let bare = unwrapped(value, int.bits(), 12).wrapped(*int);
            let exact = same(term, &value.minus(&carry.times(&modulus(*int))));
            [(3, exact)].into_iter().chain((bare != *term).then(|| (1, same(term, &bare)))).collect()
        }
        (Op::Div | Op::Rem, [dividend, divisor]) if *term.sort() == Sort::Int && !is_number(divisor) => {
            let whole = dividend.over(divisor).times(divisor).plus(&dividend.modulo(divisor));
            vec![(
                if *op == Op::Div { 2 } else { 8 },
                divisor.differs(&zero()).implies(&dividend.equals(&whole)),
            )]
        }
        _ => Vec::new(),
    }
}

/// How `factor * left` and `factor * right` compare, given how `left` and `right` do.
pub fn product_order(factor: &Term, left: &Term, right: &Term) -> Term {
    let (nothing, unit) = (Term::number(0, factor.sort()), Term::number(1, factor.sort()));
    let mut laws = vec![left.equals(right).implies(&factor.times(left).equals(&factor.times(right)))];
    for (small, large) in [(left, right), (right, left)] {
        let gap = factor.times(large).minus(&factor.times(small));
        let order = if *factor.sort() == Sort::Int {
            laws.push(small.plus(&unit).equals(large).implies(&gap.equals(factor)));
            nothing.at_most(factor).ite(&factor.at_most(&gap), &gap.at_most(factor))
        } else {
            nothing.below(factor).ite(&nothing.below(&gap), &gap.at_most(&nothing))
        };
        laws.push(small.below(large).implies(&order));
    }
    Term::all(laws)
}

/// Dividends less than a divisor apart have remainders as far apart, or a divisor off that.
pub fn remainder_gap(left: &Term, right: &Term, divisor: &Term) -> Term {
    let (gap, seen) = (left.minus(right), left.modulo(divisor).minus(&right.modulo(divisor)));
    let is_near = gap.at_most(divisor).and(&zero().minus(divisor).at_most(&gap));
    let options = [gap.clone(), gap.plus(divisor), gap.minus(divisor)];
    Term::all([is_natural(left), is_natural(right), zero().below(divisor), is_near])
        .implies(&Term::any(options.iter().map(|option| seen.equals(option))))
}
