//! Entailment (§8): assertions are added to a state, or taken from it by bi-EPs.
//!
//! Every operation returns all the cases that it had to split the state into, or the first failure.

mod address;
mod alias;
mod bounds;
mod bytes;
mod callback;
mod chains;
mod consume;
mod contract;
mod cursor;
mod evidence;
mod extract;
mod fold;
mod hold;
mod infer;
mod lemmas;
mod pattern;
mod produce;
mod release;
mod resource;
mod retype;
mod separation;
mod sources;
mod spelling;
mod string;
mod unfold;

use sepal_specs::{Sort, Term};

pub(crate) use address::{Extent, positions};
pub(crate) use callback::named_function;
pub(crate) use consume::Claim;
pub(crate) use contract::is_spatial;
pub(crate) use evidence::Mark;
pub(crate) use fold::{guard, same_definition};
pub(crate) use hold::is_object;
pub(crate) use infer::{covers_subject, is_closed, mentions, refinements_in};
pub(crate) use release::is_empty;
pub(crate) use resource::walk;
pub(crate) use retype::{MALLOC_ALIGNMENT, hides_elements};

use crate::context::{Attempt, Cause, Failure, Reasoner, Search};
use crate::state::{Paths, State};
use sepal_prover::{Effort, Facts, Verdict};

/// Continues every path with `step`.
pub(crate) fn for_paths<T, U, E>(
    paths: Paths<T>,
    mut step: impl FnMut(State, T) -> Result<Paths<U>, E>,
) -> Result<Paths<U>, E> {
    let mut results = Vec::new();
    for (state, value) in paths {
        results.extend(step(state, value)?);
    }
    Ok(results)
}

pub(crate) fn map_paths<T, U>(paths: Paths<T>, mut change: impl FnMut(T) -> U) -> Paths<U> {
    paths.into_iter().map(|(state, value)| (state, change(value))).collect()
}

impl Reasoner<'_> {
    /// Proves one whole entailment within a budget. If it fails, each of the first few choices that
    /// could have gone another way does so in turn (App. G).
    pub(crate) fn entail<T>(&mut self, mut proof: impl FnMut(&mut Self) -> Attempt<T>) -> Attempt<T> {
        const FUEL: u32 = 20_000;
        const VETOES: u32 = 6;
        let mut run = |this: &mut Self, veto| {
            let search =
                Search { fuel: FUEL, veto, speculation: this.search.speculation, ..Search::default() };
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
            let mut verdict = self.verdict(&state.facts, &conjunct, Effort::Full);
            if verdict != Verdict::Proved && self.follows_by_induction(&state.facts, &conjunct) {
                verdict = Verdict::Proved;
            }
            let tried = state.facts.clone();
            if verdict != Verdict::Proved && self.strengthen(&mut state) {
                verdict = self.retry(verdict, (&tried, &state.facts), &conjunct);
            }
            if verdict != Verdict::Proved && self.search.speculation == 0 {
                let chains = self.chain_facts(&state.facts);
                if !chains.is_empty() {
                    state.assume(Term::all(chains));
                    verdict = self.verdict(&state.facts, &conjunct, Effort::Full);
                }
            }
            if verdict != Verdict::Proved {
                return Err(Failure::new(Cause::Unproved(conjunct), verdict == Verdict::GaveUp, state));
            }
            state.assume(conjunct);
        }
        Ok(state)
    }

    /// Tries a goal again with more facts. Those that are about none of its symbols seldom help.
    fn retry(&mut self, first: Verdict, (tried, facts): (&Facts, &Facts), goal: &Term) -> Verdict {
        let (added, symbols) = (Term::all(facts.since(tried)).free_vars(), goal.free_vars());
        if symbols.is_empty() || symbols.iter().any(|var| added.contains(var)) {
            return self.verdict(facts, goal, Effort::Full);
        }
        if self.verdict(facts, goal, Effort::Brief) == Verdict::Proved { Verdict::Proved } else { first }
    }

    /// Tries induction on a value that a derived mapper or domain is applied to. Facts about that value's
    /// parts are left out: as premises they would make the induction hypothesis useless.
    fn follows_by_induction(&mut self, facts: &Facts, goal: &Term) -> bool {
        let domain =
            facts.iter().find(|fact| self.effort == Effort::Inductive && self.mappers.occur_in(fact));
        let Some(anchor) = self.mappers.occur_in(goal).then_some(goal).or(domain) else { return false };
        anchor.free_vars().iter().filter(|var| matches!(var.sort, Sort::Data(..))).take(2).any(|whole| {
            let is_about_whole =
                |fact: &&Term| fact.free_vars().iter().all(|var| var.sort != whole.sort || var == whole);
            let premises = Term::all(facts.iter().filter(is_about_whole).cloned());
            self.verdict(&Facts::default(), &premises.implies(goal), Effort::Inductive) == Verdict::Proved
        })
    }

    /// Fails, unless no execution reaches the state.
    pub(crate) fn fail_if_reachable<T>(&mut self, mut state: State, cause: Cause) -> Attempt<Paths<T>> {
        let impossible = Term::bool(false);
        let is_speculative = self.search.speculation > 0;
        if !is_speculative && !self.is_scalable {
            // The derived facts may take longer to derive than this takes to try.
            if self.verdict(&state.facts, &impossible, Effort::Brief) == Verdict::Proved {
                return Ok(Vec::new());
            }
            self.strengthen(&mut state);
        }
        match self.verdict(
            &state.facts,
            &impossible,
            if is_speculative { Effort::Quick } else { Effort::Full },
        ) {
            Verdict::Proved => Ok(Vec::new()),
            _ => cause.at(state),
        }
    }
}
