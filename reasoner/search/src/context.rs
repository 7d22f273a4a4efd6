//! What one proof carries along: its kernel, its log and its budgets.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use sepal_kernel::{Heap, HeldId, Kernel, Refusal, Ty};
use sepal_memmodel::ir::FunctionId;
use sepal_memmodel::source::{Name, Span};
use sepal_prover::{Effort, Facts, Options, Theory, Verdict};
use sepal_specs::{CallGraph, LemmaId, RType, Term, Unit};

use crate::derive::{Derivations, Induction};
use crate::{Entailment, Paths, Rule, State, Stats, TraceLine, TyExt};

/// What all the proofs of a unit share.
pub struct Shared<'u> {
    pub unit: &'u Unit,
    pub options: Options,
    pub theory: Theory<'u>,
    pub(crate) derivations: Derivations,
    pub calls: Arc<CallGraph>,
}

impl<'u> Shared<'u> {
    pub fn new(unit: &'u Unit, options: Options, calls: Arc<CallGraph>) -> Self {
        let theory = Theory::new(unit, options.clone());
        Shared { unit, options, theory, derivations: Derivations::default(), calls }
    }
}

/// Why an entailment was not proved.
#[derive(Clone, Debug)]
pub enum Cause {
    /// The anti-frame.
    Missing(Ty),
    /// The frame, where none may remain.
    Leak(Vec<Ty>),
    Unproved(Term),
    /// The abstraction of `ty` is `found`, which is not provably `wanted`.
    Differs {
        ty: Box<Ty>,
        found: Term,
        wanted: Term,
    },
    /// This function has no `decreases`, and a callback type asks for one.
    Unbounded(Name),
    /// The search ran out of its budget.
    Limit,
    /// The kernel refused a step, which is a fault of the search.
    Refused(Refusal),
}

impl From<Refusal> for Cause {
    fn from(refusal: Refusal) -> Cause {
        match refusal {
            Refusal::Unproved(condition) => Cause::Unproved(condition),
            other => Cause::Refused(other),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub cause: Cause,
    /// Whether the prover ran out of its budget.
    pub gave_up: bool,
    /// The conjuncts that were being proved, innermost first.
    pub conjuncts: Vec<Span>,
    pub state: State,
    /// What was held before the assertion took anything, if the failure is an assertion's.
    pub held_before: Option<Heap>,
}

impl Failure {
    pub fn new(cause: Cause, gave_up: bool, state: State) -> Box<Failure> {
        Box::new(Failure { cause, gave_up, conjuncts: Vec::new(), state, held_before: None })
    }

    pub fn starting_with(mut self: Box<Self>, heap: &Heap) -> Box<Failure> {
        self.held_before = Some(heap.clone());
        self
    }
}

pub type Attempt<T> = Result<T, Box<Failure>>;

/// Why a proof that the kernel had handed to the search was given up.
pub(crate) enum Stop {
    Failed(Box<Failure>),
    Refused(Refusal),
}

impl From<Refusal> for Stop {
    fn from(refusal: Refusal) -> Stop {
        Stop::Refused(refusal)
    }
}

impl From<Box<Failure>> for Stop {
    fn from(failure: Box<Failure>) -> Stop {
        Stop::Failed(failure)
    }
}

impl Stop {
    pub fn cause(self) -> Cause {
        match self {
            Stop::Failed(failure) => failure.cause,
            Stop::Refused(refusal) => refusal.into(),
        }
    }

    pub fn at(self, state: &State) -> Box<Failure> {
        match self {
            Stop::Failed(failure) => failure,
            Stop::Refused(refusal) => Failure::new(refusal.into(), false, state.clone()),
        }
    }
}

impl Cause {
    pub fn at<T>(self, state: State) -> Attempt<T> {
        Err(Failure::new(self, false, state))
    }
}

/// Bounds on the search for one entailment.
#[derive(Default)]
pub(crate) struct Search {
    /// Demands still to be looked at.
    pub fuel: u32,
    /// Demands being looked at, one inside the other.
    pub depth: u32,
    /// Those of them that split into cases.
    pub forks: u32,
    /// Alternatives being tried, whose failure is no error.
    pub speculation: u32,
    /// Choices so far that could have gone another way (App. G).
    pub choices: u32,
    /// The choice that must go the other way this time.
    pub veto: Option<u32>,
    /// The `auto` lemmas being applied.
    pub lemmas: Vec<LemmaId>,
    /// For each atom that came out of an unfolding: how many unfoldings above it had to guess a case.
    pub guesses: BTreeMap<HeldId, u32>,
    /// Whether a list has just been opened from its far end.
    pub is_cutting: bool,
    /// Whether characters are being sought under another sign.
    pub is_recasting: bool,
    /// The place of a load or a store. It is enough that the objects on the way there have once been seen.
    pub accessed: Option<Ty>,
    /// The heap blocks being retyped.
    pub retyped: Vec<Term>,
    /// The points of iterated atoms being set apart.
    pub opened: Vec<(HeldId, Term)>,
}

pub struct Reasoner<'a> {
    pub shared: &'a Shared<'a>,
    pub unit: &'a Unit,
    pub kernel: Rc<Kernel<'a>>,
    /// The statement being proved.
    pub span: Span,
    pub(crate) search: Search,
    pub(crate) induction: Induction,
    /// Whether obligations are about the elements of a recursive datatype, and so worth an induction.
    pub(crate) wants_induction: bool,
    /// Only lemmas before this one apply by themselves, so that none is tried in its own proof.
    pub(crate) lemma_limit: Option<LemmaId>,
    /// The functions being checked against a callback type, one inside the other.
    pub(crate) refining: Vec<FunctionId>,
    /// The types that the function's annotations, and the contracts that it calls, speak of.
    pub types_in_sight: Vec<RType>,
    log: Vec<TraceLine>,
    entailments: Vec<Entailment>,
}

impl<'a> std::ops::Deref for Reasoner<'a> {
    type Target = Kernel<'a>;

    fn deref(&self) -> &Kernel<'a> {
        &self.kernel
    }
}

impl<'a> Reasoner<'a> {
    pub fn new(shared: &'a Shared<'a>, span: Span) -> Self {
        Self {
            shared,
            unit: shared.unit,
            kernel: Rc::new(Kernel::new(&shared.theory, &shared.calls)),
            span,
            search: Search::default(),
            induction: Induction::default(),
            wants_induction: false,
            lemma_limit: None,
            refining: Vec::new(),
            types_in_sight: Vec::new(),
            log: Vec::new(),
            entailments: Vec::new(),
        }
    }

    pub fn is_contradictory(&self, facts: &Facts) -> bool {
        self.verdict(facts, &Term::bool(false), Effort::Quick) == Verdict::Proved
    }

    /// Makes a fact known, if it is proved with this effort.
    pub(crate) fn learn(&self, state: &mut State, fact: &Term, effort: Effort) -> Verdict {
        self.kernel.pure(&mut state.goal, fact, effort).unwrap_or(Verdict::GaveUp)
    }

    /// A state for each condition, of which some must hold.
    pub(crate) fn in_cases(&self, mut state: State, conditions: &[Term]) -> Attempt<Vec<State>> {
        let goals = state.by(|goal| self.kernel.cases(goal, conditions))?;
        Ok(goals.into_iter().map(|goal| state.at(goal)).collect())
    }

    /// The states in which `condition` is true and false, less one that is evidently impossible.
    pub(crate) fn branch(&self, mut state: State, condition: &Term) -> Attempt<Paths<bool>> {
        let sides = [condition.clone(), condition.negated()];
        if let Some(side) = sides.iter().position(|side| self.is_evident(&state, side)) {
            self.learn(&mut state, &sides[side], Effort::Quick);
            return Ok(vec![(state, side == 0)]);
        }
        Ok(self.in_cases(state, &sides)?.into_iter().zip([true, false]).collect())
    }

    /// A state that belongs to no proof, for asking what would follow from these facts.
    pub fn sandbox(&self, facts: &Facts) -> State {
        State::of(self.supposing(facts, false), None)
    }

    /// Records a step of the derivation.
    pub(crate) fn note(&mut self, rule: Rule, detail: impl FnOnce(&Unit) -> String) {
        let detail = if self.shared.options.trace { detail(self.unit) } else { String::new() };
        self.log.push(TraceLine { span: self.span, rule, detail });
    }

    /// Under `Options::trace`, records a whole bi-EP's size and the rules that solve it.
    pub(crate) fn measured<T>(
        &mut self,
        state: State,
        target: &Ty,
        solve: impl FnOnce(&mut Self, State) -> Attempt<T>,
    ) -> Attempt<T> {
        let size = (self.shared.options.trace && self.search.depth == 0)
            .then(|| state.heap.values().map(|held| 1 + held.atom.ty.size()).sum::<usize>() + target.size());
        let mark = self.log.len();
        let solved = solve(self, state)?;
        self.entailments.extend(size.map(|size| Entailment { size, rules: self.log.len() - mark }));
        Ok(solved)
    }

    /// Runs `step`, and forgets its part of the log if it fails.
    pub(crate) fn tentatively<T, E>(&mut self, step: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        let mark = self.log.len();
        step(self).inspect_err(|_| self.log.truncate(mark))
    }

    /// Asks a question that is no part of the derivation.
    pub fn off_the_record<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        self.speculate(|this| Err::<std::convert::Infallible, T>(step(this))).unwrap_err()
    }

    /// Tries an alternative whose failure is no error.
    pub fn speculate<T, E>(&mut self, step: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        self.search.speculation += 1;
        let result = self.tentatively(step);
        self.search.speculation -= 1;
        result
    }

    pub fn finish(self) -> (Stats, Vec<TraceLine>) {
        let ((solver_queries, solver_time), _) = self.usage();
        let mut stats =
            Stats { solver_queries, solver_time, entailments: self.entailments, ..Stats::default() };
        for line in &self.log {
            *stats.rules.entry(line.rule).or_default() += 1;
        }
        (stats, if self.shared.options.trace { self.log } else { Vec::new() })
    }
}
