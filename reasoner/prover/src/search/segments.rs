//! Relates the prefixes of sequences that no law takes apart, in the order the model puts them.

use sepal_specs::{Kind, Op, Sort, Term};

use super::{Round, Task, Value, cost};
use crate::laws::{self, prefixes::Tally};
use crate::symbols::{Symbol, one, operands, same, zero};

/// A segment whose length is a constant up to this is taken one element at a time.
const SHORT_SEGMENT: i128 = 16;

/// The prefixes of one sequence that the walk has met.
struct Cuts {
    tally: Tally,
    key: (Value, Option<Value>),
    length: i128,
    /// The end, its value and the prefix's value, in order.
    ends: Vec<(Term, i128, Value)>,
}

struct Segment<'c> {
    cuts: &'c Cuts,
    bounds: (&'c Term, &'c Term),
    start: i128,
    length: i128,
    worth: Option<i128>,
    is_smallest: bool,
    is_last: bool,
}

impl Round<'_, '_> {
    pub(super) fn note_prefix(&mut self, prefix: &Term) {
        self.prefixes.push(prefix.clone());
        // Unless something reads a comprehension, the model may make it equal to any other.
        if let Some((tally, _)) =
            Tally::of(prefix).filter(|(tally, _)| matches!(tally.seq.kind(), Kind::Bind(_)))
        {
            self.expose(&tally.seq);
        }
        if !std::mem::replace(&mut self.are_segments_due, true) {
            self.schedule(cost::READ + 1, Task::Segments);
        }
    }

    /// Sequences that no law takes apart, with their prefixes.
    fn cuts(&mut self) -> Vec<Cuts> {
        let mut all: Vec<Cuts> = Vec::new();
        for prefix in self.prefixes.clone() {
            let Some((tally, end)) = Tally::of(&prefix) else { continue };
            let key = (self.value(&tally.seq), tally.counted.as_ref().map(|counted| self.value(counted)));
            let (Value::Int(at), Value::Int(length)) = (self.value(end), self.value(&tally.seq.length()))
            else {
                continue;
            };
            if tally.seq.as_app().is_some() && laws::is_built(&tally.seq) || at <= 0 || at > length {
                continue;
            }
            let entry = (end.clone(), at, self.value(&prefix));
            match all.iter_mut().find(|cuts| cuts.key == key) {
                Some(cuts) => cuts.ends.push(entry),
                None => all.push(Cuts { tally, key, length, ends: vec![(zero(), 0, Value::Int(0)), entry] }),
            }
        }
        all.iter_mut().for_each(|cuts| cuts.ends.sort_by_key(|(_, at, _)| *at));
        all
    }

    pub(super) fn relate_segments(&mut self) {
        self.are_segments_due = false;
        let all = self.cuts();
        // What lies after the last cut matters once there is another sequence to compare it with.
        for cuts in all.iter().filter(|cuts| all.len() > 1 && cuts.ends.iter().all(|end| end.1 < cuts.length))
        {
            self.schedule(1, Task::Visit(cuts.tally.whole(), None));
        }
        for cuts in all.iter().filter(|cuts| cuts.tally.counted.is_none()) {
            self.cut_further(cuts, &all);
        }
        let segments: Vec<_> = all.iter().flat_map(Cuts::segments).collect();
        for (at, segment) in segments.iter().enumerate() {
            if segment.is_smallest {
                self.describe(segment);
            }
            for other in segments[..at].iter().filter(|other| segment.may_agree_with(other)) {
                let law = segment.cuts.tally.agreement(segment.bounds, &other.cuts.tally.seq, other.bounds);
                let is_aligned = other.start == segment.start || other.is_last && segment.is_last;
                self.schedule(if is_aligned { 0 } else { cost::GUESS }, Task::Law(law));
            }
        }
    }

    /// Two sums that agree only in places are compared piece by piece: up to the shorter one's
    /// length, and on both sides of an index at which they differ.
    fn cut_further(&mut self, cuts: &Cuts, all: &[Cuts]) {
        let others = all.iter().filter(|other| other.key != cuts.key && other.tally.counted.is_none());
        let (own, mut ends) = (&cuts.tally.seq, Vec::new());
        for other in others.filter(|other| other.tally.seq.sort() == own.sort()) {
            ends.push(other.tally.seq.length());
            if other.length == cuts.length {
                let (left, right) = (own.min(&other.tally.seq), own.max(&other.tally.seq));
                self.schedule(0, Task::Visit(same(left, right), Some(false)));
                let index = Symbol::Mismatch.apply(&[left, right], Sort::Int);
                ends.extend([index.plus(&one()), index]);
            }
        }
        for end in ends {
            let is_new = |at: i128| at < cuts.length && cuts.ends.iter().all(|known| known.1 != at);
            if self.value(&end).as_int().is_some_and(is_new) {
                self.schedule(0, Task::Visit(cuts.tally.before(&end), None));
            }
        }
    }

    fn describe(&mut self, segment: &Segment) {
        let (tally, (low, high)) = (&segment.cuts.tally, segment.bounds);
        if segment.length == 1 {
            return self.add_law(&tally.step((low, high)));
        }
        if tally.counted.is_some() {
            self.add_if_broken(&tally.count_bounds((low, high)));
        }
        if segment.worth != Some(0) {
            self.schedule(cost::GUESS, Task::Law(tally.signs((low, high))));
        }
        if tally.counted.is_none() {
            self.schedule(cost::GUESS + 2, Task::Law(tally.averages((low, high))));
        }
        let (first, last) = ((low, &low.plus(&one())), (&high.minus(&one()), high));
        let is_short = high.minus(low).as_int().is_some() && segment.length <= SHORT_SEGMENT;
        let is_sum = tally.counted.is_none();
        if is_sum && self.is_read_at(segment.cuts.key.0, segment.start) {
            self.schedule(1, Task::Law(tally.step(first)));
        }
        let is_due =
            is_short || is_sum && self.is_read_at(segment.cuts.key.0, segment.start + segment.length - 1);
        if is_due || segment.length <= 3 {
            self.schedule(
                if is_due { 2 + self.now / 2 } else { cost::GUESS + 2 },
                Task::Law(tally.step(last)),
            );
        }
    }

    fn is_read_at(&mut self, seq: Value, index: i128) -> bool {
        let reads = self.reads.get(&seq).cloned().unwrap_or_default();
        reads
            .iter()
            .filter_map(|read| operands(read, &Op::Index))
            .any(|read| self.value(&read[1]) == Value::Int(index))
    }
}

impl Cuts {
    fn segments(&self) -> Vec<Segment<'_>> {
        let mut segments = Vec::new();
        for (first, (low, start, before)) in self.ends.iter().enumerate() {
            for (skipped, (high, end, after)) in self.ends[first + 1..].iter().enumerate() {
                let worth =
                    after.as_int().zip(before.as_int()).and_then(|(after, before)| after.checked_sub(before));
                let (bounds, length) = ((low, high), end - start);
                segments.push(Segment {
                    cuts: self,
                    bounds,
                    start: *start,
                    length,
                    worth,
                    is_smallest: skipped == 0,
                    is_last: *end == self.length,
                });
            }
        }
        segments
    }
}

impl Segment<'_> {
    fn may_agree_with(&self, other: &Segment) -> bool {
        let (mine, theirs) = (self.cuts, other.cuts);
        (self.length > 1 || !self.is_smallest)
            && self.length == other.length
            && (self.is_smallest || other.is_smallest)
            && (self.worth != other.worth || self.worth.is_none())
            && mine.key.1 == theirs.key.1
            && mine.tally.seq.sort() == theirs.tally.seq.sort()
    }
}
