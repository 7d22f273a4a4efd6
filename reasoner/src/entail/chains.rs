//! Order along a chain. If each element is at least some earlier one, as in a heap or in a sequence
//! sorted pair by pair, then the first is the least; but that takes induction.

use sepal_specs::{Binder, Binding, Domain, Kind, Op, Sort, Term};

use crate::context::Reasoner;
use sepal_prover::{Effort, Facts, Verdict};

impl Reasoner<'_> {
    /// For each fact of the form `forall (k in lo..hi) s[..] <= s[..]`, what induction shows of `s`'s first element.
    pub(super) fn chain_facts(&mut self, facts: &Facts) -> Vec<Term> {
        const MOST: usize = 4;
        let chains: Vec<_> = facts.iter().filter_map(chain).take(MOST).collect();
        let mut found = Vec::new();
        for Chain { sequence, first, end, is_rising } in chains {
            let is_ordered = |index: &Term| {
                let (root, other) = (sequence.at(&first), sequence.at(index));
                if is_rising { root.at_most(&other) } else { other.at_most(&root) }
            };
            let (each, next) = (self.fresh("k", Sort::Int), self.symbol("k", Sort::Int));
            let up_to = |end: &Term| {
                Term::bind(
                    Binder::Forall,
                    each.clone(),
                    Domain::Range(first.clone(), end.clone()),
                    is_ordered(&each.term()),
                )
            };
            let step =
                facts.with(Domain::Range(first.clone(), end.clone()).contains(&next)).with(up_to(&next));
            if self.verdict(&step, &is_ordered(&next), Effort::Full) == Verdict::Proved {
                found.push(up_to(&end));
            }
        }
        found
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
