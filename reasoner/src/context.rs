//! What one proof carries along: its prover, its symbols, its log and its budgets.

use std::collections::BTreeMap;
use std::sync::Arc;

use sepal_memmodel::ctype::Records;
use sepal_memmodel::ir::FunctionId;
use sepal_memmodel::source::{Name, Span};
use sepal_specs::{LemmaId, RType, Sort, Specs, Term, Unit, Var, VarId};

use crate::algebra::Ty;
use crate::derive::{Derivations, Induction, Mappers};
use crate::exec::CallGraph;
use crate::state::{Heap, HeldId, State};
use crate::{Entailment, Options, Rule, Stats, TraceLine};
use sepal_prover::{Effort, Facts, Prover, Theory, Verdict};

/// What all the proofs of a unit share.
pub(crate) struct Shared<'u> {
    pub unit: &'u Unit,
    pub options: Options,
    pub theory: Theory<'u>,
    pub derivations: Derivations,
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
pub(crate) enum Cause {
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
}

#[derive(Clone, Debug)]
pub(crate) struct Failure {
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

pub(crate) type Attempt<T> = Result<T, Box<Failure>>;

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
    /// Whether the other share is being sought for a join by an induction hypothesis, and must not be folded.
    pub is_joining: bool,
    /// The heap blocks being retyped.
    pub retyped: Vec<Term>,
    /// The points of iterated atoms being set apart.
    pub opened: Vec<(HeldId, Term)>,
}

pub(crate) struct Reasoner<'a> {
    pub shared: &'a Shared<'a>,
    pub unit: &'a Unit,
    pub prover: Prover<'a>,
    /// The statement being proved.
    pub span: Span,
    pub search: Search,
    pub induction: Induction,
    pub mappers: Mappers,
    /// The effort for obligations.
    pub effort: Effort,
    /// Only lemmas before this one apply by themselves, so that none can prove itself.
    pub lemma_limit: Option<LemmaId>,
    /// Whether what is being proved must also hold of shared and lent memory, where atoms may overlap.
    pub is_scalable: bool,
    /// The functions being checked against a callback type, one inside the other.
    pub refining: Vec<FunctionId>,
    /// The types that the function's annotations, and the contracts that it calls, speak of.
    pub types_in_sight: Vec<RType>,
    log: Vec<TraceLine>,
    entailments: Vec<Entailment>,
    next_symbol: u32,
    next_held: u32,
}

impl<'a> Reasoner<'a> {
    pub fn new(shared: &'a Shared<'a>, span: Span) -> Self {
        Self {
            shared,
            unit: shared.unit,
            prover: shared.theory.prover(),
            span,
            search: Search::default(),
            induction: Induction::default(),
            mappers: Mappers::default(),
            effort: Effort::Full,
            lemma_limit: None,
            is_scalable: false,
            refining: Vec::new(),
            types_in_sight: Vec::new(),
            log: Vec::new(),
            entailments: Vec::new(),
            // The first one is `each_point`.
            next_symbol: shared.unit.specs.var_limit + 1,
            next_held: 0,
        }
    }

    pub fn specs(&self) -> &'a Specs {
        &self.unit.specs
    }

    pub fn records(&self) -> &'a Records {
        &self.unit.program.records
    }

    /// A symbol that no annotation, and no earlier term, has.
    pub fn fresh(&mut self, name: impl Into<Name>, sort: Sort) -> Var {
        self.next_symbol += 1;
        Var { id: VarId(self.next_symbol - 1), name: name.into(), sort }
    }

    pub fn symbol(&mut self, name: impl Into<Name>, sort: Sort) -> Term {
        self.fresh(name, sort).term()
    }

    /// Every symbol made from now on has this id or a higher one.
    pub fn symbol_mark(&self) -> VarId {
        VarId(self.next_symbol)
    }

    /// The bound variable of an `Each` over `body`. It is the same for all, so that equal types are equal as
    /// data, unless `body` has that variable free, and it would be captured.
    pub fn each_point(&self, like: &Var, sort: Sort, body: &Ty) -> Var {
        const SPARE_IDS: u32 = u32::MAX / 4;
        let mut ids = [self.specs().var_limit].into_iter().chain(SPARE_IDS..).map(VarId);
        let id = ids.find(|id| !body.terms().iter().any(|term| term.mentions(*id)));
        Var { id: id.expect("a type has finitely many variables"), name: like.name.clone(), sort }
    }

    pub fn held_id(&mut self) -> HeldId {
        self.next_held += 1;
        HeldId(self.next_held)
    }

    pub fn verdict(&mut self, facts: &Facts, goal: &Term, effort: Effort) -> Verdict {
        if goal.is_true() { Verdict::Proved } else { self.prover.prove(facts, goal, effort) }
    }

    /// Whether a side condition is provable with little effort.
    pub fn holds(&mut self, facts: &Facts, condition: &Term) -> bool {
        self.follows(facts, condition, Effort::Quick)
    }

    /// The same, where the answer only simplifies. After many joins, a "no" would cost the solver a way
    /// through all of them.
    pub fn is_evident(&mut self, state: &State, condition: &Term) -> bool {
        let effort = if state.has_joined_often() { Effort::Glance } else { Effort::Quick };
        self.follows(&state.facts, condition, effort)
    }

    fn follows(&mut self, facts: &Facts, condition: &Term, effort: Effort) -> bool {
        condition.as_bool().unwrap_or_else(|| self.verdict(facts, condition, effort) == Verdict::Proved)
    }

    pub fn is_contradictory(&mut self, facts: &Facts) -> bool {
        self.verdict(facts, &Term::bool(false), Effort::Quick) == Verdict::Proved
    }

    /// The states in which `condition` is true and false, less one that is evidently impossible.
    pub fn branch(&mut self, state: State, condition: &Term) -> Vec<(State, bool)> {
        let negated = condition.negated();
        if self.is_evident(&state, condition) {
            vec![(state.assuming(condition.clone()), true)]
        } else if self.is_evident(&state, &negated) {
            vec![(state.assuming(negated), false)]
        } else {
            vec![(state.clone().assuming(condition.clone()), true), (state.assuming(negated), false)]
        }
    }

    /// Records a step of the derivation.
    pub fn note(&mut self, rule: Rule, detail: impl FnOnce(&Unit) -> String) {
        let detail = if self.shared.options.trace { detail(self.unit) } else { String::new() };
        self.log.push(TraceLine { span: self.span, rule, detail });
    }

    /// Under [`Options::trace`], records a whole bi-EP's size and the rules that solve it.
    pub fn measured<T>(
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
    pub fn tentatively<T, E>(&mut self, step: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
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
        let (solver_queries, solver_time) = self.prover.usage();
        let mut stats =
            Stats { solver_queries, solver_time, entailments: self.entailments, ..Stats::default() };
        for line in &self.log {
            *stats.rules.entry(line.rule).or_default() += 1;
        }
        (stats, if self.shared.options.trace { self.log } else { Vec::new() })
    }
}
