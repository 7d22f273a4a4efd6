//! What one proof carries along: its prover and its symbols. All that comes from the search is admitted here.

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use rustc_hash::FxHashSet;
use sepal_prover::{Prover, Theory};
use sepal_specs::{CallGraph, Kind, Specs, VarId};

use crate::prelude::*;

/// Why a rule does not apply.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error("the goal or the theorem belongs to another proof")]
    Foreign,
    #[error("an atom is not held, or is used twice")]
    NotHeld,
    #[error("a term or a type is ill-formed")]
    IllFormed,
    #[error("an atom is not of the kind that the rule takes")]
    Mismatch,
    #[error("an atom is only lent or shared, or depends on one that changes")]
    Access,
    #[error("a side condition is not proved")]
    Unproved(Term),
    #[error("nothing shows that the struct, union member or array on the way to a place is there")]
    NoObject,
    #[error("the rule holds only of a real state")]
    NotReal,
    #[error("a case is left out")]
    Uncovered,
    #[error("memory is left over")]
    Leftover,
    #[error("an induction hypothesis is used on an atom that is not smaller, or is never proved")]
    NotSmaller,
}

pub type Ruled<T> = Result<T, Refusal>;
pub(crate) type Valid = Ruled<()>;

/// A side condition that needs no prover.
pub(crate) fn ensure(condition: bool, refusal: Refusal) -> Ruled<()> {
    if condition { Ok(()) } else { Err(refusal) }
}

/// A number that nothing else in the process has.
pub(crate) fn serial() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

pub struct Kernel<'u> {
    theory: &'u Theory<'u>,
    pub(crate) calls: &'u CallGraph,
    pub(crate) serial: u64,
    /// Taken out for each query, so that a prover which was stopped in the middle of one is never used again.
    prover: Cell<Option<Box<Prover<'u>>>>,
    /// The sort of each symbol so far.
    symbols: RefCell<Vec<Sort>>,
    clock: Cell<u32>,
    admitted: RefCell<FxHashSet<Term>>,
}

impl<'u> Kernel<'u> {
    pub fn new(theory: &'u Theory<'u>, calls: &'u CallGraph) -> Self {
        let (prover, symbols, clock, admitted) = Default::default();
        Kernel { theory, calls, serial: serial(), prover, symbols, clock, admitted }
    }

    pub fn theory(&self) -> &'u Theory<'u> {
        self.theory
    }

    pub fn unit(&self) -> &'u Unit {
        self.theory.unit()
    }

    pub fn specs(&self) -> &'u Specs {
        &self.unit().specs
    }

    pub fn records(&self) -> &'u Records {
        &self.unit().program.records
    }

    /// A symbol that no annotation and no goal has.
    pub fn fresh(&self, name: impl Into<Name>, sort: Sort) -> Var {
        let id = self.symbol_mark();
        self.symbols.borrow_mut().push(sort.clone());
        Var { id, name: name.into(), sort }
    }

    pub fn symbol(&self, name: impl Into<Name>, sort: Sort) -> Term {
        self.fresh(name, sort).term()
    }

    /// A variable for the key of an element.
    pub(crate) fn key(&self, sort: Sort) -> Var {
        self.fresh("k", sort)
    }

    /// Every symbol made from now on has this id or a higher one.
    pub fn symbol_mark(&self) -> VarId {
        VarId(self.each_point().0 + 1 + self.symbols.borrow().len() as u32)
    }

    /// Above the id of every atom so far. Ids also serve as times.
    pub fn tick(&self) -> HeldId {
        self.clock.set(self.clock.get() + 1);
        HeldId(self.clock.get())
    }

    /// The variable of every `Each`. It is free in no goal, so nothing that is put under an `Each` is captured.
    pub fn each_point(&self) -> VarId {
        VarId(self.specs().var_limit)
    }

    fn with_prover<T>(&self, task: impl FnOnce(&mut Prover<'u>) -> T) -> T {
        let mut prover = self.prover.take().unwrap_or_else(|| Box::new(self.theory.prover()));
        let result = task(&mut prover);
        self.prover.set(Some(prover));
        result
    }

    /// Asks the prover. The search shares it, so what the search has proved is not proved again.
    pub fn verdict(&self, facts: &Facts, goal: &Term, effort: Effort) -> Verdict {
        if goal.is_true() { Verdict::Proved } else { self.with_prover(|it| it.prove(facts, goal, effort)) }
    }

    /// How many queries reached the solver, how long they took, and why Z3 refused a call, if it did.
    pub fn usage(&self) -> ((u64, Duration), Option<String>) {
        self.with_prover(|prover| (prover.usage(), prover.solver_error().map(String::from)))
    }

    /// Whether a condition is provable with little effort.
    pub fn holds(&self, facts: &Facts, condition: &Term) -> bool {
        !condition.is_false() && self.verdict(facts, condition, Effort::Quick) == Verdict::Proved
    }

    /// The same, where the answer only simplifies. After many joins, a "no" would cost the solver a way
    /// through all of them.
    pub fn is_evident(&self, goal: &Goal, condition: &Term) -> bool {
        let effort = if goal.has_joined_often() { Effort::Glance } else { Effort::Quick };
        !condition.is_false() && self.verdict(&goal.facts, condition, effort) == Verdict::Proved
    }

    pub(crate) fn knows(&self, goal: &Goal, fact: &Term) -> bool {
        fact.is_true() || self.with_prover(|prover| prover.knows(&goal.facts, fact))
    }

    /// A side condition for the prover.
    pub(crate) fn demand(&self, goal: &Goal, fact: &Term) -> Ruled<()> {
        let is_proved = || self.verdict(&goal.facts, fact, Effort::Full) == Verdict::Proved;
        ensure(self.knows(goal, fact) || is_proved(), Refusal::Unproved(fact.clone()))
    }

    /// Checks a term from the search: it has this sort, its parts have theirs, and each free variable has been made.
    pub(crate) fn admit(&self, term: &Term, sort: &Sort) -> Ruled<()> {
        self.admit_under(&[], term, sort)
    }

    /// The same for a term in which these variables are about to be bound.
    pub(crate) fn admit_under(&self, bound: &[Var], term: &Term, sort: &Sort) -> Ruled<()> {
        ensure(term.sort() == sort, IllFormed)?;
        let mut admitted = self.admitted.borrow_mut();
        let (mut pending, mut checked, mut is_all_made) = (vec![term], FxHashSet::default(), true);
        while let Some(part) = pending.pop() {
            if !admitted.contains(part) && checked.insert(part) {
                ensure(part.has_its_sort(self.unit(), |id| self.theory.function(id)), IllFormed)?;
                if let Kind::Bind(binding) = part.kind() {
                    ensure(binding.var.agrees_with(&binding.body.free_vars()), IllFormed)?;
                }
                is_all_made &= part.as_var().is_none_or(|var| self.is_made(var));
                pending.extend(part.children());
            }
        }
        admitted.extend(checked.into_iter().filter(|_| is_all_made).cloned());
        let is_bound = |var: &Var| bound.contains(var) && var.id < self.symbol_mark();
        let is_known = |var: &Var| var.agrees_with(bound) && (self.is_made(var) || is_bound(var));
        ensure((is_all_made && bound.is_empty()) || term.free_vars().iter().all(is_known), IllFormed)
    }

    /// Whether it is one of the unit's variables, or a symbol at the sort that it was made with.
    fn is_made(&self, var: &Var) -> bool {
        let (symbols, at) = (self.symbols.borrow(), var.id.0.checked_sub(self.each_point().0 + 1));
        at.map_or(var.id < self.each_point(), |at| symbols.get(at as usize) == Some(&var.sort))
    }

    /// Applies a rule. If it refuses, the goal is as it was.
    pub(crate) fn rule<T, E: From<Refusal>>(
        &self,
        goal: &mut Goal,
        apply: impl FnOnce(&mut Goal) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut next = self.own(goal)?;
        let result = apply(&mut next)?;
        *goal = next;
        Ok(result)
    }

    /// A copy of a goal, if its symbols are this kernel's.
    pub(crate) fn own(&self, goal: &Goal) -> Ruled<Goal> {
        ensure(goal.attempt.kernel == self.serial, Foreign)?;
        Ok(goal.clone())
    }
}
