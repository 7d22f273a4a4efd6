//! The search for proofs: bi-EP, bi-TP and the derivation of laws. None of it is trusted. It changes a goal only by
//! the kernel's rules, so a fault here can only make a proof fail.
//!
//! Internal to Sepal: nothing here is a stable interface.

mod algebra;
mod context;
mod derive;
mod entail;
mod guide;
mod solver;
mod state;
mod trace;

pub use algebra::{ShowTy, TyExt};
pub use context::{Attempt, Cause, Failure, Reasoner, Shared};
pub use guide::{Guide, Guided, Observer, Setback};
pub use solver::Mode;
pub use state::{Paths, State, Turn};
pub use trace::*;
