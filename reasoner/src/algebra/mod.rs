//! The predicates that a state is made of, and the laws that the solver knows them by.

mod operator;
mod scalar;
mod show;
mod ty;

pub(crate) use operator::{Element, Family, Operator};
pub(crate) use scalar::{Overlap, Relation, Scalar};
pub(crate) use ty::{Atom, Content, Leaf, Ty};
