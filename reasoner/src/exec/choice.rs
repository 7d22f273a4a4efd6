//! One value for two paths that are being joined.

use sepal_specs::{Op, Sort, Term};

use super::Executor;
use super::spread::extremum;
use sepal_prover::Facts;

/// How many writes to a struct or an array the two paths may differ in, and still be joined write by write.
const MOST_WRITES: usize = 8;

pub(super) struct Choice<'f> {
    /// True on the first path, and false on the second.
    pub selector: Term,
    pub facts: [&'f Facts; 2],
    /// What holds of the symbols made so far.
    pub definitions: Vec<Term>,
}

/// Where a struct or an array was written.
#[derive(PartialEq)]
enum Spot {
    Field(u32),
    Element(Term),
}

impl Spot {
    /// The latest write in a value, and the value before it.
    fn last_in(value: &Term) -> Option<(Spot, &Term)> {
        match value.as_app()? {
            (Op::WithField(index), [older, _]) => Some((Spot::Field(*index), older)),
            (Op::Update, [older, index, _]) if matches!(value.sort(), Sort::Seq(_)) => {
                Some((Spot::Element(index.clone()), older))
            }
            _ => None,
        }
    }

    /// What to write here to get `whole`, from itself or from what it was before its latest write.
    fn undo<'t>(&self, whole: &'t Term) -> (&'t Term, Term) {
        match (Spot::last_in(whole), whole.as_app(), self) {
            (Some((spot, older)), Some((_, [.., written])), _) if spot == *self => (older, written.clone()),
            (_, _, Spot::Field(index)) => (whole, whole.field(*index)),
            // A write that is out of range changes nothing, whatever its value.
            (_, _, Spot::Element(index)) => (whole, whole.at_within(index)),
        }
    }

    fn write(&self, whole: &Term, part: &Term) -> Term {
        match self {
            Spot::Field(index) => whole.with_field(*index, part),
            Spot::Element(index) => whole.updated(index, part),
        }
    }
}

/// Whether `value` is `base` after a few writes, or none.
fn grew_from(value: &Term, base: &Term) -> bool {
    history(value).any(|older| older == base)
}

fn history(value: &Term) -> impl Iterator<Item = &Term> {
    std::iter::successors(Some(value), |value| Some(Spot::last_in(value)?.1)).take(MOST_WRITES + 1)
}

/// The latest write to undo, on the way back to a value that both grew from.
fn last_difference(a: &Term, b: &Term) -> Option<Spot> {
    let base = history(a).find(|base| grew_from(b, base))?;
    Some(Spot::last_in(if a == base { b } else { a })?.0)
}

impl Executor<'_> {
    /// A term for `selector ? a : b`. The condition goes as deep as it can, where it is in no one's way.
    pub(super) fn either(&mut self, choice: &mut Choice, name: &str, a: &Term, b: &Term) -> Term {
        if a == b {
            return a.clone();
        }
        if let Sort::Int | Sort::Bool = a.sort() {
            return self.name_either(choice, name, a, b);
        }
        if let (Some((Op::Record, left)), Some((Op::Record, right))) = (a.as_app(), b.as_app()) {
            let fields = left.iter().zip(right).map(|(a, b)| self.either(choice, name, a, b)).collect();
            return Term::app(Op::Record, fields, a.sort().clone());
        }
        let Some(spot) = last_difference(a, b) else { return choice.selector.ite(a, b) };
        let [(before_a, in_a), (before_b, in_b)] = [a, b].map(|whole| spot.undo(whole));
        let before = self.either(choice, name, before_a, before_b);
        spot.write(&before, &self.either(choice, name, &in_a, &in_b))
    }

    /// A name for the value keeps later terms small.
    fn name_either(&mut self, choice: &mut Choice, name: &str, a: &Term, b: &Term) -> Term {
        let value = self.logic.symbol(name, a.sort().clone());
        choice.definitions.push(value.equals(&choice.selector.ite(a, b)));
        if *a.sort() == Sort::Int {
            let [if_a, if_b] = choice.facts;
            choice.definitions.extend(self.spreads.bound(&value, [(a, if_a), (b, if_b)]));
            choice.definitions.extend(extremum(&value, &choice.selector, [a, b]));
        }
        value
    }
}
