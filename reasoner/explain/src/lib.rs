//! Verdicts, failures and states in the user's names. None of it is trusted: an item is verified only with the
//! kernel's [`Proof`].
//!
//! Internal to Sepal: nothing here is a stable interface.

mod binders;
mod blame;
mod inspect;
mod naming;
mod outcome;
mod recorder;
mod trial;
mod verifier;

pub use inspect::{Inspection, LocalView, Moment, Node, PathView, Picture, Row, Shape, Unchecked, inspect};
pub use outcome::{Grounds, Item, Outcome, Status};
pub use sepal_kernel::{Assumption, ItemId, Proof, Reason};
pub use sepal_prover::{Cancellation, OldZ3, Options, check_z3_version, z3_version};
pub use sepal_search::{Entailment, PropertyReport, Rule, Stats, TraceLine};
pub use verifier::Verifier;
