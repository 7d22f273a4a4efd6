//! Users' types as modules (§5.3): the scalar at which the solver may use SD.

use std::sync::Arc;

use sepal_specs::{self as specs, RType, Term, TypeId};

use super::coverage::Coverage;
use super::slots::{Slots, candidates};
use super::statement::Use;
use crate::algebra::{Leaf, Scalar, Ty};
use crate::context::{Reasoner, Shared};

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

    pub fn has_scalar_of(&self, other: &Module) -> bool {
        self.slots == other.slots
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

impl Reasoner<'_> {
    /// The type's module, if SD is worth having as a rule.
    pub(crate) fn module_of(&mut self, id: TypeId, types: &[RType]) -> Option<Arc<Module>> {
        if self.is_deriving_about(id) || !self.specs().types[id].has_cases() {
            return None;
        }
        let (shared, coverage) = (self.shared, self.coverage(types));
        shared.derivations.modules.get(&shared.options, (id, coverage.clone()), || {
            let mut deriver = shared.deriver_at(id, &coverage);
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
    pub(crate) fn cuttable_module(&mut self, id: TypeId, types: &[RType]) -> Option<Arc<Module>> {
        let module = self.module_of(id, types)?;
        let is_plain = matches!(&module.slots, Slots::Arrow { counts, .. } if counts.is_empty());
        let (shared, coverage) = (self.shared, self.coverage(types));
        let derive = || shared.deriver_at(id, &coverage).derive_cut(id, &module).is_ok();
        (is_plain && shared.derivations.cuts.get(&shared.options, (id, coverage.clone()), derive))
            .then_some(module)
    }
}

impl Shared<'_> {
    /// A reasoner for a law of the type at any arguments with this coverage.
    pub(super) fn deriver_at(&self, id: TypeId, coverage: &[Coverage]) -> Reasoner<'_> {
        let mut deriver = self.deriver(id, &Default::default());
        deriver.state_laws_at(id, coverage);
        deriver.induction.busy.push(id);
        deriver
    }
}
