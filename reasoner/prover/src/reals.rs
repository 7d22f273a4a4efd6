//! The assertions as polynomial constraints over the reals, for which Z3 has a complete procedure.
//!
//! Every other term becomes an unknown, so a model of the assertions gives one of the result.

use num_traits::One;
use rustc_hash::FxHashMap;
use sepal_specs::{Kind, Op, Sort, Term};

use super::ground::builtin;
use super::smt::{Builtin, Expr, Formulas, SmtSort};

pub fn relax(assertions: &[Term], made: &mut Formulas) -> Vec<Expr> {
    let mut relaxation = Relaxation { made, done: FxHashMap::default(), formulas: Vec::new() };
    for assertion in assertions {
        let formula = relaxation.translate(assertion);
        relaxation.formulas.push(formula);
    }
    relaxation.formulas
}

struct Relaxation<'s> {
    made: &'s mut Formulas,
    done: FxHashMap<Term, Expr>,
    formulas: Vec<Expr>,
}

fn is_arithmetic(term: &Term) -> bool {
    matches!(term.sort(), Sort::Bool | Sort::Int | Sort::Rat)
}

impl Relaxation<'_> {
    fn translate(&mut self, term: &Term) -> Expr {
        if let Some(expr) = self.done.get(term) {
            return *expr;
        }
        let expr = match term.kind() {
            Kind::Bool(value) => self.made.truth(*value),
            Kind::Int(value) => self.made.number(value.clone().into(), SmtSort::Real),
            Kind::Rat(value) => self.made.number(value.clone(), SmtSort::Real),
            Kind::App(Op::ToRat, whole) => self.translate(&whole[0]),
            Kind::App(op, operands) if operands.iter().all(is_arithmetic) => {
                match if *op == Op::Mul { Some(Builtin::Mul) } else { builtin(term) } {
                    Some(builtin) => self.apply(builtin, operands),
                    None => self.unknown(term),
                }
            }
            _ => self.unknown(term),
        };
        self.done.insert(term.clone(), expr);
        expr
    }

    fn unknown(&mut self, term: &Term) -> Expr {
        self.made.fresh_constant(if *term.sort() == Sort::Bool { SmtSort::Bool } else { SmtSort::Real })
    }

    fn apply(&mut self, builtin: Builtin, operands: &[Term]) -> Expr {
        let exprs: Vec<_> = operands.iter().map(|operand| self.translate(operand)).collect();
        if matches!(builtin, Builtin::Lt | Builtin::Le | Builtin::Eq) && *operands[0].sort() == Sort::Int {
            self.keep_gap(exprs[0], exprs[1]);
            self.keep_gap(exprs[1], exprs[0]);
        }
        self.made.builtin(builtin, &exprs)
    }

    /// No integer lies between `low` and `low + 1`.
    fn keep_gap(&mut self, low: Expr, high: Expr) {
        let one = self.made.number(One::one(), SmtSort::Real);
        let next = self.made.builtin(Builtin::Add, &[low, one]);
        let cases =
            [self.made.builtin(Builtin::Le, &[high, low]), self.made.builtin(Builtin::Le, &[next, high])];
        self.formulas.push(self.made.builtin(Builtin::Or, &cases));
    }
}
