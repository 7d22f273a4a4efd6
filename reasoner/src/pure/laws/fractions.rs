//! Comparisons of rationals, with the denominators cleared.

use sepal_specs::{Op, Sort, Term};

use crate::pure::symbols::{operands, same};

/// How deeply operators and names are looked into.
const DEPTH: u32 = 8;

struct Clearing<'n> {
    /// Pairs of terms that may be equal; the second is used for the first.
    names: &'n [(Term, Term)],
    conditions: Vec<Term>,
    has_quotient: bool,
}

/// What a comparison with quotients in it says about polynomials.
pub fn cleared(comparison: &Term, names: &[(Term, Term)]) -> Option<Term> {
    let (op, [left, right]) = comparison.as_app()? else { return None };
    let mut clearing = Clearing { names, conditions: Vec::new(), has_quotient: false };
    let (gap, scale) = clearing.fraction(&right.minus(left), DEPTH);
    let nothing = Term::number(0, &Sort::Rat);
    let compare =
        |left: &Term, right: &Term| Term::app(op.clone(), vec![left.clone(), right.clone()], Sort::Bool);
    let meaning = nothing.below(&scale).ite(&compare(&nothing, &gap), &compare(&gap, &nothing));
    clearing.has_quotient.then(|| Term::all(clearing.conditions).implies(&same(comparison, &meaning)))
}

impl Clearing<'_> {
    /// A numerator and a denominator, which is not zero under `conditions`.
    fn fraction(&mut self, term: &Term, depth: u32) -> (Term, Term) {
        let (nothing, unit) = (Term::number(0, &Sort::Rat), Term::number(1, &Sort::Rat));
        let Some(depth) = depth.checked_sub(1) else { return (term.clone(), unit) };
        if let Some(summands) = operands(term, &Op::Add) {
            return summands.iter().fold((nothing, unit), |(a, b), summand| {
                match self.fraction(summand, depth) {
                    (c, d) if d == b => (a.plus(&c), b),
                    (c, d) => (a.times(&d).plus(&c.times(&b)), b.times(&d)),
                }
            });
        }
        if let Some(factors) = operands(term, &Op::Mul) {
            return factors.iter().fold((unit.clone(), unit), |(a, b), factor| {
                let (c, d) = self.fraction(factor, depth);
                (a.times(&c), b.times(&d))
            });
        }
        if let Some([dividend, divisor]) = operands(term, &Op::Div) {
            let ((a, b), (c, d)) = (self.fraction(dividend, depth), self.fraction(divisor, depth));
            self.conditions.push(c.differs(&nothing));
            self.has_quotient = true;
            return (a.times(&d), b.times(&c));
        }
        match self.names.iter().find(|(name, _)| name == term) {
            Some((name, value)) => {
                self.conditions.push(name.equals(value));
                self.fraction(value, depth)
            }
            None => (term.clone(), unit),
        }
    }
}
