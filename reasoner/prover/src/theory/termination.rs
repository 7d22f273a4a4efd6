//! Finds a lexicographic measure for a group of recursive functions, or for a lemma.

use sepal_specs::{Measure, Op, Sort, Subst, Term, Var};

use super::graph::Graph;
use crate::laws::rank;
use crate::symbols::{is_natural, sum, zero};
use crate::{Effort, Facts, Prover, Verdict};

/// At most this many ways to give each member of a group a measure are tried.
const MOST_COMBINATIONS: usize = 200;

/// A call from one member of the group to another; members go by their position.
pub struct Call {
    pub caller: usize,
    pub callee: usize,
    /// What is known where the call is made.
    pub facts: Facts,
    /// From the callee's parameters to the arguments.
    pub arguments: Subst,
}

/// An integer that is smaller for a smaller value.
fn size(value: &Term) -> Vec<Term> {
    match value.sort() {
        Sort::Int => vec![value.clone()],
        Sort::Seq(element) if matches!(**element, Sort::Data(..) | Sort::Record(_)) => {
            vec![value.length(), rank(value)]
        }
        Sort::Seq(_) => vec![value.length()],
        Sort::Set(_) | Sort::Bag(_) | Sort::Map(..) => {
            vec![Term::app(Op::Size, vec![value.clone()], Sort::Int)]
        }
        Sort::Data(..) => vec![rank(value)],
        Sort::Record(fields) => {
            (0..fields.len() as u32).flat_map(|index| size(&value.field(index))).collect()
        }
        _ => Vec::new(),
    }
}

/// The measures worth trying for one member: what it declares, or else the obvious ones.
pub fn candidates<'c>(
    parameters: &[Var],
    declared: Option<&Measure>,
    calls: impl Iterator<Item = &'c Call>,
) -> Vec<Term> {
    if let Some(measure) = declared {
        return size(&measure.term);
    }
    let (numbers, structures): (Vec<_>, Vec<_>) =
        parameters.iter().map(Var::term).partition(|it| *it.sort() == Sort::Int);
    let sizes: Vec<_> = structures.iter().map(size).collect();
    let mut found = vec![sum(sizes.iter().filter_map(|sizes| sizes.first().cloned()), &Sort::Int)];
    found.retain(|_| sizes.len() > 1);
    found.splice(0..0, sizes.into_iter().flatten());
    // A test that lets the recursion go on gives the distance to where it stops.
    for fact in calls.flat_map(|call| call.facts.iter()).flat_map(Term::conjuncts) {
        let test = match fact.as_app() {
            Some((Op::Not, [test])) => test.as_app(),
            test => test,
        };
        if let Some((op @ (Op::Lt | Op::Le | Op::Eq), [low, high])) = test
            && *low.sort() == Sort::Int
            && fact.free_vars().iter().all(|var| parameters.contains(var))
        {
            found.push(high.minus(low));
            found.extend((*op == Op::Eq).then(|| low.minus(high)));
        }
    }
    found.extend(numbers);
    let mut distinct = Vec::new();
    for measure in found.into_iter().chain([zero()]) {
        if !distinct.contains(&measure) {
            distinct.push(measure);
        }
    }
    distinct
}

/// Each step picks measures that no call on a cycle increases, and drops the calls that decrease
/// them from a natural number. No cycle may be left.
///
/// The result is each step's measures, one for each member; or the position of a call that can't be dropped.
pub fn order(prover: &mut Prover, candidates: &[Vec<Term>], calls: &[Call]) -> Result<Vec<Vec<Term>>, usize> {
    let mut open: Vec<_> = (0..calls.len()).collect();
    let mut steps = Vec::new();
    loop {
        let successors = |member| {
            open.iter().map(|&at| &calls[at]).filter(|it| it.caller == member).map(|it| it.callee).collect()
        };
        let graph = Graph::new((0..candidates.len()).map(successors));
        open.retain(|&at| graph.reachable(calls[at].callee).contains(&calls[at].caller));
        let Some(&stuck) = open.first() else { return Ok(steps) };
        let step = [Effort::Quick, Effort::Full].into_iter().find_map(|effort| {
            combinations(candidates)
                .find_map(|measures| Some((remaining(prover, &measures, calls, &open, effort)?, measures)))
        });
        let (left, measures) = step.ok_or(stuck)?;
        open = left;
        steps.push(measures);
    }
}

fn combinations(candidates: &[Vec<Term>]) -> impl Iterator<Item = Vec<Term>> {
    let count = candidates.iter().fold(1, |count: usize, own| count.saturating_mul(own.len()));
    // Members of a group tend to be alike, so the same position in each comes first.
    let longest =
        candidates.iter().map(Vec::len).max().filter(|_| candidates.len() > 1 && count > 0).unwrap_or(0);
    let alike =
        (0..longest).map(|at| candidates.iter().map(|own| own[at.min(own.len() - 1)].clone()).collect());
    alike.chain((0..count.min(MOST_COMBINATIONS)).map(|mut number| {
        let pick = |own: &Vec<Term>| {
            let picked = own[number % own.len()].clone();
            number /= own.len();
            picked
        };
        candidates.iter().map(pick).collect()
    }))
}

/// The calls that keep the measures level, unless all do or one may raise them.
fn remaining(
    prover: &mut Prover,
    measures: &[Term],
    calls: &[Call],
    open: &[usize],
    effort: Effort,
) -> Option<Vec<usize>> {
    let mut level = Vec::new();
    for &at in open {
        let call = &calls[at];
        let (before, after) = (&measures[call.caller], call.arguments.term(&measures[call.callee]));
        let mut proves =
            |goal: &Term| !goal.is_false() && prover.prove(&call.facts, goal, effort) == Verdict::Proved;
        if !proves(&is_natural(before).and(&after.below(before))) {
            level.push(Some(at).filter(|_| proves(&after.at_most(before)))?);
        }
    }
    (level.len() < open.len()).then_some(level)
}
