//! The reasoner: sp-transformer, bi-EP and bi-TP.
//!
//! Internal to Sepal: nothing here is a stable interface.

mod algebra;
mod context;
mod derive;
mod entail;
mod exec;
mod outcome;
mod solver;
mod state;
mod verifier;

pub use exec::{Inspection, LocalView, Moment, Node, PathView, Picture, Row, Shape, Unchecked, inspect};
pub use outcome::*;
pub use sepal_prover::{Cancellation, OldZ3, Options, check_z3_version, z3_version};
pub use verifier::Verifier;
