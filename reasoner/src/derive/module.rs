//! Users' types as modules (§5.3): finding the scalar among the parameters, and deriving SD and S0.

use std::sync::Arc;

use sepal_specs::{self as specs, Op, RType, Sort, Subst, Term, TypeDef, TypeId};

use super::Proof;
use super::statement::{Statement, Use};
use crate::algebra::{Content, Leaf, Scalar, Ty};
use crate::context::Reasoner;
use crate::entail::{is_spatial, walk};

/// Which of a type's parameters, counted from its subject, make up a scalar.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Slots {
    /// Pairs of a parameter that the recursion moves and the one that it stops at, and lengths (App. I).
    Arrow {
        ends: Vec<(usize, usize)>,
        counts: Vec<usize>,
    },
    Interval {
        low: usize,
        high: usize,
    },
    /// The subject is an array's start, and this its length.
    Extent(usize),
    Fraction(usize),
    Set(usize),
}

/// A scalar at which the solver may use SD.
#[derive(Debug)]
pub(crate) struct Module {
    slots: Slots,
    /// If two arrows join only when the last head is `NULL` or apart from them: a place at the subject,
    /// as the definition writes it, whose ownership shows that.
    witness: Option<(specs::Var, Ty)>,
}

fn terms_of(ty: &Ty) -> Vec<Term> {
    match &ty.leaf {
        Leaf::Refines(RType::Named { arguments, .. }, subject) => {
            [std::slice::from_ref(subject), arguments].concat()
        }
        _ => unreachable!("only a user's type has a derived module"),
    }
}

impl Module {
    pub fn scalar(&self, ty: &Ty) -> Scalar {
        let terms = terms_of(ty);
        match &self.slots {
            Slots::Arrow { ends, counts } => Scalar::Arrow(
                ends.iter()
                    .map(|(tail, _)| terms[*tail].clone())
                    .chain(counts.iter().map(|_| Term::int(0)))
                    .collect(),
                ends.iter().map(|(_, head)| head).chain(counts).map(|slot| terms[*slot].clone()).collect(),
            ),
            Slots::Interval { low, high } => Scalar::Interval(terms[*low].clone(), terms[*high].clone()),
            _ => unreachable!("the other scalars are reached by unfolding"),
        }
    }

    pub fn with_scalar(&self, ty: &Ty, scalar: &Scalar) -> Ty {
        let mut terms = terms_of(ty);
        match (&self.slots, scalar) {
            (Slots::Arrow { ends, counts }, Scalar::Arrow(tails, heads)) => {
                let mut pairs = tails.iter().zip(heads);
                ends.iter().zip(&mut pairs).for_each(|((from, to), (tail, head))| {
                    (terms[*from], terms[*to]) = (tail.clone(), head.clone())
                });
                counts.iter().zip(pairs).for_each(|(slot, (tail, head))| terms[*slot] = head.minus(tail));
            }
            (Slots::Interval { low, high }, Scalar::Interval(from, to)) => {
                (terms[*low], terms[*high]) = (from.clone(), to.clone())
            }
            _ => unreachable!("a scalar stays in its algebra"),
        }
        let Leaf::Refines(RType::Named { id, types, .. }, _) = &ty.leaf else {
            unreachable!("`terms_of` has checked")
        };
        Use { id: *id, types: types.clone(), terms }.ty()
    }

    /// That two types agree in all their parameters.
    pub fn same_arguments(&self, left: &Ty, right: &Ty) -> Term {
        Term::all(
            terms_of(left)
                .iter()
                .zip(terms_of(right))
                .map(|(a, b)| if a.sort() == b.sort() { a.equals(&b) } else { Term::bool(false) }),
        )
    }

    /// That the target's scalar is one at all.
    pub fn condition(&self, target: &Ty) -> Term {
        match self.scalar(target) {
            Scalar::Interval(low, high) => low.at_most(&high),
            _ => Term::bool(true),
        }
    }

    /// The witness place at the target's head.
    pub fn outside(&self, target: &Ty) -> Option<Ty> {
        let ((subject, place), Slots::Arrow { ends, .. }) = (self.witness.as_ref()?, &self.slots) else {
            return None;
        };
        let mut place = place.clone();
        let head = &terms_of(target)[ends.first()?.1];
        place.ops[0].scalar = Scalar::Point(place.root()?.0.with(subject, head));
        Some(place)
    }
}

/// The scalars that a definition's parameters could make up, the likeliest first.
pub(super) fn candidates(definition: &TypeDef, id: TypeId) -> Vec<Slots> {
    let parameters: Vec<_> = [&definition.subject].into_iter().chain(&definition.parameters).collect();
    let of_sort = |test: fn(&Sort) -> bool| -> Vec<usize> {
        (1..parameters.len()).filter(|slot| test(&parameters[*slot].sort)).collect()
    };
    let mut found = Vec::new();
    match definition.sort {
        Sort::Seq(_) => {
            let integers = of_sort(|sort| *sort == Sort::Int);
            let pairs = integers.iter().flat_map(|low| {
                integers.iter().filter(move |high| low < high).map(move |high| (*low, *high))
            });
            found.extend(pairs.map(|(low, high)| Slots::Interval { low, high }));
            found.extend(arrow(definition, id, &parameters));
            found.extend(
                integers
                    .iter()
                    .filter(|_| definition.subject.sort == Sort::Ptr)
                    .map(|slot| Slots::Extent(*slot)),
            );
        }
        Sort::Map(..) => {
            found.extend(of_sort(|sort| matches!(sort, Sort::Set(_))).into_iter().map(Slots::Set))
        }
        _ => {}
    }
    found.extend(of_sort(|sort| *sort == Sort::Rat).into_iter().map(Slots::Fraction));
    found
}

/// The base case says where the recursion stops.
fn arrow(definition: &TypeDef, id: TypeId, parameters: &[&specs::Var]) -> Option<Slots> {
    let mut moved = vec![false; parameters.len()];
    for case in &definition.cases {
        walk(&case.assertion, &mut |atom| {
            let (arguments, subject) =
                match atom {
                    specs::Atom::Refines {
                        ty: RType::Named { id: inner, arguments, .. }, subject, ..
                    } if *inner == id => (arguments, Some(subject)),
                    specs::Atom::PointsTo {
                        content: specs::Content::Value { ty: RType::Named { id: inner, arguments, .. }, .. },
                        ..
                    } if *inner == id => (arguments, None),
                    _ => return,
                };
            for (slot, term) in [subject].into_iter().chain(arguments.iter().map(Some)).enumerate() {
                moved[slot] |= term != Some(&parameters[slot].term());
            }
        });
    }
    let slot = |term: &Term| parameters.iter().position(|var| var.term() == *term);
    let (mut ends, mut counts) = (Vec::new(), Vec::new());
    for conjunct in &definition.cases.iter().find(|case| !is_spatial(&case.assertion))?.assertion {
        let specs::Atom::Pure(fact) = &conjunct.atom else { continue };
        for equation in fact.conjuncts() {
            let Some((Op::Eq, [a, b])) = equation.as_app() else { continue };
            for (a, b) in [(a, b), (b, a)] {
                match (slot(a).filter(|slot| moved[*slot]), slot(b)) {
                    (Some(tail), Some(head)) if !moved[head] => ends.push((tail, head)),
                    (Some(count), None) if *b == Term::int(0) => counts.push(count),
                    _ => {}
                }
            }
        }
    }
    ends.sort_unstable();
    (!ends.is_empty()).then_some(Slots::Arrow { ends, counts })
}

/// Two uses of a type whose scalars add, and the use at their sum.
pub(super) struct Sum {
    pub left: Use,
    pub right: Use,
    pub whole: Use,
    /// That the scalars are proper ones, and their sum is defined.
    condition: Term,
    parameters: Vec<Term>,
}

impl Reasoner<'_> {
    /// The type's module, if SD is worth having as a rule.
    pub(crate) fn module_of(&mut self, id: TypeId) -> Option<Arc<Module>> {
        if self.is_deriving_about(id) || !self.specs().types[id].has_cases() {
            return None;
        }
        let shared = self.shared;
        shared.derivations.modules.get(id, || {
            let mut deriver = shared.deriver(id, &Default::default());
            deriver.induction.busy.push(id);
            let usable = |slots: Slots| match slots {
                Slots::Arrow { .. } => match deriver.derive_join(id, &slots) {
                    Ok(()) => Some(Module { slots, witness: None }),
                    Err(_) => deriver
                        .derive_guarded_join(id, &slots)
                        .ok()
                        .map(|witness| Module { slots, witness: Some(witness) }),
                },
                Slots::Interval { .. } => deriver
                    .derive_dist(id, &slots)
                    .and_then(|()| deriver.derive_zero(id, &slots))
                    .ok()
                    .map(|()| Module { slots, witness: None }),
                _ => None,
            };
            candidates(&shared.unit.specs.types[id], id).into_iter().find_map(usable).map(Arc::new)
        })
    }

    /// The type's module, if it is one of arrows that can be cut before their last element.
    pub(crate) fn cuttable_module(&mut self, id: TypeId) -> Option<Arc<Module>> {
        let module = self.module_of(id)?;
        let is_plain = matches!(&module.slots, Slots::Arrow { counts, .. } if counts.is_empty());
        let shared = self.shared;
        let derive = || {
            let mut deriver = shared.deriver(id, &Default::default());
            deriver.induction.busy.push(id);
            deriver.derive_cut(id, &module).is_ok()
        };
        (is_plain && shared.derivations.cuts.get(id, derive)).then_some(module)
    }

    fn sum(&mut self, id: TypeId, slots: &Slots) -> Sum {
        let left = self.generic_use(id);
        let (mut right, mut whole, mut parameters) = (left.clone(), left.clone(), left.terms.clone());
        let mut another = |slot: usize| {
            let like = &left.terms[slot];
            parameters.push(self.symbol(format!("{}′", self.unit.show(like)), like.sort().clone()));
            parameters[parameters.len() - 1].clone()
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
                let element = self.specs().types[id]
                    .subject_type
                    .pointee()
                    .cloned()
                    .unwrap_or(sepal_memmodel::ctype::CType::BYTE);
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
        Sum { left, right, whole, condition, parameters }
    }

    /// The scalar of a use, as the solver's algebras have it.
    fn scalar_at(slots: &Slots, at: &Use, start: &Term) -> Scalar {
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

    fn join_statement(&mut self, id: TypeId, slots: &Slots) -> (Statement, Sum) {
        let sum = self.sum(id, slots);
        let (x, y) = (self.abstraction_of("x", &sum.left), self.abstraction_of("y", &sum.right));
        let (joined, _) = Self::scalar_at(slots, &sum.whole, &Term::int(0)).join(&x.term(), &y.term());
        let statement = Statement::new(self.span)
            .given(&x, &sum.left)
            .given(&y, &sum.right)
            .assuming(sum.condition.clone())
            .gives(&joined, &sum.whole);
        (statement, sum)
    }

    pub(super) fn derive_join(&mut self, id: TypeId, slots: &Slots) -> Proof {
        if matches!(slots, Slots::Fraction(_)) {
            self.induction.precise = self.specs().types[id].params.clone();
        }
        let (statement, sum) = self.join_statement(id, slots);
        self.establish(statement, &sum.parameters)
    }

    /// For a segment that may not run through its own end: the last head is `NULL`, or owned apart.
    pub(super) fn derive_guarded_join(
        &mut self,
        id: TypeId,
        slots: &Slots,
    ) -> Result<(specs::Var, Ty), String> {
        let definition = &self.specs().types[id];
        let at_subject = |conjunct: &specs::Conjunct| match &conjunct.atom {
            specs::Atom::PointsTo { place, .. } if place.pointer == definition.subject.term() => {
                let is_field = |step: &specs::Step| matches!(step, specs::Step::Field(_));
                matches!(&place.steps[..], [specs::Step::Index(index), rest @ ..] if *index == Term::int(0) && rest.iter().all(is_field)).then(|| place.clone())
            }
            _ => None,
        };
        let place = definition
            .cases
            .iter()
            .flat_map(|case| &case.assertion)
            .find_map(at_subject)
            .ok_or("it owns no place at its subject")?;
        let (statement, sum) = self.join_statement(id, slots);
        let head = match slots {
            Slots::Arrow { ends, .. } if ends[0].0 == 0 => sum.whole.terms[ends[0].1].clone(),
            _ => return Err("its subject is not the start of an arrow".into()),
        };
        self.establish(statement.clone().assuming(head.equals(&Term::null())), &sum.parameters)?;
        let owning = |pointer: &Term| specs::Atom::PointsTo {
            place: specs::Place { pointer: pointer.clone(), ..place.clone() },
            content: specs::Content::Any,
        };
        // The solver checks that both segments are whole and the place is apart from them, so this proof may use that.
        self.is_scalable = false;
        let limit = self.lemma_limit.replace(specs::LemmaId(0));
        let proof = self
            .establish(statement.requires(&[], owning(&head)).ensures(&[], owning(&head)), &sum.parameters);
        (self.is_scalable, self.lemma_limit) = (true, limit);
        proof?;
        let witness = self
            .resource(&owning(&place.pointer), &Subst::default(), None)
            .ok_or("it owns no place at its subject")?
            .ty;
        Ok((definition.subject.clone(), witness.holding(Content::Any)))
    }

    /// Both directions. An arrow is cut at a point that only exists (App. I), so it has just the join.
    pub(super) fn derive_dist(&mut self, id: TypeId, slots: &Slots) -> Proof {
        self.derive_join(id, slots)?;
        if matches!(slots, Slots::Arrow { .. }) {
            return Ok(());
        }
        let mut sum = self.sum(id, slots);
        let (x, zero) = (self.abstraction_of("x", &sum.whole), Term::int(0));
        let whole = Self::scalar_at(slots, &sum.whole, &zero);
        let middle =
            if let Slots::Extent(slot) = slots { sum.left.terms[*slot].clone() } else { zero.clone() };
        let mut statement = Statement::new(self.span).given(&x, &sum.whole);
        if let Scalar::Interval(low, high) = &whole {
            // The solver cuts by position, and relies on this.
            let is_sized = x.term().length().equals(&high.minus(low));
            self.establish(
                statement.clone().showing(is_sized).gives(&x.term(), &sum.whole),
                &sum.parameters,
            )?;
        }
        statement = statement.assuming(std::mem::replace(&mut sum.condition, Term::bool(true)));
        for (part, start) in [(&sum.left, &zero), (&sum.right, &middle)] {
            let value =
                whole.restrict(&x.term(), &Self::scalar_at(slots, part, start), |sort| self.fresh("k", sort));
            statement = statement.gives(&value, part);
        }
        self.establish(statement, &sum.parameters)
    }

    /// The use of a type at a zero scalar, or with `is_unit` at an identity.
    pub(super) fn at_constant(
        &mut self,
        id: TypeId,
        slots: &Slots,
        is_unit: bool,
    ) -> Option<(Use, Vec<Term>)> {
        let at = self.generic_use(id);
        let (size, mut parameters) = (Term::int(i32::from(is_unit)), at.terms.clone());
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
                parameters.push(self.symbol("k", (**key).clone()));
                let unit = Term::app(
                    Op::Insert,
                    vec![empty.clone(), parameters[parameters.len() - 1].clone()],
                    sort.clone(),
                );
                at.with(*slot, if is_unit { &unit } else { &empty })
            }
        };
        Some((at, parameters))
    }

    /// S0: at a zero scalar, the empty abstraction is `emp`.
    pub(super) fn derive_zero(&mut self, id: TypeId, slots: &Slots) -> Proof {
        let (at, parameters) = self
            .at_constant(id, slots, false)
            .filter(|_| !matches!(slots, Slots::Fraction(_)))
            .ok_or("a share is never zero")?;
        let x = self.abstraction_of("x", &at);
        let empty = Scalar::zero_value(&x.sort);
        self.establish(Statement::new(self.span).gives(&empty, &at), &parameters)?;
        // An arrow from a point to itself may also be a cycle; an empty interval has no other value.
        let is_empty =
            if matches!(slots, Slots::Arrow { .. }) { x.term().equals(&empty) } else { Term::bool(true) };
        self.establish(Statement::new(self.span).given(&x, &at).assuming(is_empty), &parameters)
    }
}
