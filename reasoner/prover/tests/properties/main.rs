//! The simplifier and the prover against the evaluator, on random terms with operands out of range.
//!
//! `SEPAL_CASES=50` runs fifty times as many.

mod generate;

use generate::{Dice, Generator, has_value, simplified, unit, variables};
use sepal_memmodel::ir::{FunctionId, GlobalId};
use sepal_prover::Options;
use sepal_prover::{Effort, Facts, Theory, Verdict};
use sepal_specs::eval::{EvalError, Evaluator, Value};
use sepal_specs::{Op, Sort, Term, Unit};

const FUEL: u64 = 2000;

fn cases(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("SEPAL_CASES").ok().and_then(|factor| factor.parse().ok()).unwrap_or(1)
}

/// Values for the variables and, if `fills_gaps`, for all that the logic leaves open.
struct World {
    seed: u64,
    fills_gaps: bool,
}

/// One seed gives the variables their values, and the other what the logic leaves open.
fn eval(unit: &Unit, term: &Term, seed: u64, gaps: Option<u64>) -> Result<Value, EvalError> {
    let oracle = |op: &Op, operands: &[Value], sort: &Sort| {
        gaps.map(|seed| Dice::new((seed, op, operands, sort)).value(sort))
    };
    let mut evaluator = Evaluator::new(&unit.specs, FUEL).with_oracle(&oracle);
    variables().iter().for_each(|var| evaluator.bind(var, Dice::new((seed, var.id)).value(&var.sort)));
    let result = evaluator.eval(term);
    assert!(!matches!(result, Err(EvalError::IllSorted | EvalError::Unbound)), "{result:?} for {term:?}");
    result
}

impl World {
    fn eval(&self, unit: &Unit, term: &Term) -> Result<Value, EvalError> {
        eval(unit, term, self.seed, self.fills_gaps.then_some(self.seed))
    }

    /// Fixes the term's variables by facts, so that the prover's laws do the work and not the simplifier.
    fn facts(&self, unit: &Unit, term: &Term) -> Facts {
        let named = [Op::Global(GlobalId(0)), Op::Global(GlobalId(1)), Op::Function(FunctionId(0))];
        let named = named.into_iter().map(|op| Term::app(op, vec![], Sort::Ptr));
        let leaves = term.free_vars().into_iter().map(|var| var.term()).chain(named);
        leaves.fold(Facts::default(), |facts, leaf| {
            facts.with(has_value(&leaf, &self.eval(unit, &leaf).unwrap()))
        })
    }
}

#[test]
fn simplifying_keeps_the_value() {
    let (unit, mut generator, mut compared) = (unit(), Generator::new(1), 0);
    for case in cases(20_000) {
        let term = generator.any(1 + case as u32 % 4);
        let simple = simplified(&term);
        assert_eq!(simple.sort(), term.sort());
        for seed in (0..3).filter(|_| simple != term) {
            let world = World { seed: case * 3 + seed, fills_gaps: true };
            if let (Ok(before), Ok(after)) = (world.eval(&unit, &term), world.eval(&unit, &simple)) {
                assert_eq!(before, after, "{term:?} became {simple:?}");
                compared += 1;
            }
        }
    }
    assert!(compared > 20_000, "{compared}");
}

/// An invalid law contradicts some world; then the prover denies that world's value for a term.
#[test]
fn the_prover_agrees_with_the_evaluator() {
    let (unit, mut generator) = (unit(), Generator::new(2));
    let theory = Theory::new(&unit, Options { rlimit: 500_000, ..Options::default() });
    let (mut prover, mut asked, mut missed) = (theory.prover(), 0, Vec::new());
    for case in cases(500) {
        if case % 100 == 99 {
            prover = theory.prover();
        }
        let term = simplified(&generator.any(1 + case as u32 % 3));
        let world = World { seed: case, fills_gaps: true };
        let Ok(value) = world.eval(&unit, &term) else { continue };
        if format!("{value:?}").len() > 200 {
            continue;
        }
        let (facts, claim) = (world.facts(&unit, &term), has_value(&term, &value));
        let denial = prover.prove(&facts, &claim.negated(), Effort::Full);
        assert_ne!(denial, Verdict::Proved, "case {case}: {claim:?}");
        if (World { fills_gaps: false, ..world }).eval(&unit, &term).is_ok() {
            asked += 1;
            if prover.prove(&facts, &claim, Effort::Full) != Verdict::Proved {
                missed.push(format!("case {case}: {claim:?}"));
            }
        }
        assert_eq!(prover.solver_error(), None);
    }
    assert!(missed.len() * 100 < asked, "of {asked} true claims, these are not proved: {missed:#?}");
}

/// Rewriting proves only equations, so it is offered false ones: the term's value with other values
/// for what the logic leaves open, or else for its variables.
#[test]
fn rewriting_proves_no_false_equation() {
    let (unit, mut generator) = (unit(), Generator::new(4));
    let theory = Theory::new(&unit, Options { rlimit: 100_000, ..Options::default() });
    let mut asked = 0;
    for case in cases(200) {
        let term = simplified(&generator.pointwise(2 + case as u32 % 2));
        let world = World { seed: case, fills_gaps: true };
        let others =
            [(case, case + 1), (case + 1, case)].map(|seeds| eval(&unit, &term, seeds.0, Some(seeds.1)));
        let Ok(value) = world.eval(&unit, &term) else { continue };
        let wrong = others.into_iter().flatten().find(|other| *other != value);
        let Some(wrong) = wrong.filter(|it| format!("{it:?}").len() < 200) else { continue };
        let claim = has_value(&term, &wrong);
        let verdict = theory.prover().prove(&world.facts(&unit, &term), &claim, Effort::Full);
        assert_ne!(verdict, Verdict::Proved, "case {case}: {claim:?}");
        asked += 1;
    }
    assert!(asked > 50, "{asked}");
}

/// With nothing fixed, the search goes to witnesses and pairs, whose laws the test above seldom needs.
#[test]
fn what_is_proved_is_never_refuted() {
    let (unit, mut generator) = (unit(), Generator::new(3));
    let theory = Theory::new(&unit, Options { rlimit: 300_000, ..Options::default() });
    let (mut prover, mut searched) = (theory.prover(), 0);
    for case in cases(200) {
        if case % 100 == 99 {
            prover = theory.prover();
        }
        let world = World { seed: case, fills_gaps: true };
        let mut facts = Facts::default();
        while facts.len() < 5 {
            let term = simplified(&generator.any(3));
            if let Ok(Value::Bool(holds)) = world.eval(&unit, &term) {
                facts.push(if holds { term } else { term.negated() });
            }
        }
        let verdict = prover.prove(&facts, &Term::bool(false), Effort::Full);
        assert_ne!(verdict, Verdict::Proved, "case {case}: {:?}", Term::all(facts.iter().cloned()));
        searched += u32::from(verdict == Verdict::Unproved);
    }
    assert!(searched > 150, "{searched}");
}
