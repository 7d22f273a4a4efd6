//! Drafts: terms whose sorts may hold placeholders. They keep the shape they were written in, since
//! the simplifier must not see them, and `check::finish` turns them into real terms.

use sepal_specs::{Binder, Binding, Domain, Kind, Op, Sort, Term, Var};

pub fn app(op: Op, operands: impl Into<Vec<Term>>, sort: Sort) -> Term {
    Term::raw(Kind::App(op, operands.into()), sort)
}

pub fn boolean(op: Op, operands: impl Into<Vec<Term>>) -> Term {
    app(op, operands, Sort::Bool)
}

pub fn integer(op: Op, operands: impl Into<Vec<Term>>) -> Term {
    app(op, operands, Sort::Int)
}

pub fn not(operand: Term) -> Term {
    boolean(Op::Not, [operand])
}

pub fn ite(condition: Term, then: Term, otherwise: Term, sort: Sort) -> Term {
    app(Op::Ite, [condition, then, otherwise], sort)
}

/// `sort` is `Int` or `Rat`.
pub fn negative(operand: Term, sort: &Sort) -> Term {
    app(Op::Mul, [Term::number(-1, sort), operand], sort.clone())
}

pub fn bind(binder: Binder, var: Var, domain: Domain, body: Term) -> Term {
    let sort = match binder {
        Binder::Collect => collection(&var, &domain, body.sort().clone()),
        Binder::Forall | Binder::Exists => Sort::Bool,
    };
    Term::raw(Kind::Bind(Binding { binder, var, domain, body }), sort)
}

/// The sort that holds one `element` for each value of `var`.
pub fn collection(var: &Var, domain: &Domain, element: Sort) -> Sort {
    match domain {
        Domain::Set(_) => Sort::Map(var.sort.clone().into(), element.into()),
        _ => element.seq(),
    }
}

/// The same value under another C type.
pub fn retyped(term: &Term, sort: Sort) -> Term {
    Term::raw(term.kind().clone(), sort)
}

pub fn is_literal(term: &Term, value: i32) -> bool {
    term.as_int().is_some_and(|literal| *literal == value.into())
}
