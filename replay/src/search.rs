//! Tries input after input on a function or a lemma, and shrinks one on which it fails.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::interp::{Machine, Settings};
use sepal_memmodel::ir::FunctionId;
use sepal_memmodel::source::Span;

use crate::attempt::{Callee, Conditions, Counterexample, Coverage, Outcome, Trial};
use crate::harness::{Bench, Harness};
use crate::obstacle::Obstacle;
use crate::tape::{Tape, complexity, simplifications};
use crate::target::Target;

/// Budgets, in the steps that `Logic` counts.
const SEARCH_STEPS: u64 = 500_000;
const SHRINK_STEPS: u64 = 150_000;
/// For each input that a test is asked for; and for each, while none has run.
const TEST_STEPS: u64 = 20_000;
const FRUITLESS_STEPS: u64 = 2_000;

const MOST_STATEMENTS: u64 = 3_000;
const MOST_BYTES: u64 = 1 << 16;
/// If every run is too long, the limits grow by one multiple for so many inputs that were asked for.
const INPUTS_PER_PATIENCE: u64 = 10;
/// For each input that a test is asked for, so many runs may stop early.
const STOPPED_PER_INPUT: usize = 4;
/// So many inputs in a row that were tried before mean that there are no others.
const MOST_REPEATS: u32 = 100;

/// How hard to test.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub inputs: u64,
    pub seed: u64,
}

/// What a search found.
#[derive(Debug, Default)]
pub struct Tested {
    /// How many different inputs met the precondition and ran to their end, or to a failure of the target.
    pub inputs: u64,
    pub failure: Option<Counterexample>,
    /// Callees that failed though their preconditions were met, each with an input of the target.
    pub callee_failures: BTreeMap<Callee, Counterexample>,
    /// Of the inputs that did not run to their end, what stopped the one that got furthest.
    pub obstacle: Option<Obstacle>,
    /// How many inputs met the precondition and were stopped, by each obstacle that may hide a failure.
    pub abandoned: BTreeMap<Obstacle, u64>,
    /// Each `assume` that a run met, and the function that it is in.
    pub assumed: BTreeSet<(Span, FunctionId)>,
    /// The target's annotations that were reached, and never checked in full.
    pub unchecked: Vec<Span>,
    /// The functions with no body that were run by their contracts.
    pub stood_in: BTreeSet<FunctionId>,
}

/// When a search ends.
#[derive(Clone, Copy)]
struct Limits<'e> {
    effort: Effort,
    steps: u64,
    /// While no input has run.
    fruitless_steps: u64,
    patience: u64,
    /// A failure like this one is preferred.
    error: Option<&'e Diagnostic>,
}

/// Both give the same for the same arguments. The calling thread needs a stack of 256 MB.
impl Harness {
    /// A failure like `error`, the failed proof's, is preferred.
    pub fn find_counterexample(&self, target: Target, error: Option<&Diagnostic>) -> Option<Counterexample> {
        let effort = Effort { inputs: u64::MAX, seed: 0 };
        let limits =
            Limits { effort, steps: SEARCH_STEPS, fruitless_steps: SEARCH_STEPS, patience: 1, error };
        self.search(target, limits).failure
    }

    /// A function that the target converts to a callback type is tested against that type's contract too.
    pub fn test(&self, target: Target, effort: Effort) -> Tested {
        let mut tested = self.test_alone(target, effort);
        for (conversion, span) in target.conversions(self.unit()) {
            if tested.failure.is_none()
                && let Tested { failure: Some(mut found), inputs, .. } = self.test_alone(conversion, effort)
            {
                found
                    .failure
                    .labels
                    .push((span, "converted here; the input is one for this function".into()));
                (tested.failure, tested.inputs) = (Some(found), tested.inputs + inputs);
            }
        }
        tested
    }

    fn test_alone(&self, target: Target, effort: Effort) -> Tested {
        let [steps, fruitless_steps] =
            [TEST_STEPS, FRUITLESS_STEPS].map(|it| effort.inputs.saturating_mul(it));
        // Even a test of one input may have to try several.
        let fruitless_steps = fruitless_steps.max(TEST_STEPS);
        let limits = Limits { effort, steps, fruitless_steps, patience: 1, error: None };
        let (tested, patience) = (self.search(target, limits), effort.inputs / INPUTS_PER_PATIENCE);
        match tested.obstacle {
            Some(Obstacle::TooLong) if tested.inputs == 0 && patience > 1 => {
                self.search(target, Limits { patience: patience.min(u32::MAX.into()), ..limits })
            }
            _ => tested,
        }
    }

    fn search(&self, target: Target, limits: Limits) -> Tested {
        let search = || {
            let no_body = || Obstacle::Refused("it has no body".into());
            let (contract, constants) = target.survey(self.unit()).ok_or_else(no_body)?;
            let bench = Bench::new(self, constants).map_err(|ending| *ending)?;
            let Limits { patience, .. } = limits;
            let settings = Settings { steps: Some(patience * MOST_STATEMENTS), ..Settings::default() };
            let mut machine = Machine::new(&self.unit().program, settings).map_err(|ending| *ending)?;
            machine.memory_mut().limit_growth(patience * MOST_BYTES);
            let trial = Trial { bench: &bench, target, contract: &contract, machine, patience };
            Ok(Search { trial, tried: FxHashSet::default(), coverage: Coverage::default() }.run(limits))
        };
        search().unwrap_or_else(|obstacle| Tested { obstacle: Some(obstacle), ..Tested::default() })
    }
}

struct Search<'a> {
    trial: Trial<'a>,
    tried: FxHashSet<(Vec<i128>, Conditions)>,
    coverage: Coverage,
}

struct Finding {
    counterexample: Counterexample,
    /// Absent if it is the target that fails.
    callee: Option<Callee>,
    tape: Vec<i128>,
    conditions: Conditions,
}

impl Finding {
    fn of(outcome: Outcome, tape: Vec<i128>, conditions: Conditions) -> Option<Self> {
        let (callee, counterexample) = match outcome {
            Outcome::Failed(found) => (None, found),
            Outcome::CalleeFailed(callee, found) => (Some(callee), found),
            Outcome::Passed | Outcome::Stopped(_) => return None,
        };
        Some(Self { counterexample, callee, tape, conditions })
    }

    /// What shrinking must keep.
    fn kind(&self) -> (Code, bool, Option<Callee>) {
        (self.counterexample.failure.code, self.counterexample.is_misbehaviour, self.callee)
    }

    /// Higher is better.
    fn rank(&self, error: Option<&Diagnostic>) -> u8 {
        let Counterexample { failure, is_misbehaviour, .. } = &self.counterexample;
        // A failed annotation may stand for any misbehaviour after it.
        let is_alike = error.is_none_or(|error| {
            failure.code == error.code
                || failure.span == error.span
                || matches!(error.code, Code::Invariant | Code::Assertion | Code::Termination | Code::Limit)
        });
        u8::from(*is_misbehaviour) * (1 + u8::from(is_alike))
    }
}

impl Search<'_> {
    fn run(mut self, Limits { effort, mut steps, fruitless_steps, error, .. }: Limits) -> Tested {
        let Bench { logic, constants, harness, .. } = self.trial.bench;
        let (mut best, mut of_callees, mut obstacle) = (None::<Finding>, BTreeMap::new(), None);
        let (mut ran, mut stopped, mut repeats) = (FxHashSet::default(), BTreeMap::new(), 0);
        for round in 0.. {
            let budget = if ran.is_empty() { steps.min(fruitless_steps) } else { steps };
            let has_enough = ran.len().max(stopped.len() / STOPPED_PER_INPUT) as u64 >= effort.inputs;
            if logic.spent() >= budget || repeats >= MOST_REPEATS || has_enough {
                break;
            }
            let mut tape = Tape::random(effort.seed, round, repeats, constants);
            // What functions with no body do is a part of the input, once one has been called.
            let answers = (!self.coverage.stood_in.is_empty()).then(|| round ^ effort.seed.rotate_left(20));
            let conditions = Conditions { all_paths: round % 4 == 0, answers };
            let Some(outcome) = self.attempt(&mut tape, conditions) else {
                repeats += 1;
                continue;
            };
            let input = (tape.drawn.clone(), self.coverage.answered.take().unwrap_or_default());
            if answers.is_some() && (ran.contains(&input) || stopped.contains_key(&input)) {
                repeats += 1;
            } else if self.tried.contains(&(tape.drawn.clone(), conditions)) {
                repeats = 0;
            }
            let met = match &outcome {
                Outcome::Stopped(met) => Some(met.clone()),
                Outcome::CalleeFailed(callee, _) => Some(Obstacle::CalleeFails(
                    harness.unit().program.functions[callee.function].name.clone(),
                )),
                Outcome::Passed | Outcome::Failed(_) => None,
            };
            match &met {
                Some(met) => stopped.extend(met.hides_failures().then(|| (input, met.clone()))),
                None => _ = ran.insert(input),
            }
            obstacle = obstacle.max(met);
            let Some(found) = Finding::of(outcome, tape.drawn, conditions) else { continue };
            let rank = found.rank(error);
            if let Some(callee) = found.callee {
                of_callees.entry(callee).or_insert(found);
            } else if best.as_ref().is_none_or(|best| best.rank(error) < rank) {
                best = Some(found);
                // With an answer in hand, a better one is worth less.
                steps = steps.min(logic.spent() + [SEARCH_STEPS / 2, SEARCH_STEPS / 8, 0][usize::from(rank)]);
            }
        }
        let Coverage { checked, mut stood_in, assumed, .. } = std::mem::take(&mut self.coverage);
        let mut abandoned = BTreeMap::new();
        stopped.into_values().for_each(|met| *abandoned.entry(met).or_default() += 1);
        stood_in.retain(|function| harness.callback_of(*function).is_none());
        // After a failed proof, only the target's own failure is of use.
        let of_callees = of_callees.into_iter().filter(|_| error.is_none());
        Tested {
            inputs: ran.len() as u64,
            callee_failures: of_callees.map(|(callee, found)| (callee, self.shrink(found))).collect(),
            failure: best.map(|found| self.shrink(found)),
            obstacle,
            abandoned,
            assumed,
            unchecked: checked.into_iter().filter(|(_, is_full)| !is_full).map(|(span, _)| span).collect(),
            stood_in,
        }
    }

    fn shrink(&mut self, mut best: Finding) -> Counterexample {
        let logic = &self.trial.bench.logic;
        let budget = logic.spent() + SHRINK_STEPS;
        let (mut at, mut unchanged) = (0, 0);
        self.tried.clear();
        if best.conditions.answers.is_some() {
            let simplest = Conditions { answers: None, ..best.conditions };
            best = self.fails_alike(&best, &best.tape, simplest).unwrap_or(best);
        }
        while unchanged < best.tape.len() && logic.spent() < budget {
            at %= best.tape.len();
            let scripts = simplifications(&best.tape, at);
            let simpler = scripts.iter().take_while(|_| logic.spent() < budget).find_map(|script| {
                let found = self.fails_alike(&best, script, best.conditions)?;
                (complexity(&found.tape) < complexity(&best.tape)).then_some(found)
            });
            match simpler {
                Some(found) => (best, unchanged) = (found, 0),
                None => (at, unchanged) = (at + 1, unchanged + 1),
            }
        }
        best.counterexample
    }

    fn fails_alike(&mut self, earlier: &Finding, script: &[i128], conditions: Conditions) -> Option<Finding> {
        let mut tape = Tape::playing(script);
        let found = Finding::of(self.attempt(&mut tape, conditions)?, tape.drawn, conditions)?;
        (found.kind() == earlier.kind()).then_some(found)
    }

    /// Absent if the tape gives an input that was tried before.
    fn attempt(&mut self, tape: &mut Tape, conditions: Conditions) -> Option<Outcome> {
        let input = match self.trial.generate(tape) {
            Ok(input) => input,
            Err(obstacle) => return Some(Outcome::Stopped(obstacle)),
        };
        let is_new = self.tried.insert((tape.drawn.clone(), conditions));
        is_new.then(|| self.trial.run(input, conditions, &mut self.coverage))
    }
}
