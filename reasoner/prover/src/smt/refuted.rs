//! Sets of formulas that Z3 has refuted, in any proof of the process. Most come up again under other names.

use std::sync::{LazyLock, Mutex, PoisonError};

use num_rational::BigRational;
use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::{Builtin, Expr, Formulas, Function, Shape, SmtSort};

/// A long-running server starts afresh after so many.
const MOST: usize = 50_000;

static REFUTED: LazyLock<Mutex<FxHashSet<Pattern>>> = LazyLock::new(Mutex::default);

/// Formulas written out with their uninterpreted functions and sorts numbered as they come. Those with one pattern differ
/// only by a one-to-one renaming, so either all are contradictory or none is.
#[derive(Default, PartialEq, Eq, Hash)]
pub struct Pattern(Vec<Token>);

#[derive(PartialEq, Eq, Hash)]
enum Token {
    Truth(bool),
    Number(Box<BigRational>, SmtSort),
    /// Each of these two is followed by so many operands.
    Builtin(Builtin, u32),
    Apply(u32, u32, SmtSort),
    /// The expression that was written from this token on.
    Again(u32),
}

#[derive(Default)]
struct Writer {
    tokens: Vec<Token>,
    written: FxHashMap<Expr, u32>,
    functions: FxHashMap<Function, u32>,
    sorts: FxHashMap<u32, u32>,
}

impl Pattern {
    pub fn of(formulas: &Formulas, these: &[Expr]) -> Pattern {
        let (mut writer, mut pending) = (Writer::default(), these.to_vec());
        while let Some(expr) = pending.pop() {
            pending.extend(writer.write(formulas, expr));
        }
        Pattern(writer.tokens)
    }

    /// `refutes` is asked only if no formulas with this pattern have been refuted.
    pub fn check_once(self, refutes: impl FnOnce() -> bool) -> bool {
        let known = || REFUTED.lock().unwrap_or_else(PoisonError::into_inner);
        if known().contains(&self) {
            return true;
        } else if !refutes() {
            return false;
        }
        let mut known = known();
        if known.len() >= MOST {
            known.clear();
        }
        known.insert(self);
        true
    }
}

impl Writer {
    /// Writes the expression's own token, and gives the operands that must follow.
    fn write<'f>(&mut self, formulas: &'f Formulas, expr: Expr) -> &'f [Expr] {
        if let Some(first) = self.written.get(&expr) {
            self.tokens.push(Token::Again(*first));
            return &[];
        }
        self.written.insert(expr, self.tokens.len() as u32);
        let sort = match formulas.sort(expr) {
            SmtSort::Uninterpreted(sort) => SmtSort::Uninterpreted(number(&mut self.sorts, sort)),
            sort => sort,
        };
        let (token, operands): (_, &[Expr]) = match formulas.shape(expr) {
            Shape::Truth(value) => (Token::Truth(*value), &[]),
            Shape::Number(value) => (Token::Number(Box::new(value.clone()), sort), &[]),
            Shape::Builtin(builtin, operands) => (Token::Builtin(*builtin, operands.len() as u32), operands),
            Shape::Apply(function, operands) => {
                (Token::Apply(number(&mut self.functions, *function), operands.len() as u32, sort), operands)
            }
        };
        self.tokens.push(token);
        operands
    }
}

fn number<K: Eq + std::hash::Hash>(numbers: &mut FxHashMap<K, u32>, key: K) -> u32 {
    let next = numbers.len() as u32;
    *numbers.entry(key).or_insert(next)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `a < b` and `c < d`, over the constants with these numbers.
    fn pattern(names: [usize; 4], sort: SmtSort) -> Pattern {
        let mut formulas = Formulas::default();
        let constants = [(); 4].map(|()| formulas.fresh_constant(sort));
        let [a, b, c, d] = names.map(|name| constants[name]);
        let these = [[a, b], [c, d]].map(|pair| formulas.builtin(Builtin::Lt, &pair));
        Pattern::of(&formulas, &these)
    }

    #[test]
    fn only_a_one_to_one_renaming_keeps_the_pattern() {
        let cycle = pattern([0, 1, 1, 0], SmtSort::Int);
        assert!(cycle == pattern([3, 2, 2, 3], SmtSort::Int));
        assert!(cycle != pattern([0, 1, 1, 2], SmtSort::Int));
        assert!(cycle != pattern([0, 1, 0, 1], SmtSort::Int));
        assert!(cycle != pattern([0, 1, 1, 0], SmtSort::Real));
    }
}
