//! Pure obligations: spec functions, pure lemmas, and the encoding for Z3.
//!
//! The solver gets only formulas without quantifiers. `laws` says what the operators mean, and `search`
//! picks the instances that the last model calls for. See `docs/pure-logic.md`.
//!
//! Internal to Sepal: nothing here is a stable interface.

mod attempt;
pub mod budget;
mod cancellation;
mod definitions;
mod facts;
mod ground;
mod induction;
mod laws;
mod log;
mod options;
mod pointwise;
mod prover;
mod reals;
mod rejoin;
mod search;
mod smt;
mod symbols;
mod theory;
mod z3_version;

pub use cancellation::Cancellation;
pub use facts::Facts;
pub use options::Options;
pub use prover::Prover;
pub use theory::{Theory, is_recursive_datatype};
pub use z3_version::{OldZ3, check_z3_version, z3_version};

/// How hard to try.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// Only what needs next to no search, however many facts there are.
    Glance,
    /// For side conditions and pruning. These are many and often false, so failing must be cheap.
    Quick,
    /// `Full` with a small budget, for a try that another precedes or follows.
    Brief,
    /// For an obligation, whose failure is an error.
    Full,
    /// `Full`, then induction on a variable of the goal.
    Inductive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proved,
    Unproved,
    /// Unproved, and the budget ran out.
    GaveUp,
}
