//! The meaning of the IR.

mod run;

pub use run::{Ending, RunOptions, RunOutcome, Streams, run_main};
