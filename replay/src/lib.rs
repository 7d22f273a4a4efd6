//! Annotations on the interpreter's concrete heap: checking contracts as a program runs, and finding
//! an input on which a function fails.
//!
//! Every check has three outcomes. What can't be evaluated is undecided, and is never a violation.
//!
//! Internal to Sepal: nothing here is a stable interface.

mod annotations;
mod bound;
mod explain;
mod frames;
mod generate;
mod guess;
mod heap;
mod input;
mod ledger;
mod logic;
mod matcher;
mod monitor;
mod plan;
mod region;
mod run;
mod scope;
mod search;
mod show;
mod suspects;
mod tape;

pub use run::{CheckedRun, run_checked};
pub use search::{Counterexample, find_counterexample};
pub use suspects::weak_annotations;
