//! Order along a chain. If each element is at least some earlier one, as in a heap or in a sequence
//! sorted pair by pair, then the first is the least; but that takes induction.

use sepal_prover::{Effort, Verdict};
use sepal_specs::{Binder, Binding, Domain, Kind, Op, Sort, Term};

use crate::{Reasoner, State};

impl Reasoner<'_> {
    /// For each fact of the form `forall (k in lo..hi) s[..] <= s[..]`, adds that `s`'s first element is in order with
    /// all, if there can be no first that it is not in order with. Says whether it added any.
    pub(super) fn order_chains(&mut self, state: &mut State) -> bool {
        const MOST: usize = 4;
        let (chains, before): (Vec<_>, _) =
            (state.facts().iter().filter_map(chain).take(MOST).collect(), state.facts().len());
        for Chain { sequence, first, end, is_rising } in chains {
            let (each, mut next) = (self.fresh("k", Sort::Int), state.clone());
            let (root, other) = (sequence.at(&first), sequence.at(&each.term()));
            let is_ordered = if is_rising { root.at_most(&other) } else { other.at_most(&root) };
            let Ok(least) = self.least(&mut next.goal, "k", [&first, &end], &each, &is_ordered) else {
                continue;
            };
            let all = Term::bind(Binder::Forall, each, Domain::Range(first, end.clone()), is_ordered);
            if [end.at_most(&least), all]
                .iter()
                .all(|it| self.learn(&mut next, it, Effort::Full) == Verdict::Proved)
            {
                *state = next;
            }
        }
        state.facts().len() > before
    }
}

struct Chain {
    sequence: Term,
    first: Term,
    end: Term,
    is_rising: bool,
}

fn chain(fact: &Term) -> Option<Chain> {
    let Kind::Bind(Binding { binder: Binder::Forall, var, domain: Domain::Range(low, high), body }) =
        fact.kind()
    else {
        return None;
    };
    let (Op::Le | Op::Lt, [smaller, larger]) = body.as_app()? else { return None };
    let ((Op::Index, [sequence, a]), (Op::Index, [other, b])) = (smaller.as_app()?, larger.as_app()?) else {
        return None;
    };
    let is_one_sequence = sequence == other && a.sort() == &Sort::Int;
    if !is_one_sequence || sequence.mentions(var.id) || !a.mentions(var.id) || !b.mentions(var.id) {
        return None;
    }
    // The later element is the one at `k` plus a constant; if both are, at the larger one.
    let shift = |index: &Term| index.minus(&var.term()).as_int().cloned();
    let is_rising = shift(a) < shift(b);
    let later = if is_rising { b } else { a };
    shift(later)?;
    Some(Chain {
        sequence: sequence.clone(),
        first: later.with(var, low).minus(&Term::int(1)),
        end: later.with(var, high),
        is_rising,
    })
}
