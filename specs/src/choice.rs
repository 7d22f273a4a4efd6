//! One value for two paths that are being joined.

use crate::c_values::Fresh;
use crate::{Op, Sort, Term};

/// How many writes to a struct or an array the two paths may differ in, and still be joined write by write.
const MOST_WRITES: usize = 8;

pub struct Choice<'f> {
    pub fresh: Fresh<'f>,
    /// True on the first path, and false on the second.
    pub selector: Term,
    /// The symbols made so far, each with its value on each path. They keep later terms small.
    pub symbols: Vec<(Term, [Term; 2])>,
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

impl Choice<'_> {
    /// A term for `selector ? a : b`. The condition goes as deep as it can, where it is in no one's way.
    pub fn either(&mut self, name: &str, a: &Term, b: &Term) -> Term {
        if a == b {
            return a.clone();
        }
        if let Sort::Int | Sort::Bool = a.sort() {
            let symbol = (self.fresh)(name, a.sort().clone()).term();
            self.symbols.push((symbol.clone(), [a.clone(), b.clone()]));
            return symbol;
        }
        if let (Some((Op::Record, left)), Some((Op::Record, right))) = (a.as_app(), b.as_app()) {
            let fields = left.iter().zip(right).map(|(a, b)| self.either(name, a, b)).collect();
            return Term::app(Op::Record, fields, a.sort().clone());
        }
        let Some(spot) = last_difference(a, b) else { return self.selector.ite(a, b) };
        let [(before_a, in_a), (before_b, in_b)] = [a, b].map(|whole| spot.undo(whole));
        let before = self.either(name, before_a, before_b);
        spot.write(&before, &self.either(name, &in_a, &in_b))
    }
}
