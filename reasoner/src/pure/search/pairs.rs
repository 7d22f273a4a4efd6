//! Laws about two terms, added only where the model tells the two apart without good reason.

use sepal_specs::{Op, Sort, Term};

use super::{Round, Task, Value, cost, head};
use crate::pure::laws::{self, prefixes::Tally};
use crate::pure::symbols::{
    Symbol, app, is_composite, is_product, one, operands, parts, same, spec_function, zero,
};

/// A term is compared with at most this many earlier ones.
const MOST_PARTNERS: usize = 24;

/// The prefixes of one sequence that the walk has met.
struct Cuts {
    tally: Tally,
    key: (Value, Option<Value>),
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
}

impl Round<'_, '_> {
    pub(super) fn pair(&mut self, term: &Term) {
        let Some((op, arguments)) = term.as_app() else { return };
        match op {
            Op::AllDifferent if *arguments[0].sort() == Sort::Ptr => return self.tell_apart(arguments),
            Op::BitAnd | Op::BitOr | Op::BitXor | Op::Shl | Op::Shr => {
                self.try_operand_values(term, op, arguments)
            }
            _ => {}
        }
        let keys = match op {
            Op::Mul | Op::Rem => 0..0,
            Op::Member => 0..1,
            Op::Index if !matches!(arguments[0].sort(), Sort::Seq(_)) => 1..2,
            _ if spec_function(op).is_some() => 0..arguments.len(),
            _ if Symbol::of(op) == Some(Symbol::Count) => 2..3,
            _ => return,
        };
        if !keys.is_empty() && !arguments[keys.clone()].iter().any(|key| has_parts(key.sort())) {
            return;
        }
        let earlier = self.paired.entry(head(op)).or_default();
        let partners = earlier.iter().filter(|other| other.sort() == term.sort());
        let partners: Vec<_> =
            partners.take(if keys.is_empty() { MOST_PARTNERS } else { usize::MAX }).cloned().collect();
        earlier.push(term.clone());
        for other in partners {
            match op {
                Op::Mul => self.order_products(term, &other),
                Op::Rem => self.order_remainders(term, &other),
                _ => self.compare_arguments(term, &other, &keys),
            }
        }
    }

    /// If the applications differ only in arguments that may be equal after all, asks where those differ.
    fn compare_arguments(&mut self, this: &Term, that: &Term, keys: &std::ops::Range<usize>) {
        if self.value(this) == self.value(that) {
            return;
        }
        let mut equations = Vec::new();
        for (at, (left, right)) in parts(this).iter().zip(parts(that).iter()).enumerate() {
            if left.sort() != right.sort() {
                return;
            }
            if self.value(left) != self.value(right) {
                if !keys.contains(&at) || !self.may_coincide(left, right) {
                    return;
                }
                equations.push(same(left.min(right), left.max(right)));
            }
        }
        for equation in equations {
            self.visit_new(&equation, Some(false));
        }
    }

    /// Whether the model might keep the two apart only for want of extensionality.
    fn may_coincide(&mut self, left: &Term, right: &Term) -> bool {
        let mut differ = |left: &Term, right: &Term| self.value(&same(left, right)) == Value::Bool(false);
        match left.sort() {
            Sort::Seq(_) => !differ(&left.length(), &right.length()),
            Sort::Ptr => {
                let is_computed = |pointer: &Term| operands(&pointer.offset(), &Op::Offset).is_none();
                !differ(&left.block(), &right.block())
                    && !differ(&left.offset(), &right.offset())
                    && [left, right].iter().any(|it| is_computed(it) || self.ground.is_live(&it.offset()))
            }
            Sort::Data(..) => match (self.construction(left), self.construction(right)) {
                (Some(this), Some(that)) if this.as_app().map(|it| it.0) == that.as_app().map(|it| it.0) => {
                    let (these, those) = (parts(&this), parts(&that));
                    these
                        .iter()
                        .zip(those.iter())
                        .all(|(a, b)| has_parts(a.sort()) || self.value(a) == self.value(b))
                }
                (Some(_), Some(_)) => false,
                _ => self.now >= 3 * cost::PAIR,
            },
            sort => is_composite(sort),
        }
    }

    fn construction(&mut self, term: &Term) -> Option<Term> {
        let class = self.value(term);
        let is_construction = |member: &&Term| matches!(member.as_app(), Some((Op::Construct(_), _)));
        self.members.get(&class)?.iter().find(is_construction).cloned()
    }

    fn tell_apart(&mut self, pointers: &[Term]) {
        let places: Vec<_> =
            pointers.iter().map(|it| (self.value(&it.block()), self.value(&it.offset()))).collect();
        for (at, place) in places.iter().enumerate() {
            if let Some(other) = places[..at].iter().position(|earlier| earlier == place) {
                self.ground.mention(&same(&pointers[other], &pointers[at]));
            }
        }
    }

    fn order_products(&mut self, this: &Term, that: &Term) {
        let is_monomial =
            |term: &Term| is_product(term) && parts(term).iter().all(|it| operands(it, &Op::Add).is_none());
        if !is_monomial(this) || !is_monomial(that) || *this.sort() != Sort::Int {
            return;
        }
        let (these, those) = (parts(this), parts(that));
        for (mine, theirs) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let (factor, left, right) = (&these[mine], &these[1 - mine], &those[1 - theirs]);
            if *factor == those[theirs] && left != right {
                self.add_if_broken(&laws::product_order(factor, left, right));
            }
        }
    }

    fn order_remainders(&mut self, this: &Term, that: &Term) {
        if let ([left, divisor], [right, other]) = (&parts(this)[..], &parts(that)[..])
            && divisor == other
            && divisor.as_int().is_none()
        {
            self.add_if_broken(&laws::remainder_gap(left, right, divisor));
        }
    }

    /// With the model's value for the mask or the count, the operator may be plain arithmetic.
    fn try_operand_values(&mut self, term: &Term, op: &Op, arguments: &[Term]) {
        let (Some(left), Some(right)) =
            (self.value(&arguments[0]).as_int(), self.value(&arguments[1]).as_int())
        else {
            return;
        };
        let is_shift = matches!(op, Op::Shl | Op::Shr);
        let is_wrong = self.value(&app(op.clone(), &[&Term::int(left), &Term::int(right)], Sort::Int))
            != self.value(term);
        for (at, value) in [(1, right), (0, left)] {
            let is_mask = *op == Op::BitAnd && value >= 0 && value & value.wrapping_add(1) == 0;
            if is_wrong && if is_shift { at == 1 && (0..=64).contains(&value) } else { is_mask } {
                let (constant, mut fixed) = (Term::int(value), arguments.to_vec());
                fixed[at] = constant.clone();
                let law = arguments[at]
                    .equals(&constant)
                    .implies(&same(term, &Term::app(op.clone(), fixed, Sort::Int)));
                self.schedule(cost::PAIR, Task::Silent(law));
            }
        }
    }

    fn add_if_broken(&mut self, law: &Term) {
        if self.value(law) != Value::Bool(true) {
            self.ground.assert(law);
        }
    }

    pub(super) fn note_prefix(&mut self, prefix: &Term) {
        self.prefixes.push(prefix.clone());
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
                None => all.push(Cuts { tally, key, ends: vec![(zero(), 0, Value::Int(0)), entry] }),
            }
        }
        all.iter_mut().for_each(|cuts| cuts.ends.sort_by_key(|(_, at, _)| *at));
        all
    }

    pub(super) fn relate_segments(&mut self) {
        self.are_segments_due = false;
        let all = self.cuts();
        let segments: Vec<_> = all.iter().flat_map(Cuts::segments).collect();
        for (at, segment) in segments.iter().enumerate() {
            if segment.is_smallest {
                self.describe(segment);
            }
            for other in segments[..at].iter().filter(|other| segment.may_agree_with(other)) {
                let law = segment.cuts.tally.agreement(segment.bounds, &other.cuts.tally.seq, other.bounds);
                self.schedule(if other.start == segment.start { 1 } else { cost::PAIR }, Task::Law(law));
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
        if segment.length <= 4 {
            let delay = if high.minus(low).as_int().is_some() { 1 } else { cost::GUESS };
            self.schedule(delay, Task::Law(tally.step((&high.minus(&one()), high))));
        }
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

fn has_parts(sort: &Sort) -> bool {
    is_composite(sort) || *sort == Sort::Ptr
}
