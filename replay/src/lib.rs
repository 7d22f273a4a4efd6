//! Annotations on the interpreter's concrete heap: checking contracts as a program runs, and testing
//! a function on generated inputs.
//!
//! Every check has three outcomes. What can't be evaluated is undecided, and is never a violation.
//!
//! Internal to Sepal: nothing here is a stable interface.

mod annotations;
mod attempt;
mod bound;
mod callback;
mod element;
mod explain;
mod frames;
mod function_value;
mod generate;
mod guess;
mod harness;
mod heap;
mod input;
mod judge;
mod ledger;
mod link;
mod logic;
mod matcher;
mod monitor;
mod obstacle;
mod plan;
mod refine;
mod region;
mod run;
mod scope;
mod search;
mod show;
mod suspects;
mod tape;
mod target;

pub use attempt::{Callee, Counterexample};
pub use harness::Harness;
pub use link::{Exports, Linked, link};
pub use obstacle::Obstacle;
pub use run::{CheckedRun, run_checked};
pub use search::{Effort, Tested};
pub use suspects::weak_annotations;
pub use target::Target;
