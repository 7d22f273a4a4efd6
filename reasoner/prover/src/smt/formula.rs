//! Formulas without quantifiers, over linear or polynomial arithmetic and uninterpreted functions.

use num_rational::BigRational;
use sepal_memmodel::{Table, handle};

handle!(Expr);
handle!(
    /// An uninterpreted function or constant. It is always applied to the same sorts.
    Function
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SmtSort {
    Bool,
    Int,
    Real,
    Uninterpreted(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    Not,
    And,
    Or,
    Implies,
    Ite,
    Eq,
    Distinct,
    Lt,
    Le,
    Add,
    Mul,
    ToReal,
}

#[derive(Debug)]
pub enum Shape {
    Truth(bool),
    Number(BigRational),
    Builtin(Builtin, Box<[Expr]>),
    Apply(Function, Box<[Expr]>),
}

/// Every expression that one prover has made.
#[derive(Default)]
pub struct Formulas {
    exprs: Table<Expr, (Shape, SmtSort)>,
    functions: u32,
}

impl Formulas {
    pub fn shape(&self, expr: Expr) -> &Shape {
        &self.exprs[expr].0
    }

    pub fn sort(&self, expr: Expr) -> SmtSort {
        self.exprs[expr].1
    }

    pub fn fresh_function(&mut self) -> Function {
        self.functions += 1;
        Function(self.functions)
    }

    pub fn fresh_constant(&mut self, sort: SmtSort) -> Expr {
        let function = self.fresh_function();
        self.apply(function, &[], sort)
    }

    pub fn apply(&mut self, function: Function, arguments: &[Expr], sort: SmtSort) -> Expr {
        self.exprs.push((Shape::Apply(function, arguments.into()), sort))
    }

    pub fn truth(&mut self, value: bool) -> Expr {
        self.exprs.push((Shape::Truth(value), SmtSort::Bool))
    }

    pub fn number(&mut self, value: BigRational, sort: SmtSort) -> Expr {
        self.exprs.push((Shape::Number(value), sort))
    }

    pub fn builtin(&mut self, builtin: Builtin, operands: &[Expr]) -> Expr {
        let sort = match (builtin, operands.last()) {
            (Builtin::Ite | Builtin::Add | Builtin::Mul, Some(last)) => self.sort(*last),
            (Builtin::ToReal, _) => SmtSort::Real,
            _ => SmtSort::Bool,
        };
        self.exprs.push((Shape::Builtin(builtin, operands.into()), sort))
    }
}
