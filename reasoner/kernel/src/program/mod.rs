//! C's steps. The kernel runs the program itself, so no statement, path or obligation can be skipped. Where a step
//! needs a fact or an atom, it asks a [`Strategy`], and checks the answer.

mod access;
mod aggregate;
mod alignment;
mod arith;
mod call;
mod check;
mod expr;
mod function;
mod ghost;
mod globals;
mod hazards;
mod join;
mod libc;
mod locals;
mod loops;
mod objects;
mod order;
mod pointer;
mod refine;
mod start;
mod stmt;
mod strategy;
mod unions;

use std::cell::RefMut;
use std::collections::BTreeMap;

use im::{OrdMap, Vector};
use sepal_memmodel::ir::{Body, Expr, ExprKind, Function, LabelId, Local, LocalId, Loop, Place, PlaceKind};
use sepal_memmodel::operands::{operands, place_operands};
use sepal_memmodel::survey::unsupported;
use sepal_specs::c_values::{self, as_integer, compare, fits_field, is_nonzero};
use sepal_specs::survey::Known;

pub use call::assumed_because;
pub use check::{Check, Context, Fault, LibraryNeed, Site};
pub use refine::named_function;
pub use sepal_specs::survey::{conversions_behind, is_output_stream, reachable_globals};
pub use strategy::*;

use crate::prelude::*;
use call::{Arguments, End, descends};

/// A local. A frozen one is `const`, and only half of it is held.
#[derive(Clone, Debug, PartialEq)]
pub enum Slot {
    Register { value: Term, is_initialised: Term },
    Memory { address: Term, is_frozen: bool },
}

impl Slot {
    pub fn address(&self) -> Option<&Term> {
        if let Slot::Memory { address, .. } = self { Some(address) } else { None }
    }
}

/// Where a place is.
#[derive(Clone, Debug, PartialEq)]
enum Target {
    Register(LocalId),
    Memory(Term),
}

/// An access by the current full expression that another may conflict with.
#[derive(Clone, Debug, PartialEq)]
struct Touch {
    /// The address of the expression in the IR, which tells it from equal ones.
    expr: usize,
    target: Target,
    bytes: u64,
}

/// The part of a goal that only C's steps change.
#[derive(Clone, Debug, Default)]
pub(crate) struct Frame {
    locals: OrdMap<LocalId, Slot>,
    /// The values of the names that annotations have bound.
    names: Subst,
    /// The live locals in memory, also those of the functions that this one is inlined into.
    variables: Vector<(Term, CType)>,
    touches: Vec<Touch>,
    /// How many joins this path has been through.
    pub joins: u32,
}

impl Frame {
    pub fn variable_at(&self, address: &Term) -> Option<&CType> {
        self.variables.iter().find(|(other, _)| other == address).map(|(_, ty)| ty)
    }
}

impl Goal {
    pub fn locals(&self) -> &OrdMap<LocalId, Slot> {
        &self.frame.locals
    }

    pub fn names(&self) -> &Subst {
        &self.frame.names
    }

    pub fn joins(&self) -> u32 {
        self.frame.joins
    }

    /// Absent for a register.
    fn address(&self, id: LocalId) -> Option<Term> {
        self.locals().get(&id)?.address().cloned()
    }

    /// A register's value, and whether it is initialised.
    fn register(&self, id: LocalId) -> Option<(&Term, &Term)> {
        let Slot::Register { value, is_initialised } = self.locals().get(&id)? else { return None };
        Some((value, is_initialised))
    }

    fn set_register(&mut self, id: LocalId, value: Term, is_initialised: Term) {
        self.frame.locals.insert(id, Slot::Register { value, is_initialised });
    }

    /// Whether it stands for so many paths that work on each of them must be avoided.
    pub fn has_joined_often(&self) -> bool {
        self.frame.joins >= 6
    }
}

#[derive(Clone, Debug)]
enum Jump {
    Break,
    Continue,
    Goto(LabelId),
    Return(Option<Term>, Span),
}

/// A function whose body is running: the one being verified, or one inlined into it.
#[derive(Clone)]
pub struct Activation<'u> {
    pub body: &'u Body,
    /// Its parameters' values at entry.
    pub entries: Vec<Term>,
    pub call: Option<Span>,
    /// Its jumps are in `Executor::jumps` from here on.
    jumps: usize,
    /// Where the stack stood at its start.
    stack_address: usize,
}

/// What is being proved to terminate, with its measure at entry.
#[derive(Clone)]
enum Descent {
    Function(FunctionId, Term),
    Lemma(LemmaId, Option<Term>),
}

/// A proof stops at its first fault.
pub type Checked<'u, T, S> = Result<T, Box<Fault<'u, <S as Tactics>::Failure>>>;

// What the executor's steps give.
type Stop<'u, S> = Box<Fault<'u, <S as Tactics>::Failure>>;
type Answer<T, S> = Result<Paths<T>, <S as Tactics>::Failure>;
type Done<'u, S> = Checked<'u, (), S>;
type Next<'u, S> = Checked<'u, Goal, S>;
type Goals<'u, S> = Checked<'u, Vec<Goal>, S>;
type Attempted<'u, S> = Checked<'u, Option<Vec<Goal>>, S>;
type Computed<'u, S> = Checked<'u, (Goal, Term), S>;
type Forked<'u, T, S> = Checked<'u, Paths<T>, S>;
type Values<'u, S> = Forked<'u, Term, S>;
type Evaluated<'u, S> = Forked<'u, Known<'u>, S>;
type Named<'u, S> = Forked<'u, Subst, S>;

/// Addresses, each with the type and the value to write there.
type Writes<'u> = Vec<(Term, &'u CType, Term)>;

/// A goal, and the values of a contract's names in it.
type Bound = (Goal, Subst);

/// What has to be shown, and where.
type Duty<'u> = (Check<'u>, Span);

struct Executor<'k, 'u, S> {
    kernel: &'k Kernel<'u>,
    strategy: &'k mut S,
    /// The name of the item being proved.
    item: Name,
    /// The statement that is running.
    span: Option<Span>,
    /// Outermost first.
    stack: Vec<Activation<'u>>,
    /// Paths that have left their statement, and wait for the construct that they jump to.
    jumps: Vec<(Jump, Goal)>,
    descent: Option<Descent>,
    /// Accesses of the current full expression that are unsequenced, and so must not overlap.
    hazards: Vec<[&'u Expr; 2]>,
    /// Literals may share storage, so each gets an address of which nothing is known.
    literals: BTreeMap<GlobalId, Term>,
    unions: unions::Members,
    /// Statements run so far, summed over paths; inlining can make them exponentially many.
    steps: usize,
    /// The goal that all others of this proof come from. It knows and holds nothing.
    blank: Goal,
}

impl<'u, S> std::ops::Deref for Executor<'_, 'u, S> {
    type Target = Kernel<'u>;

    fn deref(&self) -> &Kernel<'u> {
        self.kernel
    }
}

impl<'k, 'u, S: Tactics> Executor<'k, 'u, S> {
    fn new(kernel: &'k Kernel<'u>, strategy: &'k mut S, item: &Name) -> Self {
        let (span, stack, jumps, descent, hazards, literals, unions, steps) = Default::default();
        let (item, blank) = (item.clone(), Goal::new(kernel.attempt(), true));
        Self { kernel, strategy, item, span, stack, jumps, descent, hazards, literals, unions, steps, blank }
    }

    fn activation(&self) -> &Activation<'u> {
        self.stack.last().expect("C code runs inside a function")
    }

    /// What the proof rests on so far.
    fn rests_on(&self) -> RefMut<'_, Basis> {
        self.blank.attempt.basis.borrow_mut()
    }

    /// Hands a goal to the search, and checks that what comes back covers it.
    fn ask<T, F>(&mut self, mut goal: Goal, (check, span): Duty<'u>, task: F) -> Forked<'u, T, S>
    where
        F: FnOnce(&mut S, Goal) -> Answer<T, S>,
    {
        let root = goal.detach();
        let paths = task(self.strategy, goal).map_err(|failure| Fault::Unmet { check, span, failure })?;
        root.is_covered_by(paths.iter().map(|(goal, _)| goal))?;
        Ok(paths)
    }

    /// The same, for what can't fail and doesn't split.
    fn offer(&mut self, mut goal: Goal, task: impl FnOnce(&mut S, Goal) -> Goal) -> Next<'u, S> {
        let root = goal.detach();
        let goal = task(self.strategy, goal);
        root.is_covered_by([&goal])?;
        Ok(goal)
    }

    /// Proves a condition that C or an annotation puts on a step. It is known from then on.
    fn require(&mut self, goal: Goal, fact: &Term, check: Check<'u>, span: Span) -> Next<'u, S> {
        if fact.is_true() {
            return Ok(goal);
        }
        let prove = |strategy: &mut S, goal| Ok(vec![(strategy.prove(goal, fact)?, ())]);
        let (goal, ()) = self.ask(goal, (check, span), prove)?.remove(0);
        self.demand(&goal, fact)?;
        Ok(goal)
    }

    /// Proves that no execution gets here.
    fn refute<T>(&mut self, goal: Goal, check: Check<'u>, span: Span) -> Checked<'u, Vec<T>, S> {
        self.require(goal, &Term::bool(false), check, span).map(|_| Vec::new())
    }

    /// Adds atoms that a step makes. With `are_new`, also what they imply.
    fn gain(&mut self, mut goal: Goal, atoms: Vec<Atom>, access: Access, are_new: bool) -> Next<'u, S> {
        let put = |atom: Atom| {
            goal.assume(if are_new { self.implied_facts(&atom) } else { Term::bool(true) });
            self.put(&mut goal, &Source::outside(access), atom.ty, atom.value)
        };
        let ids: Vec<_> = atoms.into_iter().map(put).collect();
        self.adopt(goal, &ids)
    }

    /// Owns an atom that a step has written.
    fn hold(&mut self, goal: Goal, ty: Ty, value: Term) -> Next<'u, S> {
        self.gain(goal, vec![Atom { ty, value }], Owned, false)
    }

    /// Owns memory that may be uninitialised.
    fn hold_blank(&mut self, goal: Goal, ty: &Ty) -> Next<'u, S> {
        self.hold(goal, ty.clone(), Term::unit())
    }

    fn adopt(&mut self, goal: Goal, atoms: &[HeldId]) -> Next<'u, S> {
        self.offer(goal, |strategy, goal| strategy.adopt(goal, atoms))
    }

    fn adopt_all(&mut self, paths: Paths<Witness>) -> Named<'u, S> {
        map_all(paths, |(goal, given)| Ok((self.adopt(goal, &given.atoms)?, given.names)))
    }
}

impl<'u> Kernel<'u> {
    fn function(&self, id: FunctionId) -> &'u Function {
        &self.unit().program.functions[id]
    }

    /// Any value of a C type.
    fn arbitrary(&self, goal: &mut Goal, name: &str, ty: &CType) -> Term {
        if *ty == CType::Void {
            return Term::unit();
        }
        let value = self.symbol(name, Sort::of(ty, self.records()));
        goal.assume(self.in_range(ty, &value));
        value
    }
}

/// Continues every path with `step`.
pub fn for_paths<G, T, U, E>(
    paths: Vec<(G, T)>,
    mut step: impl FnMut(G, T) -> Result<Vec<U>, E>,
) -> Result<Vec<U>, E> {
    let results = paths.into_iter().map(|(goal, value)| step(goal, value));
    Ok(results.collect::<Result<Vec<_>, E>>()?.into_iter().flatten().collect())
}

type Step<'u, T, F> = Result<T, Box<Fault<'u, F>>>;

/// Continues each goal or path with a step that gives one result.
fn map_all<'u, T, U, F>(all: Vec<T>, step: impl FnMut(T) -> Step<'u, U, F>) -> Step<'u, Vec<U>, F> {
    all.into_iter().map(step).collect()
}

/// The same, for a step that gives any number.
fn for_all<'u, T, U, F>(all: Vec<T>, step: impl FnMut(T) -> Step<'u, Vec<U>, F>) -> Step<'u, Vec<U>, F> {
    Ok(map_all(all, step)?.into_iter().flatten().collect())
}

pub fn map_paths<G, T, U>(paths: Vec<(G, T)>, mut change: impl FnMut(T) -> U) -> Vec<(G, U)> {
    paths.into_iter().map(|(goal, value)| (goal, change(value))).collect()
}

pub(crate) fn goals_of<T>(paths: Paths<T>) -> Vec<Goal> {
    paths.into_iter().map(|(goal, _)| goal).collect()
}

fn paths_of<T: Clone>(goals: Vec<Goal>, value: &T) -> Paths<T> {
    goals.into_iter().map(|goal| (goal, value.clone())).collect()
}
