//! The assertions as polynomial constraints over the reals, for which Z3 has a complete procedure.
//!
//! Every other term becomes an unknown, so a model of the assertions gives one of the result.

use rustc_hash::FxHashMap;
use sepal_specs::{Kind, Op, Sort, Term};

use super::ground::builtin;
use super::smt::{Builtin, Expr, Smt};

pub fn relax(assertions: &[Term], smt: &mut Smt) -> Vec<Expr> {
    let mut relaxation = Relaxation { smt, done: FxHashMap::default(), formulas: Vec::new() };
    for assertion in assertions {
        let formula = relaxation.translate(assertion);
        relaxation.formulas.push(formula);
    }
    relaxation.formulas
}

struct Relaxation<'s> {
    smt: &'s mut Smt,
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
            Kind::Bool(value) => self.smt.truth(*value),
            Kind::Int(value) => self.smt.number(&value.to_string(), self.smt.real),
            Kind::Rat(value) => self.smt.number(&value.to_string(), self.smt.real),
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
        self.smt.fresh_constant(if *term.sort() == Sort::Bool { self.smt.bool } else { self.smt.real })
    }

    fn apply(&mut self, builtin: Builtin, operands: &[Term]) -> Expr {
        let exprs: Vec<_> = operands.iter().map(|operand| self.translate(operand)).collect();
        if matches!(builtin, Builtin::Lt | Builtin::Le | Builtin::Eq) && *operands[0].sort() == Sort::Int {
            self.keep_gap(exprs[0], exprs[1]);
            self.keep_gap(exprs[1], exprs[0]);
        }
        self.smt.builtin(builtin, &exprs)
    }

    /// No integer lies between `low` and `low + 1`.
    fn keep_gap(&mut self, low: Expr, high: Expr) {
        let one = self.smt.number("1", self.smt.real);
        let next = self.smt.builtin(Builtin::Add, &[low, one]);
        let cases =
            [self.smt.builtin(Builtin::Le, &[high, low]), self.smt.builtin(Builtin::Le, &[next, high])];
        self.formulas.push(self.smt.builtin(Builtin::Or, &cases));
    }
}
