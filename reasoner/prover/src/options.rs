//! The limits and settings of a run's proofs.

use std::time::Duration;

use crate::Cancellation;

#[derive(Clone, Debug)]
pub struct Options {
    /// Z3's budget for one obligation, in its own units, which don't depend on the machine.
    pub rlimit: u32,
    /// A backstop for one obligation, where Z3 fails to count its work.
    pub timeout: Duration,
    /// The work that one small item may take, in millions of steps; see `budget.rs`.
    pub budget: u32,
    pub seed: u32,
    /// Whether a proof records its steps.
    pub trace: bool,
    pub cancellation: Cancellation,
}

impl Default for Options {
    fn default() -> Self {
        let (timeout, cancellation) = (Duration::from_secs(20), Cancellation::default());
        Self { rlimit: 3_000_000, timeout, budget: 600, seed: 0, trace: false, cancellation }
    }
}
