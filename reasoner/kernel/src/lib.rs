//! The kernel: the only code that can make a [`Proof`]. See `docs/kernel.md`.
//!
//! A [`Goal`] is what is known and held at a point of a proof. Its fields are private, and it changes only
//! by the rules in `rules/`, which the search calls, and by C's steps in `program/`, which call the search.
//!
//! Internal to Sepal: nothing here is a stable interface.

#![forbid(unsafe_code)]

mod assertion;
mod cover;
mod goal;
mod kernel;
mod prelude;
mod program;
mod proof;
mod rules;

pub use assertion::*;
pub use goal::*;
pub use kernel::{Kernel, Refusal, Ruled};
pub use program::*;
pub use proof::{Assumption, ItemId, Proof, Reason};
pub use rules::*;
