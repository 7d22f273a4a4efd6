//! One query: the solver and the search take turns until one of them is done.

use std::time::Instant;

use sepal_specs::Term;

use super::definitions::Definitions;
use super::ground::{Content, Ground};
use super::log::{self, Detail};
use super::search::{self, Cache, Cost, Landmark, Reach, Round};
use super::smt::{Answer, Engine, Limit, Smt};
use super::{Effort, Facts, Verdict, reals};
use crate::Options;

/// A `Quick` query gets this fraction of the rlimit.
const QUICK_SHARE: u32 = 60;
const QUICK_COST: Cost = 4;
const QUICK_FORMULAS: usize = 150;
const FULL_COST: Cost = 22;
/// What the search's work is worth in units of rlimit.
const RLIMIT_PER_FORMULA: u32 = 250;
const RLIMIT_PER_ROUND: u32 = 10_000;

/// Some facts, asserted in a scope of their own.
struct Level {
    facts: Facts,
    landmarks_before: usize,
}

pub struct Solver<'t> {
    ground: Ground<'t>,
    options: &'t Options,
    cache: Cache,
    levels: Vec<Level>,
    landmarks: Vec<Landmark>,
    rounds: u32,
}

impl<'t> Solver<'t> {
    pub fn new(definitions: &Definitions<'t>) -> Self {
        let options = &definitions.theory.options;
        let ground = Ground::new(Smt::new(options.seed), definitions.clone());
        Solver {
            ground,
            options,
            cache: Cache::default(),
            levels: Vec::new(),
            landmarks: Vec::new(),
            rounds: 0,
        }
    }

    pub fn error(&self) -> Option<&str> {
        self.ground.smt.error()
    }

    pub fn prove(&mut self, facts: &Facts, goal: &Term, effort: Effort, rlimit: u32) -> Verdict {
        let (start, growth) = (Instant::now(), self.ground.growth);
        (self.rounds, self.cache.value_laws) = (0, 0);
        self.move_to(facts);
        self.ground.push();
        let denial = goal.negated();
        self.ground.assert(&denial);
        // Asked for a contradiction, look first at what was assumed last.
        let root = facts.iter().next().filter(|_| goal.is_false()).unwrap_or(&denial);
        if effort > Effort::Glance {
            self.look_ahead(root);
        }
        let verdict = match effort {
            Effort::Glance if self.ground.smt.is_plainly_unsat() => Verdict::Proved,
            Effort::Glance => Verdict::Unproved,
            Effort::Quick => self.quick(root, rlimit / QUICK_SHARE),
            _ => self.full(facts, root, rlimit),
        };
        self.ground.pop();
        if self.ground.smt.has_timed_out {
            self.ground.definitions.theory.note_timeout();
        }
        if log::is_on(Detail::Queries) {
            let (formulas, time, error) =
                (self.ground.growth - growth, start.elapsed(), self.error().unwrap_or(""));
            let summary = format!(
                "{effort:?} {verdict:?} ({} rounds, {formulas} formulas, {time:.1?}{error})",
                self.rounds
            );
            log::query(self.ground.definitions.theory.unit, facts, &summary, goal);
        }
        verdict
    }

    fn move_to(&mut self, facts: &Facts) {
        let top = |levels: &[Level]| levels.last().map(|level| level.facts.clone()).unwrap_or_default();
        let common = top(&self.levels).common(facts);
        while let Some(level) = self.levels.pop_if(|level| level.facts.len() > common.len()) {
            self.landmarks.truncate(level.landmarks_before);
            self.ground.pop();
        }
        // The shared part gets its own scope, since the next query is likely to share it too.
        for target in [&common, facts] {
            let added = target.since(&top(&self.levels));
            if !added.is_empty() {
                self.levels.push(Level { facts: target.clone(), landmarks_before: self.landmarks.len() });
                self.ground.push();
                for fact in &added {
                    self.ground.assert(fact);
                    search::landmarks(fact, &mut self.ground, &mut self.landmarks);
                }
            }
        }
    }

    /// Adds the instances that the goal plainly calls for, before there is a model.
    fn look_ahead(&mut self, root: &Term) {
        let landmarks = match self.ground.node(root).content {
            Content::Plain => return,
            Content::Arithmetic => &[][..],
            Content::Structure => &self.landmarks,
        };
        let cost = if landmarks.is_empty() { QUICK_COST / 2 } else { QUICK_COST };
        let reach = Reach { cost, growth: self.ground.growth + QUICK_FORMULAS };
        Round::blind(&mut self.ground, &mut self.cache, landmarks).run(root, reach);
    }

    fn quick(&mut self, root: &Term, rlimit: u32) -> Verdict {
        match self.ground.check(Limit { rlimit, timeout: None }) {
            Answer::Unsat => Verdict::Proved,
            Answer::Sat if self.ground.node(root).has_product => match self.with_true_products(rlimit / 2) {
                Answer::Unsat => Verdict::Proved,
                _ => Verdict::Unproved,
            },
            Answer::Sat => Verdict::Unproved,
            Answer::Unknown => Verdict::GaveUp,
        }
    }

    fn full(&mut self, facts: &Facts, root: &Term, rlimit: u32) -> Verdict {
        let (start, first_work) = (Instant::now(), self.ground.smt.work());
        let reach =
            Reach { cost: FULL_COST, growth: self.ground.growth + (rlimit / RLIMIT_PER_FORMULA) as usize };
        let (mut has_product, mut next_product_round) = (false, 2);
        let verdict = loop {
            self.options.cancellation.unwind_if_cancelled();
            let left = rlimit.saturating_sub(self.ground.smt.work().wrapping_sub(first_work));
            let timeout = Some(self.options.timeout.saturating_sub(start.elapsed()));
            match self.ground.check(Limit { rlimit: left, timeout }) {
                Answer::Unsat => return Verdict::Proved,
                Answer::Unknown => break Verdict::GaveUp,
                // On a false goal the search may never end, so a long one counts as a plain failure.
                Answer::Sat
                    if self.ground.growth >= reach.growth || self.rounds * RLIMIT_PER_ROUND >= rlimit =>
                {
                    break if self.rounds == 0 { Verdict::GaveUp } else { Verdict::Unproved };
                }
                Answer::Sat => self.ground.smt.load_model(),
            }
            self.rounds += 1;
            let logged = if log::is_on(Detail::Rounds) { self.ground.assertions().count() } else { 0 };
            let mut round = Round::guided(&mut self.ground, &mut self.cache, facts.iter());
            let found = round.run(root, reach);
            has_product |= round.has_product;
            if log::is_on(Detail::Rounds) {
                log::round(self.ground.definitions.theory.unit, found, self.ground.assertions().skip(logged));
            }
            if found.is_none() {
                break Verdict::Unproved;
            }
            if has_product && self.rounds >= next_product_round {
                next_product_round *= 4;
                if self.with_true_products(rlimit / QUICK_SHARE) == Answer::Unsat {
                    return Verdict::Proved;
                }
            }
        };
        if has_product && self.is_nonlinear_theorem(rlimit) { Verdict::Proved } else { verdict }
    }

    fn limit(&self, rlimit: u32) -> Limit {
        // Z3 counts nonlinear work badly, so the backstop shrinks with the budget.
        let share = f64::from(rlimit) / f64::from(self.options.rlimit.max(1));
        Limit { rlimit, timeout: Some(self.options.timeout.mul_f64(share.clamp(0.1, 1.0))) }
    }

    fn with_true_products(&mut self, rlimit: u32) -> Answer {
        let products = self.ground.true_products();
        self.ground.smt.check_with(&products, self.limit(rlimit))
    }

    /// The last resort: other solvers, on everything asserted so far.
    fn is_nonlinear_theorem(&mut self, rlimit: u32) -> bool {
        match self.with_true_products(rlimit / 20) {
            Answer::Unknown => {}
            answer => return answer == Answer::Unsat,
        }
        let assertions: Vec<_> = self.ground.assertions().cloned().collect();
        let mut exact = self.ground.true_products();
        exact.extend(assertions.iter().map(|assertion| self.ground.node(assertion).expr));
        let relaxed = reals::relax(&assertions, &mut self.ground.smt.formulas);
        let limit = self.limit(rlimit / 6);
        [(Engine::General, exact), (Engine::Polynomial, relaxed)]
            .iter()
            .any(|(engine, formulas)| self.ground.smt.check_apart(*engine, formulas, limit) == Answer::Unsat)
    }
}
