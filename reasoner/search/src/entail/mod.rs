//! Entailment (§8): assertions are taken from a state by bi-EPs.
//!
//! Every operation returns all the cases that it had to split the state into, or the first failure.

mod alias;
mod bytes;
mod callback;
mod chains;
mod consume;
mod contract;
mod cursor;
mod elements;
mod extract;
mod fold;
mod hold;
mod infer;
mod lemmas;
mod pattern;
mod release;
mod retype;
mod separation;
mod sources;
mod steps;
mod string;
mod tactics;
mod unfold;

use sepal_prover::{Effort, Facts, Verdict};
use sepal_specs::{Sort, Term};

pub(crate) use consume::Claim;
pub(crate) use fold::same_definition;
pub(crate) use infer::{bind_types, is_closed};
pub(crate) use tactics::atoms_of;

use crate::context::Search;
use crate::{Attempt, Cause, Failure, Paths, Reasoner, State};

impl Reasoner<'_> {
    /// Proves one whole entailment within a budget. If it fails, each of the first few choices that
    /// could have gone another way does so in turn (App. G).
    pub(crate) fn entail<T>(&mut self, mut proof: impl FnMut(&mut Self) -> Attempt<T>) -> Attempt<T> {
        const FUEL: u32 = 20_000;
        const VETOES: u32 = 6;
        let mut run = |this: &mut Self, veto| {
            let (speculation, accessed) = (this.search.speculation, this.search.accessed.clone());
            let search = Search { fuel: FUEL, veto, speculation, accessed, ..Search::default() };
            let outer = std::mem::replace(&mut this.search, search);
            let result = this.tentatively(&mut proof);
            (result, std::mem::replace(&mut this.search, outer).choices)
        };
        let (first, choices) = run(self, None);
        first.or_else(|failure| {
            (0..choices.min(VETOES)).find_map(|veto| run(self, Some(veto)).0.ok()).ok_or(failure)
        })
    }

    /// Marks a choice that could go another way, and says whether to make it.
    pub(crate) fn choose(&mut self) -> bool {
        self.search.choices += 1;
        self.search.veto != Some(self.search.choices - 1)
    }

    /// Proves a pure obligation, which is known from then on.
    pub(crate) fn oblige(&mut self, mut state: State, goal: &Term) -> Attempt<State> {
        for conjunct in goal.conjuncts() {
            let mut verdict = self.learn(&mut state, &conjunct, Effort::Full);
            if verdict != Verdict::Proved && self.learn_by_induction(&mut state, &conjunct) {
                verdict = self.learn(&mut state, &conjunct, Effort::Full);
            }
            let tried = state.facts().clone();
            if verdict != Verdict::Proved && self.strengthen(&mut state) {
                verdict = self.retry(&mut state, (verdict, &tried), &conjunct);
            }
            if verdict != Verdict::Proved && self.search.speculation == 0 && self.order_chains(&mut state) {
                verdict = self.learn(&mut state, &conjunct, Effort::Full);
            }
            if verdict != Verdict::Proved {
                return Err(Failure::new(Cause::Unproved(conjunct), verdict == Verdict::GaveUp, state));
            }
        }
        Ok(state)
    }

    /// Tries a goal again with more facts. Those that are about none of its symbols seldom help.
    fn retry(&mut self, state: &mut State, (first, tried): (Verdict, &Facts), goal: &Term) -> Verdict {
        let (added, symbols) = (Term::all(state.facts().since(tried)).free_vars(), goal.free_vars());
        if symbols.is_empty() || symbols.iter().any(|var| added.contains(var)) {
            return self.learn(state, goal, Effort::Full);
        }
        if self.learn(state, goal, Effort::Brief) == Verdict::Proved { Verdict::Proved } else { first }
    }

    /// Tries induction on a value that a derived mapper or domain is applied to. Facts about that value's
    /// parts are left out: as premises they would make the induction hypothesis useless.
    fn learn_by_induction(&mut self, state: &mut State, goal: &Term) -> bool {
        let (theory, facts) = (self.theory(), state.facts().clone());
        let domain = facts.iter().find(|fact| self.wants_induction && theory.has_traversal(fact));
        let Some(anchor) = theory.has_traversal(goal).then_some(goal).or(domain) else { return false };
        anchor.free_vars().iter().filter(|var| matches!(var.sort, Sort::Data(..))).take(2).any(|whole| {
            let is_about_whole =
                |fact: &&Term| fact.free_vars().iter().all(|var| var.sort != whole.sort || var == whole);
            let premises = Term::all(facts.iter().filter(is_about_whole).cloned());
            self.generalise(&mut state.goal, &[], &[], &premises.implies(goal)).is_ok()
        })
    }

    /// Fails, unless no execution reaches the state.
    pub(crate) fn fail_if_reachable<T>(&mut self, mut state: State, cause: Cause) -> Attempt<Paths<T>> {
        let (impossible, is_speculative) = (Term::bool(false), self.search.speculation > 0);
        if !is_speculative && state.is_real() {
            // The derived facts may take longer to derive than this takes to try.
            if self.learn(&mut state, &impossible, Effort::Brief) == Verdict::Proved {
                return Ok(Vec::new());
            }
            self.strengthen(&mut state);
        }
        match self.learn(&mut state, &impossible, if is_speculative { Effort::Quick } else { Effort::Full }) {
            Verdict::Proved => Ok(Vec::new()),
            _ => cause.at(state),
        }
    }
}
