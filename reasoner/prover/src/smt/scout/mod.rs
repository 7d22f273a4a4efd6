//! A small solver for logic, equality and linear integer arithmetic, which looks for a model or a core.
//!
//! Nothing here bears on soundness. A wrong model only loses a proof, and Z3 checks every core. What it
//! doesn't handle, or not quickly, is left to Z3.

mod congruence;
mod encode;
mod model;
mod number;
mod sat;
mod search;
mod simplex;

use std::ops::Range;

use congruence::{Congruence, Node};
use encode::Sum;
use indexmap::IndexMap;
pub use model::Model;
use number::Overflow;
use rustc_hash::FxBuildHasher;
use sat::{Conflict, Lit, Sat};
use search::Level;
use simplex::{Column, Simplex};

use super::{Expr, Formulas};

pub enum Finding {
    Satisfiable,
    /// Assertions that can't all hold, oldest first.
    Core(Vec<Expr>),
    GaveUp,
}

/// What ends a step early.
enum Stop {
    Conflict(Conflict),
    /// A formula has reals or products.
    Unsupported,
    Overflow,
}

impl From<Conflict> for Stop {
    fn from(conflict: Conflict) -> Self {
        Stop::Conflict(conflict)
    }
}

impl From<Vec<Lit>> for Stop {
    fn from(literals: Vec<Lit>) -> Self {
        Stop::Conflict(literals.into())
    }
}

impl From<Overflow> for Stop {
    fn from(_: Overflow) -> Self {
        Stop::Overflow
    }
}

/// What a boolean variable stands for.
enum Meaning {
    /// An uninterpreted formula.
    Free,
    And(Box<[Lit]>),
    Ite([Lit; 3]),
    AtMost(Column, i128),
    /// An equation between terms that are not numbers.
    Same(Node, Node),
}

struct Atom {
    meaning: Meaning,
    /// The clauses that define it. They need to be satisfied only if it has a value.
    clauses: Range<usize>,
    /// The formula as a term.
    node: Option<Node>,
    /// The terms that are equal if it is true.
    sides: Option<(Node, Node)>,
}

/// What is known of a scope and those inside it, so that their assertions need no more work.
enum Settled {
    Refuted(Vec<Expr>),
    Abandoned,
}

/// The sizes to go back to at the end of a scope.
struct Scope {
    sat: sat::Mark,
    graph: usize,
    bounds: usize,
    columns: usize,
    atoms: usize,
    roots: usize,
    terms: usize,
    tables: [usize; 5],
}

/// Its newest entries can be dropped.
type Stack<K, V> = IndexMap<K, V, FxBuildHasher>;

pub struct Scout {
    sat: Sat,
    graph: Congruence,
    simplex: Simplex,
    /// By boolean variable.
    atoms: Vec<Atom>,
    /// By node: its value, if it is a number.
    sums: Vec<Sum>,
    /// By column: each `AtMost` on it.
    limits: Vec<Vec<(i128, Lit)>>,
    /// The clauses that must be satisfied whatever else holds.
    roots: Vec<usize>,
    formulas: Stack<Expr, Lit>,
    terms: Stack<Expr, Node>,
    equations: Stack<(Node, Node), Lit>,
    inequalities: Stack<(Column, i128), Lit>,
    columns: Stack<Vec<(Column, i128)>, Column>,
    scopes: Vec<Scope>,
    levels: Vec<Level>,
    /// How much of the trail has been propagated.
    propagated: usize,
    /// With the number of scopes that were open then.
    settled: Option<(usize, Settled)>,
    assertions: usize,
    steps: u32,
    seed: u32,
}

impl Scout {
    pub fn new(seed: u32) -> Scout {
        Scout {
            sat: Sat::new(),
            graph: Congruence::new(),
            simplex: Simplex::default(),
            atoms: vec![Atom { meaning: Meaning::Free, clauses: 0..0, node: None, sides: None }],
            sums: vec![Sum::default(); 2],
            limits: Vec::new(),
            roots: Vec::new(),
            formulas: Stack::default(),
            terms: Stack::default(),
            equations: Stack::default(),
            inequalities: Stack::default(),
            columns: Stack::default(),
            scopes: Vec::new(),
            levels: Vec::new(),
            propagated: 0,
            settled: None,
            assertions: 0,
            steps: 0,
            seed,
        }
    }

    /// All the steps so far, modulo 2^32.
    pub fn work(&self) -> u32 {
        self.steps.wrapping_add(self.simplex.steps)
    }

    pub fn assert(&mut self, formulas: &Formulas, formula: Expr) {
        self.assertions += 1;
        self.at_level_zero(|this| this.require(formulas, formula, true, formula));
    }

    pub fn push(&mut self) {
        self.at_level_zero(Self::propagate);
        self.scopes.push(Scope {
            sat: self.sat.mark(),
            graph: self.graph.mark(),
            bounds: self.simplex.mark(),
            columns: self.simplex.column_count(),
            atoms: self.atoms.len(),
            roots: self.roots.len(),
            terms: self.sums.len(),
            tables: [
                self.formulas.len(),
                self.terms.len(),
                self.equations.len(),
                self.inequalities.len(),
                self.columns.len(),
            ],
        });
    }

    pub fn pop(&mut self) {
        let Some(scope) = self.scopes.pop() else { return };
        if self.settled.as_ref().is_some_and(|(depth, _)| *depth <= self.scopes.len()) {
            return;
        }
        self.settled = None;
        self.backtrack(0);
        self.sat.restore(&scope.sat);
        self.propagated = self.sat.trail.len();
        self.graph.restore(scope.graph);
        self.simplex.restore(scope.bounds);
        self.atoms.truncate(scope.atoms);
        self.roots.truncate(scope.roots);
        self.sums.truncate(scope.terms);
        let [formulas, terms, equations, inequalities, columns] = scope.tables;
        self.formulas.truncate(formulas);
        self.terms.truncate(terms);
        self.equations.truncate(equations);
        for ((column, _), _) in self.inequalities.drain(inequalities..) {
            self.limits[column].pop();
        }
        self.columns.truncate(columns);
        if let Err(overflow) = self.simplex.truncate(scope.columns) {
            self.settle(overflow.into());
        }
    }

    pub fn check(&mut self, steps: u32) -> Finding {
        let mut is_satisfiable = false;
        self.at_level_zero(|this| this.search(steps).map(|found| is_satisfiable = found));
        match &self.settled {
            Some((_, Settled::Refuted(core))) => Finding::Core(core.clone()),
            None if is_satisfiable => Finding::Satisfiable,
            _ => Finding::GaveUp,
        }
    }

    fn at_level_zero(&mut self, step: impl FnOnce(&mut Self) -> Result<(), Stop>) {
        if self.settled.is_none() {
            self.backtrack(0);
            step(self).unwrap_or_else(|stop| self.settle(stop));
        }
    }

    fn settle(&mut self, stop: Stop) {
        self.settled = Some(match stop {
            Stop::Conflict(conflict) => {
                (self.scopes.len(), Settled::Refuted(self.sat.core(conflict, &mut self.graph)))
            }
            Stop::Unsupported => (self.scopes.len(), Settled::Abandoned),
            // The rows may be half changed.
            Stop::Overflow => (0, Settled::Abandoned),
        });
    }
}
