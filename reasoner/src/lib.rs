//! The reasoner: sp-transformer, bi-EP, bi-TP, and pure obligations.
//!
//! Internal to Sepal: nothing here is a stable interface.

mod outcome;
pub mod pure;
mod verifier;

pub use outcome::*;
pub use verifier::Verifier;
