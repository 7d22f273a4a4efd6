//! Answers queries, keeping the solver's stack in step with the facts.

use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};
use sepal_specs::Term;

use super::attempt::Solver;
use super::definitions::Definitions;
use super::{Effort, Facts, Verdict, pointwise};
use crate::budget::{Activity, Doing};

/// The search gets this fraction of the budget for a goal on which it would only grow.
const HOPELESS_SHARE: u32 = 20;
const BRIEF_SHARE: u32 = 10;

/// Several may be alive on a thread.
pub struct Prover<'t> {
    pub(super) definitions: Definitions<'t>,
    /// Made for the first query that needs it.
    solver: Option<Solver<'t>>,
    facts: Facts,
    /// What is known to follow, without the solver, from the first so many facts.
    known: FxHashSet<Term>,
    learnt: Vec<(usize, Term)>,
    /// What failed under exactly `facts`, and the hardest attempt.
    failed: FxHashMap<Term, (Effort, Verdict)>,
    queries: u64,
    time: Duration,
}

impl<'t> Prover<'t> {
    pub(super) fn new(definitions: Definitions<'t>) -> Self {
        Prover {
            definitions,
            solver: None,
            facts: Facts::default(),
            known: FxHashSet::default(),
            learnt: Vec::new(),
            failed: FxHashMap::default(),
            queries: 0,
            time: Duration::ZERO,
        }
    }

    /// Whether the facts imply the goal, for all values of their free variables and sort parameters.
    pub fn prove(&mut self, facts: &Facts, goal: &Term, effort: Effort) -> Verdict {
        let (rlimit, _doing) = (self.definitions.theory.options.rlimit, Doing(Activity::Formula));
        match effort {
            Effort::Inductive => self.prove_by_induction(facts, goal),
            Effort::Brief => self.prove_within(facts, goal, Effort::Full, rlimit / BRIEF_SHARE),
            _ => self.prove_within(facts, goal, effort, rlimit),
        }
    }

    /// Whether each part of the goal is among the facts or was proved from them before. It asks no solver.
    pub fn knows(&mut self, facts: &Facts, goal: &Term) -> bool {
        self.move_to(facts);
        goal.is_true() || goal.conjuncts().iter().all(|part| self.known.contains(part))
    }

    /// How many queries reached the solver, and how long they took.
    pub fn usage(&self) -> (u64, Duration) {
        (self.queries, self.time)
    }

    /// Why Z3 refused a call, if it did. From then on, nothing that needs it is proved.
    pub fn solver_error(&self) -> Option<&str> {
        self.solver.as_ref()?.error()
    }

    /// An attempt without induction, with a budget for each conjunct.
    pub(super) fn prove_within(
        &mut self,
        facts: &Facts,
        goal: &Term,
        effort: Effort,
        rlimit: u32,
    ) -> Verdict {
        if effort <= Effort::Quick {
            return self.search(facts, goal, effort, rlimit);
        }
        self.move_to(facts);
        let (mut open, mut budget) = (Vec::new(), rlimit);
        for part in goal.conjuncts() {
            let is_suited = !self.known.contains(&part) && pointwise::is_suited(&part, &self.definitions);
            if is_suited && self.proves_pointwise(facts, &part, rlimit) {
                continue;
            }
            if is_suited && pointwise::is_matrix_of_sums(&part, &self.definitions) {
                budget = rlimit / HOPELESS_SHARE;
            }
            open.push(part);
        }
        let open = Term::all(open);
        let (facts, goal) = self.rejoined(facts, &open, rlimit).unwrap_or_else(|| (facts.clone(), open));
        self.search(&facts, &goal, effort, budget)
    }

    /// The same, by the solver and the search alone.
    pub(super) fn search(&mut self, facts: &Facts, goal: &Term, effort: Effort, rlimit: u32) -> Verdict {
        if goal.is_true() {
            return Verdict::Proved;
        }
        self.move_to(facts);
        let open: Vec<_> = goal.conjuncts().into_iter().filter(|part| !self.known.contains(part)).collect();
        if open.is_empty() || self.known.contains(&Term::bool(false)) {
            return Verdict::Proved;
        }
        let verdict = self.ask(&Term::all(open.clone()), effort.min(Effort::Quick), rlimit);
        if verdict == Verdict::Proved || effort <= Effort::Quick {
            return verdict;
        }
        let mut verdicts = open.iter().map(|part| self.ask(part, Effort::Full, rlimit));
        verdicts.find(|verdict| *verdict != Verdict::Proved).unwrap_or(Verdict::Proved)
    }

    fn ask(&mut self, goal: &Term, effort: Effort, rlimit: u32) -> Verdict {
        if let Some((_, verdict)) = self.failed.get(goal).filter(|(tried, _)| *tried >= effort) {
            return *verdict;
        }
        self.definitions.theory.options.cancellation.unwind_if_cancelled();
        let start = Instant::now();
        let solver = self.solver.get_or_insert_with(|| Solver::new(&self.definitions));
        let verdict = solver.prove(&self.facts, goal, effort, rlimit);
        self.queries += 1;
        self.time += start.elapsed();
        if verdict == Verdict::Proved {
            self.learn(self.facts.len(), goal);
        } else if effort <= Effort::Quick || rlimit == self.definitions.theory.options.rlimit {
            self.failed.insert(goal.clone(), (effort, verdict));
        }
        verdict
    }

    fn learn(&mut self, depth: usize, formula: &Term) {
        for part in formula.conjuncts() {
            if self.known.insert(part.clone()) {
                self.learnt.push((depth, part));
            }
        }
    }

    fn move_to(&mut self, facts: &Facts) {
        let common = self.facts.common(facts);
        if common.len() == facts.len() && common.len() == self.facts.len() {
            return;
        }
        while let Some((_, formula)) = self.learnt.pop_if(|(depth, _)| *depth > common.len()) {
            self.known.remove(&formula);
        }
        for (added, fact) in facts.since(&common).iter().enumerate() {
            self.learn(common.len() + added + 1, fact);
        }
        self.failed.clear();
        self.facts = facts.clone();
    }
}
