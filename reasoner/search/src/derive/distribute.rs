//! Deriving SD and S0: a type's atoms split and join as their scalars add.

use sepal_kernel::{Content, Scalar, Theorem, Ty};
use sepal_memmodel::ctype::CType;
use sepal_specs::{self as specs, Op, RType, Sort, Subst, Term, TypeId};

use super::Derived;
use super::slots::Slots;
use super::statement::{Statement, Use};
use crate::Reasoner;
use crate::solver::Joiner;

impl Reasoner<'_> {
    pub(super) fn sum(&mut self, id: TypeId, slots: &Slots) -> Sum {
        let left = self.generic_use(id);
        let (mut right, mut whole) = (left.clone(), left.clone());
        let another = |slot: usize| {
            let like = &left.terms[slot];
            self.symbol(format!("{}′", self.unit.show(like)), like.sort().clone())
        };
        let (at, zero) = (|slot: &usize| &left.terms[*slot], Term::int(0));
        let condition = match slots {
            Slots::Arrow { ends, counts } => {
                for (tail, head) in ends {
                    let last = another(*head);
                    (right, whole) =
                        (right.with(*tail, at(head)).with(*head, &last), whole.with(*head, &last));
                }
                for slot in counts {
                    let more = another(*slot);
                    (right, whole) = (right.with(*slot, &more), whole.with(*slot, &at(slot).plus(&more)));
                }
                Term::bool(true)
            }
            Slots::Interval { low, high } => {
                let last = another(*high);
                (right, whole) = (right.with(*low, at(high)).with(*high, &last), whole.with(*high, &last));
                at(low).at_most(at(high)).and(&at(high).at_most(&last))
            }
            Slots::Extent(slot) => {
                let more = another(*slot);
                let element = self.specs().types[id].subject_type.pointee().cloned().unwrap_or(CType::BYTE);
                right =
                    right.with(0, &at(&0).advanced(at(slot), &element, self.records())).with(*slot, &more);
                whole = whole.with(*slot, &at(slot).plus(&more));
                zero.at_most(at(slot)).and(&zero.at_most(&more))
            }
            Slots::Fraction(slot) => {
                let (more, none) = (another(*slot), Term::number(0, &Sort::Rat));
                (right, whole) = (right.with(*slot, &more), whole.with(*slot, &at(slot).plus(&more)));
                Term::all([
                    none.below(at(slot)),
                    none.below(&more),
                    whole.terms[*slot].at_most(&Term::number(1, &Sort::Rat)),
                ])
            }
            Slots::Set(slot) => {
                let more = another(*slot);
                let on = |op| Term::app(op, vec![at(slot).clone(), more.clone()], more.sort().clone());
                (right, whole) = (right.with(*slot, &more), whole.with(*slot, &on(Op::Union)));
                on(Op::Difference).equals(at(slot))
            }
        };
        Sum { left, right, whole, condition }
    }

    /// The scalar of a use, as the solver's algebras have it.
    pub(super) fn scalar_at(slots: &Slots, at: &Use, start: &Term) -> Scalar {
        match slots {
            Slots::Arrow { .. } => Scalar::Arrow(Vec::new(), Vec::new()),
            Slots::Interval { low, high } => {
                Scalar::Interval(at.terms[*low].clone(), at.terms[*high].clone())
            }
            Slots::Extent(slot) => Scalar::Interval(start.clone(), start.plus(&at.terms[*slot])),
            Slots::Fraction(slot) => Scalar::Fraction(at.terms[*slot].clone()),
            Slots::Set(slot) => Scalar::Set(at.terms[*slot].clone()),
        }
    }

    pub(super) fn join_statement(&mut self, id: TypeId, slots: &Slots) -> (Statement, Sum) {
        let sum = self.sum(id, slots);
        let (x, y) = (self.abstraction_of("x", &sum.left), self.abstraction_of("y", &sum.right));
        let joined = Self::scalar_at(slots, &sum.whole, &Term::int(0)).join(&x.term(), &y.term());
        let statement = Statement::new(self.span)
            .given(&x, &sum.left)
            .given(&y, &sum.right)
            .assuming(sum.condition.clone())
            .gives(&joined, &sum.whole);
        (statement, sum)
    }

    pub(super) fn derive_join(&mut self, id: TypeId, slots: &Slots) -> Derived<Theorem> {
        let (specs, generic) = (self.specs(), self.induction.arguments.clone());
        // Only shares of a precise type join, so plain values stand in for the type arguments.
        if matches!(slots, Slots::Fraction(_)) {
            let plain = |param: &specs::ParamId| match &specs.params[*param].subject {
                Some(subject) => RType::Val(Sort::of(subject, self.records())),
                None => RType::Param(*param),
            };
            self.induction.arguments = Some(specs.types[id].params.iter().map(plain).collect());
        }
        let (statement, _) = self.join_statement(id, slots);
        self.induction.arguments = generic;
        self.establish(statement)
    }

    /// For a segment that may not run through its own end: the last head is `NULL`, or has a place that is held apart.
    pub(super) fn derive_guarded_join(&mut self, id: TypeId, slots: &Slots) -> Derived<Joiner> {
        let definition = &self.specs().types[id];
        let at_subject = |conjunct: &specs::Conjunct| match &conjunct.atom {
            specs::Atom::PointsTo { place, .. } if place.is_part_of(&definition.subject.term()) => {
                self.first_scalar(place.clone(), self.resource(&conjunct.atom, &Subst::default(), None)?.ty)
            }
            _ => None,
        };
        let place = definition
            .cases
            .iter()
            .flat_map(|case| &case.assertion)
            .find_map(at_subject)
            .ok_or("it owns no place at its subject")?;
        let (mut statement, sum) = self.join_statement(id, slots);
        let head = match slots {
            Slots::Arrow { ends, .. } if ends[0].0 == 0 => sum.whole.terms[ends[0].1].clone(),
            _ => return Err("its subject is not the start of an arrow".into()),
        };
        let at_null = self.establish(statement.clone().assuming(head.equals(&Term::null())))?;
        let at = |pointer: &Term| specs::Atom::PointsTo {
            place: specs::Place { pointer: pointer.clone(), ..place.clone() },
            content: specs::Content::Any,
        };
        statement.is_real = true;
        let apart = self.establish(statement.reads(&[], at(&head)))?;
        let end = self
            .resource(&at(&place.pointer), &Subst::default(), None)
            .ok_or("it owns no place at its subject")?;
        Ok(Joiner::Guarded { end: end.ty.holding(Content::Any), at_null, apart })
    }

    /// The first single value that `place`, which has the type `ty`, owns.
    fn first_scalar(&self, mut place: specs::Place, ty: Ty) -> Option<specs::Place> {
        let records = self.records();
        if let Some(Scalar::Interval(low, high)) = ty.ops.last().map(|op| &op.scalar) {
            let slices = ty.ops.iter().filter(|op| op.is_container()).count();
            place.steps.extend(std::iter::repeat_n(specs::Step::Index(low.clone()), slices));
            low.below(high).is_true().then_some(())?;
        }
        let Some(fields) = ty.leaf.fields(records) else {
            return ty.leaf.has_bytes(records).then_some(place);
        };
        let mut fields =
            fields.into_iter().enumerate().filter(|(_, field)| records.field(*field).bits.is_none());
        fields.find_map(|(position, field)| {
            let steps = [&place.steps[..], &[specs::Step::Field(field)]].concat();
            self.first_scalar(
                specs::Place { steps, ..place.clone() },
                ty.leaf.component(position, field, records),
            )
        })
    }

    pub(super) fn derive_split(&mut self, id: TypeId, slots: &Slots) -> Derived<Theorem> {
        let mut sum = self.sum(id, slots);
        let (x, zero) = (self.abstraction_of("x", &sum.whole), Term::int(0));
        let whole = Self::scalar_at(slots, &sum.whole, &zero);
        let middle =
            if let Slots::Extent(slot) = slots { sum.left.terms[*slot].clone() } else { zero.clone() };
        let mut statement = Statement::new(self.span).given(&x, &sum.whole);
        if let Scalar::Interval(low, high) = &whole {
            // The abstraction is cut by position.
            statement = statement.showing(x.term().length().equals(&high.minus(low)));
        }
        statement = statement.assuming(std::mem::replace(&mut sum.condition, Term::bool(true)));
        for (part, start) in [(&sum.left, &zero), (&sum.right, &middle)] {
            let value =
                whole.restrict(&x.term(), &Self::scalar_at(slots, part, start), |sort| self.fresh("k", sort));
            statement = statement.gives(&value, part);
        }
        self.establish(statement)
    }

    /// The use of a type at a zero scalar, or with `is_unit` at an identity, and the generic use that it was made from.
    pub(super) fn at_constant(&mut self, id: TypeId, slots: &Slots, is_unit: bool) -> Option<(Use, Use)> {
        let at = self.generic_use(id);
        let (size, generic) = (Term::int(i32::from(is_unit)), at.clone());
        let at = match slots {
            Slots::Arrow { .. } if is_unit => return None,
            Slots::Arrow { ends, counts } => {
                let closed =
                    ends.iter().fold(at.clone(), |closed, (tail, head)| closed.with(*head, &at.terms[*tail]));
                counts.iter().fold(closed, |closed, slot| closed.with(*slot, &size))
            }
            Slots::Interval { low, high } => at.with(*high, &at.terms[*low].plus(&size)),
            Slots::Extent(slot) => at.with(*slot, &size),
            Slots::Fraction(slot) => at.with(*slot, &Term::number(i64::from(is_unit), &Sort::Rat)),
            Slots::Set(slot) => {
                let (sort, Sort::Set(key)) = (at.terms[*slot].sort(), at.terms[*slot].sort()) else {
                    return None;
                };
                let empty = Term::app(Op::Empty, vec![], sort.clone());
                let unit = Term::app(
                    Op::Insert,
                    vec![empty.clone(), self.symbol("k", (**key).clone())],
                    sort.clone(),
                );
                at.with(*slot, if is_unit { &unit } else { &empty })
            }
        };
        Some((at, generic))
    }

    /// S0: at a zero scalar, the empty abstraction is `emp`.
    pub(super) fn derive_zero(&mut self, id: TypeId, slots: &Slots) -> Derived<()> {
        let (at, _) = self
            .at_constant(id, slots, false)
            .filter(|_| !matches!(slots, Slots::Fraction(_)))
            .ok_or("a share is never zero")?;
        let x = self.abstraction_of("x", &at);
        let empty = Scalar::zero_value(&x.sort);
        self.establish(Statement::new(self.span).gives(&empty, &at))?;
        // An arrow from a point to itself may also be a cycle; an empty interval has no other value.
        let is_empty =
            if matches!(slots, Slots::Arrow { .. }) { x.term().equals(&empty) } else { Term::bool(true) };
        self.establish(Statement::new(self.span).given(&x, &at).assuming(is_empty)).map(drop)
    }
}

/// Two uses of a type whose scalars add, and the use at their sum.
pub(super) struct Sum {
    pub left: Use,
    pub right: Use,
    pub whole: Use,
    /// That the scalars are proper ones, and their sum is defined.
    condition: Term,
}
