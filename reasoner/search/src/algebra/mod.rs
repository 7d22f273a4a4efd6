//! What the solver knows of types besides their form: how their scalars relate, and how they are written.

mod scalar;
mod show;
mod ty;

pub(crate) use scalar::{Algebra, Overlap, Relation};
pub use show::ShowTy;
pub use ty::TyExt;
