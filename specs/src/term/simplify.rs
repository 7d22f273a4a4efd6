//! Rewrites that hold for all values, applied as terms are built.

use super::{Binding, Kind, Op, Term};
use crate::Sort;

pub(super) fn app(op: Op, arguments: Vec<Term>, sort: Sort) -> Term {
    Term::raw(Kind::App(op, arguments), sort)
}

pub(super) fn bind(binding: Binding, sort: Sort) -> Term {
    Term::raw(Kind::Bind(binding), sort)
}
