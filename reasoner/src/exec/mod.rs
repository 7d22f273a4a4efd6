//! The sp-transformer: runs a function's IR on symbolic states.

mod aggregate;
mod alignment;
mod arith;
mod binders;
mod blame;
mod call;
mod call_graph;
mod callback;
mod choice;
mod expr;
mod function;
mod ghost;
mod hazards;
mod initialisation;
mod inspect;
mod join;
mod lemma;
mod libc;
mod loops;
mod memory;
mod naming;
mod order;
mod pointer;
mod promise;
mod spread;
mod start;
mod stmt;
mod survey;
mod unions;
mod variables;

use std::collections::BTreeMap;

use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::{Body, Expr, FunctionId, GlobalId, LabelId};
use sepal_memmodel::source::Name;
use sepal_memmodel::source::Span;
use sepal_specs::{LemmaId, Term};

pub(crate) use blame::reason;
pub(crate) use call_graph::CallGraph;
pub(crate) use callback::exports_callbacks;
pub use inspect::{Inspection, LocalView, Moment, Node, PathView, Picture, Row, Shape, Unchecked, inspect};
use naming::Naming;
pub(crate) use promise::has_arguments;

use crate::Assumption;
use crate::context::{Reasoner, Shared};
use crate::state::State;
use sepal_prover::budget;

/// A proof stops at its first error.
pub(crate) type Checked<T> = Result<T, Box<Diagnostic>>;

#[derive(Clone, Debug)]
enum Jump {
    Break,
    Continue,
    Goto(LabelId),
    Return(Option<Term>, Span),
}

/// The function whose body is running: the one being verified, or one inlined into it.
#[derive(Clone, Copy)]
struct Activation<'a> {
    body: &'a Body,
    /// Its parameters' values at entry are in `Executor::entries` from here on.
    entries: usize,
    /// Its jumps are in `Executor::jumps` from here on.
    jumps: usize,
}

/// What is being proved to terminate, with its measure at entry.
#[derive(Clone)]
enum Descent {
    Function(FunctionId, Term),
    Lemma(LemmaId, Option<Term>),
}

pub(crate) struct Executor<'a> {
    pub logic: Reasoner<'a>,
    pub warnings: Vec<Diagnostic>,
    pub assumptions: Vec<Assumption>,
    /// The name of the item being proved.
    item: Name,
    activation: Option<Activation<'a>>,
    entries: Vec<Term>,
    /// Paths that have left their statement, and wait for the construct that they jump to.
    jumps: Vec<(Jump, State)>,
    descent: Option<Descent>,
    /// For each inlined call that is running, where the stack stood at its start.
    inlined_calls: Vec<usize>,
    /// Enclosing loops that lend.
    lending_loops: u32,
    /// Better names for symbols than those they were made with.
    naming: Naming,
    history: blame::History<'a>,
    spreads: spread::Spreads,
    /// Accesses of the current full expression that are unsequenced, and so must not overlap.
    hazards: Vec<[&'a Expr; 2]>,
    /// Literals may share storage, so each gets an address of which nothing is known.
    literals: BTreeMap<GlobalId, Term>,
    unions: unions::Members,
    initialisation: initialisation::Guesses,
    /// Statements still to be run, summed over paths; inlining can make them exponentially many.
    steps: u32,
    probe: Option<inspect::Probe<'a>>,
}

impl<'a> Executor<'a> {
    pub fn new(shared: &'a Shared<'a>, item: Name, span: Span) -> Self {
        Self {
            logic: Reasoner::new(shared, span),
            warnings: Vec::new(),
            assumptions: Vec::new(),
            item,
            activation: None,
            entries: Vec::new(),
            jumps: Vec::new(),
            descent: None,
            inlined_calls: Vec::new(),
            lending_loops: 0,
            naming: Naming::default(),
            history: blame::History::default(),
            spreads: spread::Spreads::default(),
            hazards: Vec::new(),
            literals: BTreeMap::new(),
            unions: Default::default(),
            initialisation: Default::default(),
            steps: 200_000,
            probe: None,
        }
    }

    /// Runs an item's proof on the budget for so many statements.
    fn budgeted(&mut self, statements: usize, proof: impl FnOnce(&mut Self) -> Checked<()>) -> Checked<()> {
        let shared = self.logic.shared;
        let (checked, _) = budget::within(&shared.options, budget::times_for(statements), || proof(self));
        checked.unwrap_or_else(|overrun| {
            // The prover may have been stopped in the middle of a query.
            self.logic.prover = shared.theory.prover();
            Err(overrun.error(shared.unit, &self.item, self.logic.span).into())
        })
    }

    fn activation(&self) -> Activation<'a> {
        self.activation.expect("C code runs inside a function")
    }

    fn assume(&mut self, assumption: Assumption) {
        if !self.assumptions.contains(&assumption) {
            self.assumptions.push(assumption);
        }
    }
}
