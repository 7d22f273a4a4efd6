//! A stack of formulas without quantifiers, and whether they can all hold.
//!
//! Most checks are small, and most of Z3's time on them would go to taking formulas in and handing
//! models out. So the `scout` goes first. It finds a model, or a few assertions that contradict each
//! other, and Z3 gets just those. Only Z3's `unsat` is ever a proof.

mod formula;
mod refuted;
mod scout;
#[cfg(test)]
mod tests;
mod z3;

use std::time::Duration;

pub use formula::{Builtin, Expr, Formulas, Function, SmtSort};
use scout::{Finding, Model, Scout};
use sepal_specs::work;
pub use z3::Engine;
use z3::Z3;

/// The scout gets this many steps of a check's budget at most. A longer search is better left to Z3.
const SCOUT_STEPS: u32 = 150_000;
/// What the scout refutes in so few steps takes Z3 far less than this, whatever its context did before.
const CORE_LIMIT: Limit = Limit { rlimit: 20_000_000, timeout: None };

/// What the solvers' work costs of an item's budget.
const STEPS_PER_RLIMIT: u64 = 30;
const STEPS_PER_SCOUT_STEP: u64 = 10;
const STEPS_PER_ASSERTION: u64 = 5;
const STEPS_PER_CORE: u64 = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Unsat,
    Sat,
    Unknown,
}

/// What a model says of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reading {
    Bool(bool),
    Int(i128),
    /// Equal exactly when the values are.
    Other(u32),
    Open,
}

#[derive(Clone, Copy)]
pub struct Limit {
    pub rlimit: u32,
    /// A timer costs a thread switch, so it is left out where Z3 counts its work reliably.
    pub timeout: Option<Duration>,
}

/// Who found the last model.
enum Finder {
    Scout(Model),
    Z3,
}

pub struct Smt {
    pub formulas: Formulas,
    assertions: Vec<Expr>,
    /// How many assertions came before each scope.
    scopes: Vec<usize>,
    scout: Scout,
    /// Made when the scout first gives up. It is this prover's alone, so that its counts of work repeat.
    z3: Option<Z3>,
    /// All its work so far, in the units of `rlimit`, modulo 2^32.
    z3_work: u32,
    /// How many of the assertions, and of the scopes, it has been given.
    given: (usize, usize),
    finder: Finder,
    seed: u32,
    /// The first error. An assertion may have been lost or garbled, so no later answer is trusted.
    error: Option<String>,
    pub has_timed_out: bool,
}

impl Smt {
    pub fn new(seed: u32) -> Smt {
        Smt {
            formulas: Formulas::default(),
            assertions: Vec::new(),
            scopes: Vec::new(),
            scout: Scout::new(seed),
            z3: None,
            z3_work: 0,
            given: (0, 0),
            finder: Finder::Z3,
            seed,
            error: None,
            has_timed_out: false,
        }
    }

    pub fn error(&self) -> Option<&str> {
        self.error.as_deref()
    }

    pub fn push(&mut self) {
        self.scopes.push(self.assertions.len());
        self.scout.push();
    }

    pub fn pop(&mut self) {
        let Some(kept) = self.scopes.pop() else { return };
        self.assertions.truncate(kept);
        self.scout.pop();
        if let Some(z3) = self.z3.as_mut().filter(|_| self.given.1 > self.scopes.len()) {
            z3.pop();
            self.given = (kept, self.scopes.len());
        }
    }

    pub fn assert(&mut self, formula: Expr) {
        self.assertions.push(formula);
        self.scout.assert(&self.formulas, formula);
    }

    pub fn check(&mut self, limit: Limit) -> Answer {
        match self.ask_scout(limit.rlimit.min(SCOUT_STEPS)) {
            Finding::Satisfiable => {
                self.finder = Finder::Scout(Model::default());
                Answer::Sat
            }
            Finding::Core(core) if self.is_refuted(&core) => Answer::Unsat,
            _ => {
                self.finder = Finder::Z3;
                self.ask_z3(|z3, _| z3.check(limit))
            }
        }
    }

    /// Whether a contradiction shows within a few steps.
    pub fn is_plainly_unsat(&mut self) -> bool {
        const STEPS: u32 = 100;
        matches!(self.ask_scout(STEPS), Finding::Core(core) if self.is_refuted(&core))
    }

    /// Checks the assertions together with formulas that need not be linear.
    pub fn check_with(&mut self, more: &[Expr], limit: Limit) -> Answer {
        self.ask_z3(|z3, formulas| z3.check_with(formulas, more, limit))
    }

    /// Solves just these formulas, whatever is asserted.
    pub fn check_apart(&mut self, engine: Engine, these: &[Expr], limit: Limit) -> Answer {
        self.ask_z3(|z3, formulas| z3.check_apart(engine, formulas, these, limit))
    }

    fn ask_scout(&mut self, steps: u32) -> Finding {
        let before = self.scout.work();
        let finding = self.scout.check(steps);
        let done = u64::from(self.scout.work().wrapping_sub(before));
        work::spend(done * STEPS_PER_SCOUT_STEP + self.assertions.len() as u64 * STEPS_PER_ASSERTION);
        finding
    }

    fn is_refuted(&mut self, core: &[Expr]) -> bool {
        // The scout is not trusted, not even to name assertions. A core lists them oldest first.
        let mut assertions = self.assertions.iter();
        if self.error.is_some() || !core.iter().all(|formula| assertions.any(|it| it == formula)) {
            return false;
        }
        work::spend(STEPS_PER_CORE);
        refuted::Pattern::of(&self.formulas, core)
            .check_once(|| z3::refutes(&self.formulas, core, CORE_LIMIT))
    }

    fn ask_z3(&mut self, question: impl FnOnce(&mut Z3, &Formulas) -> Answer) -> Answer {
        if self.z3.is_none() {
            self.z3 = Z3::new(self.seed);
        }
        let Some(z3) = &mut self.z3 else { return Answer::Unknown };
        let (mut next, scopes) = self.given;
        for end in self.scopes[scopes..].iter().map(Some).chain([None]) {
            let until = end.copied().unwrap_or(self.assertions.len());
            self.assertions[next..until].iter().for_each(|formula| z3.assert(&self.formulas, *formula));
            next = until;
            if end.is_some() {
                z3.push();
            }
        }
        self.given = (self.assertions.len(), self.scopes.len());
        let answer = question(z3, &self.formulas);
        let before = std::mem::replace(&mut self.z3_work, z3.work());
        work::spend(u64::from(self.z3_work.wrapping_sub(before)) * STEPS_PER_RLIMIT);
        self.has_timed_out |= z3.has_timed_out;
        self.error = z3.error().map(String::from);
        answer
    }

    /// All the work done so far, in the units of `rlimit`, modulo 2^32.
    pub fn work(&self) -> u32 {
        self.scout.work().wrapping_add(self.z3_work)
    }

    /// Keeps the model of the check just made, for `read`. Models only guide the search.
    pub fn load_model(&mut self) {
        match (&mut self.finder, &mut self.z3) {
            (Finder::Scout(model), _) => *model = self.scout.model(),
            (Finder::Z3, Some(z3)) => z3.load_model(),
            (Finder::Z3, None) => {}
        }
    }

    pub fn read(&mut self, expr: Expr) -> Reading {
        match (&self.finder, &mut self.z3) {
            (Finder::Scout(model), _) => self.scout.read(model, expr),
            (Finder::Z3, Some(z3)) => z3.read(&self.formulas, expr),
            (Finder::Z3, None) => Reading::Open,
        }
    }
}
