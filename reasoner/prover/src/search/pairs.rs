//! Laws about two terms, added only where the model tells the two apart without good reason.

use sepal_specs::{Op, Sort, Term};

use super::equals::is_construction;
use super::{Round, Task, Value, cost, head};
use crate::laws;
use crate::symbols::{Symbol, app, is_composite, operands, parts, same, spec_function};

/// A term is compared with at most this many earlier ones.
const MOST_PARTNERS: usize = 24;
/// A query may state a bitwise operator's result for this many pairs of numbers. There is always another.
const MOST_VALUE_LAWS: u32 = 6;

impl Round<'_, '_> {
    pub(super) fn pair(&mut self, term: &Term) {
        let Some((op, arguments)) = term.as_app() else { return };
        match op {
            Op::AllDifferent if *arguments[0].sort() == Sort::Ptr => return self.tell_apart(arguments),
            Op::BitAnd | Op::BitOr | Op::BitXor | Op::Shl | Op::Shr => {
                self.try_operand_values(term, op, arguments)
            }
            _ if laws::is_bag_of(term) => return self.relate_to_bag(&arguments[0]),
            _ => {}
        }
        let keys = match op {
            Op::Size if matches!(arguments[0].sort(), Sort::Bag(_)) => 0..1,
            Op::Mul | Op::Rem | Op::Size => 0..0,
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
                Op::Size if keys.is_empty() => self.order_sizes(term, &other),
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
            sort => is_composite(sort) || *sort == Sort::Rat,
        }
    }

    fn construction(&mut self, term: &Term) -> Option<Term> {
        let class = self.value(term);
        self.members.get(&class)?.iter().find(|member| is_construction(member)).cloned()
    }

    fn relate_to_bag(&mut self, seq: &Term) {
        for op in [Op::Sum, Op::Distinct] {
            if self.occurrences.contains_key(&(op.clone(), None)) {
                laws::through_bag(&op, seq).iter().for_each(|law| self.add_law(law));
            }
        }
    }

    fn order_sizes(&mut self, this: &Term, that: &Term) {
        let (Some(mine), Some(theirs)) = (self.value(this).as_int(), self.value(that).as_int()) else {
            return;
        };
        let (larger, smaller) =
            if mine > theirs { (parts(this), parts(that)) } else { (parts(that), parts(this)) };
        if mine != theirs
            && larger[0].sort() == smaller[0].sort()
            && let Some(law) = laws::size_order(&larger[0], &smaller[0])
        {
            self.schedule(cost::PAIR + self.now / 2, Task::Law(law));
        }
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
        if is_wrong && self.cache.value_laws < MOST_VALUE_LAWS {
            self.cache.value_laws += 1;
            let (left, right) = (Term::int(left), Term::int(right));
            let premise = arguments[0].equals(&left).and(&arguments[1].equals(&right));
            self.ground.assert(&premise.implies(&same(term, &app(op.clone(), &[&left, &right], Sort::Int))));
        }
        for (at, value) in [(1, right), (0, left)] {
            let is_mask = *op == Op::BitAnd && value >= 0 && value & value.wrapping_add(1) == 0;
            if is_wrong && if is_shift { at == 1 && (0..=64).contains(&value) } else { is_mask } {
                let (constant, mut fixed) = (Term::int(value), arguments.to_vec());
                fixed[at] = constant.clone();
                let law = arguments[at]
                    .equals(&constant)
                    .implies(&same(term, &Term::app(op.clone(), fixed, Sort::Int)));
                self.schedule(if is_shift { cost::PAIR } else { 2 * cost::GUESS }, Task::Silent(law));
            }
        }
    }

    pub(super) fn add_if_broken(&mut self, law: &Term) {
        if self.value(law) != Value::Bool(true) {
            self.ground.assert(law);
        }
    }
}

fn has_parts(sort: &Sort) -> bool {
    is_composite(sort) || matches!(sort, Sort::Ptr | Sort::Rat)
}
