//! Sums and counts, both described by what each prefix of a sequence adds up to.

use sepal_specs::{Binder, Op, Sort, Term};

use super::Laws;
use crate::symbols::{
    Symbol, app, between, indicator, is_index, is_natural, larger, one, over_range, same, sum, zero,
};

/// The weight of a sequence's elements: each is its own, or it counts if it equals `counted`.
#[derive(Clone)]
pub struct Tally {
    pub seq: Term,
    pub counted: Option<Term>,
}

impl Tally {
    /// The tally of a `Count` or `Total`, and the end of its prefix.
    pub fn of(term: &Term) -> Option<(Tally, &Term)> {
        let (op, arguments) = term.as_app()?;
        matches!(Symbol::of(op)?, Symbol::Count | Symbol::Total)
            .then(|| (Tally { seq: arguments[0].clone(), counted: arguments.get(2).cloned() }, &arguments[1]))
    }

    pub fn over(&self, seq: &Term) -> Tally {
        Tally { seq: seq.clone(), counted: self.counted.clone() }
    }

    fn sort(&self) -> Sort {
        self.seq.sort().element().filter(|_| self.counted.is_none()).cloned().unwrap_or(Sort::Int)
    }

    fn nothing(&self) -> Term {
        Term::number(0, &self.sort())
    }

    fn weight(&self, element: &Term) -> Term {
        self.counted.as_ref().map_or_else(|| element.clone(), |counted| indicator(&element.equals(counted)))
    }

    /// `count` times the weight of `element`.
    fn weights(&self, count: &Term, element: &Term) -> Term {
        match &self.counted {
            Some(counted) => element.equals(counted).ite(count, &zero()),
            None if self.sort() == Sort::Rat => app(Op::ToRat, &[count], Sort::Rat).times(element),
            None => count.times(element),
        }
    }

    pub fn before(&self, end: &Term) -> Term {
        match &self.counted {
            _ if end.at_most(&zero()).is_true() => self.nothing(),
            Some(counted) => Symbol::Count.apply(&[&self.seq, end, counted], Sort::Int),
            None => Symbol::Total.apply(&[&self.seq, end], self.sort()),
        }
    }

    pub fn whole(&self) -> Term {
        self.before(&self.seq.length())
    }

    fn within(&self, (low, high): (&Term, &Term)) -> Term {
        self.before(high).minus(&self.before(low))
    }

    fn is_segment(&self, (low, high): (&Term, &Term)) -> Term {
        Term::all([is_natural(low), low.at_most(high), high.at_most(&self.seq.length())])
    }

    /// The prefix that ends at `end`, from prefixes of the sequence's parts.
    fn by_parts(&self, prefix: &Term, end: &Term) -> Option<Term> {
        let is_whole = *end == self.seq.length();
        let is_inside = between(&zero(), end, &self.seq.length().plus(&one()));
        let value = match self.seq.as_app()? {
            (Op::SeqLit, elements) => {
                let share =
                    |(at, element)| Term::int(at).below(end).ite(&self.weight(element), &self.nothing());
                sum(elements.iter().enumerate().map(share), &self.sort())
            }
            (Op::Concat, parts) => {
                let mut rest = end.clone();
                let share = |part: &Term| {
                    let share =
                        if is_whole { self.over(part).whole() } else { self.over(part).before(&rest) };
                    rest = rest.minus(&part.length());
                    share
                };
                sum(parts.iter().map(share), &self.sort())
            }
            (Op::Slice, [source, low, _]) => {
                let start = larger(low, &zero());
                self.over(source).within((&start, &start.plus(end)))
            }
            (Op::Update, [older, index, value]) => {
                let change = self.weight(value).minus(&self.weight(&older.at(index)));
                let is_counted = between(&zero(), index, end);
                self.over(older).before(end).plus(&is_counted.ite(&change, &self.nothing()))
            }
            (Op::Rev, [source]) => self.over(source).within((&source.length().minus(end), &source.length())),
            (Op::Repeat, [value, _]) => self.weights(end, value),
            _ => return None,
        };
        Some(is_inside.implies(&same(prefix, &value)))
    }

    /// One more element adds its weight.
    pub fn step(&self, (low, high): (&Term, &Term)) -> Term {
        let is_step = is_index(low, &self.seq).and(&high.equals(&low.plus(&one())));
        is_step.implies(&self.within((low, high)).equals(&self.weight(&self.seq.at(low))))
    }

    fn some_element(&self, segment: (&Term, &Term), test: impl FnOnce(&Term) -> Term) -> Term {
        let scope = [&self.seq, self.counted.as_ref().unwrap_or(&self.seq)];
        over_range(Binder::Exists, segment, &scope, |index| test(&self.seq.at(index)))
    }

    /// A count lies between none and all.
    pub fn count_bounds(&self, segment: (&Term, &Term)) -> Term {
        let count = self.within(segment);
        self.is_segment(segment).implies(&is_natural(&count).and(&count.at_most(&segment.1.minus(segment.0))))
    }

    /// A segment that is not worth nothing has an element of that sign.
    pub fn signs(&self, segment: (&Term, &Term)) -> Term {
        let (total, nothing) = (self.within(segment), self.nothing());
        let rises = self.some_element(segment, |element| nothing.below(&self.weight(element)));
        let falls = self.some_element(segment, |element| self.weight(element).below(&nothing));
        let signs = nothing.below(&total).implies(&rises).and(&total.below(&nothing).implies(&falls));
        self.is_segment(segment).implies(&signs)
    }

    /// Some element is at least the average, and some at most.
    pub fn averages(&self, segment: (&Term, &Term)) -> Term {
        let (total, count) = (self.within(segment), segment.1.minus(segment.0));
        let above = self.some_element(segment, |element| total.at_most(&self.weights(&count, element)));
        let below = self.some_element(segment, |element| self.weights(&count, element).at_most(&total));
        self.is_segment(segment).and(&zero().below(&count)).implies(&above.and(&below))
    }

    /// Segments with the same elements are worth the same.
    pub fn agreement(&self, these: (&Term, &Term), other: &Term, those: (&Term, &Term)) -> Term {
        let (shift, other) = (those.0.minus(these.0), self.over(other));
        let differ = over_range(Binder::Exists, these, &[&self.seq, &other.seq, &shift], |index| {
            self.seq.at(index).differs(&other.seq.at(&index.plus(&shift)))
        });
        let are_alike =
            [self.is_segment(these), other.is_segment(those), these.1.plus(&shift).equals(those.1)];
        Term::all(are_alike).implies(&self.within(these).equals(&other.within(those)).or(&differ))
    }
}

pub fn add(term: &Term, op: &Op, arguments: &[Term], laws: &mut Laws) {
    if let (Op::Sum, [seq]) = (op, arguments) {
        laws.eager.push(same(term, &Tally { seq: seq.clone(), counted: None }.whole()));
    }
    let Some((tally, end)) = Tally::of(term) else { return };
    laws.silent.push(end.at_most(&zero()).implies(&same(term, &tally.nothing())));
    laws.eager.push(tally.seq.length().below(end).implies(&same(term, &tally.whole())));
    if tally.counted.is_some() {
        laws.silent.push(is_natural(term).and(&is_natural(end).implies(&term.at_most(end))));
    }
    laws.eager.extend(tally.by_parts(term, end));
}
