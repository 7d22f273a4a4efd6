//! Pure obligations: spec functions, pure lemmas, and the encoding for Z3.

mod facts;

use std::time::Duration;

use sepal_memmodel::diagnostic::Diagnostic;
use sepal_specs::{LemmaId, SpecFunction, SpecFunctionId, Term, Unit};

pub use facts::Facts;

use crate::Options;

/// How hard to try.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// For side conditions and pruning. These are many and often false, so failing must be cheap.
    Quick,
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

/// The spec functions and pure lemmas of a unit, each checked once, when it is first needed.
pub struct Theory<'u> {
    _unit: &'u Unit,
}

impl<'u> Theory<'u> {
    pub fn new(unit: &'u Unit, _options: Options) -> Self {
        Self { _unit: unit }
    }

    /// Why the definition gives no facts; empty if it is accepted.
    pub fn function_errors(&self, _id: SpecFunctionId) -> Vec<Diagnostic> {
        todo!()
    }

    /// Whether the lemma's contract and body have only `Atom::Pure` and `Atom::If`, and use only such lemmas.
    pub fn is_pure_lemma(&self, _id: LemmaId) -> bool {
        todo!()
    }

    /// Why a pure lemma gives no facts; empty if it is proved.
    pub fn lemma_errors(&self, _id: LemmaId) -> Vec<Diagnostic> {
        todo!()
    }

    /// A prover that knows the accepted definitions and the proved pure `auto` lemmas.
    pub fn prover(&self) -> Prover<'_> {
        todo!()
    }
}

/// One Z3 context. Several may be alive on a thread.
pub struct Prover<'t> {
    _theory: &'t Theory<'t>,
}

impl Prover<'_> {
    /// Whether the facts imply the goal, for all values of their free variables and sort parameters.
    pub fn prove(&mut self, _facts: &Facts, _goal: &Term, _effort: Effort) -> Verdict {
        todo!()
    }

    /// Adds a function for this prover alone. `build` gets its id, which is above the unit's own. The
    /// caller vouches that any recursion is structural.
    pub fn define(&mut self, _build: impl FnOnce(SpecFunctionId) -> SpecFunction) -> SpecFunctionId {
        todo!()
    }

    /// How many queries reached Z3, and how long they took.
    pub fn usage(&self) -> (u64, Duration) {
        todo!()
    }
}
