//! Lending out one element and taking it back leaves `s[0..i] ++ [v] ++ s[i + 1..n]`. As `s[i := v]`
//! that needs no arithmetic on indices, and gives a recursive function no parts to unfold into.

use rustc_hash::FxHashMap;
use sepal_specs::{Kind, Op, Term};

use super::definitions::calls;
use super::symbols::{is_index, one, operands, zero};
use super::{Effort, Facts, Prover, Verdict};

/// The update that the term equals, and when it does.
fn as_update(term: &Term) -> Option<(Term, Term)> {
    let [before, middle, after] = operands(term, &Op::Concat)? else { return None };
    let ([seq, low, index], [value], [same, next, high]) =
        (operands(before, &Op::Slice)?, operands(middle, &Op::SeqLit)?, operands(after, &Op::Slice)?)
    else {
        return None;
    };
    let conditions = [
        low.at_most(&zero()),
        is_index(index, seq),
        next.equals(&index.plus(&one())),
        seq.length().at_most(high),
    ];
    (seq == same).then(|| (seq.updated(index, value), Term::all(conditions)))
}

/// Replaces `old` wherever its variables are free. `new` has no others.
fn replaced(term: &Term, old: &Term, new: &Term, done: &mut FxHashMap<Term, Term>) -> Term {
    if term == old {
        return new.clone();
    }
    if let Some(known) = done.get(term) {
        return known.clone();
    }
    let mut replace = |part: &Term| replaced(part, old, new, done);
    let is_changed = term.children().into_iter().any(|part| replace(part) != *part);
    let result = match term.kind() {
        Kind::App(op, parts) if is_changed => {
            Term::app(op.clone(), parts.iter().map(replace).collect(), term.sort().clone())
        }
        Kind::Bind(it) if is_changed && !old.mentions(it.var.id) => {
            Term::bind(it.binder, it.var.clone(), it.domain.map(&mut replace), replace(&it.body))
        }
        _ => term.clone(),
    };
    done.insert(term.clone(), result.clone());
    result
}

impl Prover<'_> {
    /// An equivalent query, in which an argument of a call in the goal is written as an update.
    pub(super) fn rejoined(&mut self, facts: &Facts, goal: &Term, rlimit: u32) -> Option<(Facts, Term)> {
        let calls = calls(goal);
        let (old, new) = calls.iter().flat_map(Term::children).find_map(|old| {
            let (new, condition) = as_update(old)?;
            (self.search(facts, &condition, Effort::Quick, rlimit) == Verdict::Proved).then_some((old, new))
        })?;
        let (mut rewritten, mut done) = (Facts::default(), FxHashMap::default());
        for fact in facts.since(&Facts::default()) {
            rewritten.push(replaced(&fact, old, &new, &mut done));
        }
        Some((rewritten, replaced(goal, old, &new, &mut done)))
    }
}
