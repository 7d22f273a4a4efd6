//! Users' types as modules (§5.3): the scalar at which the solver may use SD.

use std::sync::Arc;

use sepal_kernel::{Scalar, Theorem, Ty};
use sepal_specs::{self as specs, RType, Term, TypeId};

use super::coverage::Coverage;
use super::slots::{Slots, candidates};
use super::statement::Use;
use crate::solver::{Joiner, Plan, Step};
use crate::{Reasoner, Shared};

/// A scalar at which the solver may use SD.
pub(crate) struct Module {
    slots: Slots,
    /// If it is guarded, its place is at the definition's `subject`.
    join: Joiner,
    subject: specs::Var,
    /// An arrow is cut at a point that only exists (App. I), so it has none.
    split: Option<Theorem>,
}

fn terms_of(ty: &Ty) -> Vec<Term> {
    Use::of(ty).terms
}

/// The sum of two adjacent scalars.
fn sum(left: &Scalar, right: &Scalar) -> Scalar {
    match (left, right) {
        (Scalar::Interval(low, _), Scalar::Interval(_, high)) => Scalar::Interval(low.clone(), high.clone()),
        (Scalar::Arrow(tail, _), Scalar::Arrow(_, head)) => Scalar::Arrow(tail.clone(), head.clone()),
        _ => unreachable!("a scalar stays in its algebra"),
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
        Use { terms, ..Use::of(ty) }.ty().wrapped_in(&ty.ops)
    }

    pub fn is_plain_arrow(&self) -> bool {
        matches!(&self.slots, Slots::Arrow { counts, .. } if counts.is_empty())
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

    /// Cuts the summand at `own` out of up to three.
    pub fn cutting(&self, whole: &Ty, parts: &[Scalar], own: usize) -> Plan {
        let (common, last) = (&parts[own], &parts[parts.len() - 1]);
        let before = (own > 0).then(|| ([parts[0].clone(), sum(common, last)], 1));
        let after = parts.get(own + 1).map(|after| ([common.clone(), after.clone()], 0));
        let step = |(scalars, keep): ([Scalar; 2], usize)| {
            Some(Step::Split(
                self.split.clone()?,
                scalars.map(|it| self.with_scalar(whole, &it)).into(),
                keep,
            ))
        };
        Plan(before.into_iter().chain(after).filter_map(step).collect())
    }

    /// Joins the summand at `own` with up to two others.
    pub fn joining(&self, whole: &Ty, parts: &[Scalar], own: usize) -> Plan {
        let before = (own > 0).then(|| ([parts[0].clone(), parts[own].clone()], 1));
        let after = parts.get(own + 1).map(|after| ([sum(&parts[0], &parts[own]), after.clone()], 0));
        let step = |(scalars, own): ([Scalar; 2], usize)| {
            let (whole, mut by) =
                (self.with_scalar(whole, &sum(&scalars[0], &scalars[1])), self.join.clone());
            if let (Joiner::Guarded { end, .. }, Slots::Arrow { ends, .. }) = (&mut by, &self.slots) {
                let head = &terms_of(&whole)[ends[0].1];
                *end = end.map_terms(&|term| term.with(&self.subject, head));
            }
            Step::Join { by, pieces: scalars.map(|it| self.with_scalar(&whole, &it)).into(), own, whole }
        };
        Plan(before.into_iter().chain(after).map(step).collect())
    }
}

impl Reasoner<'_> {
    /// The type's module, if SD is worth having as a rule.
    pub(crate) fn module_of(&mut self, id: TypeId, types: &[RType]) -> Option<Arc<Module>> {
        let (shared, definition) = (self.shared, &self.specs().types[id]);
        if self.is_deriving_about(id) || !definition.has_cases() {
            return None;
        }
        let coverage = self.coverage(types);
        shared.derivations.modules.get(&shared.options, (id, coverage.clone()), || {
            let mut deriver = shared.deriver_at(id, &coverage);
            let usable = |slots: Slots| {
                let (join, split) = match slots {
                    Slots::Arrow { .. } => {
                        let plain = deriver.derive_join(id, &slots).map(Joiner::Theorem);
                        (plain.or_else(|_| deriver.derive_guarded_join(id, &slots)).ok()?, None)
                    }
                    Slots::Interval { .. } => (
                        Joiner::Theorem(deriver.derive_join(id, &slots).ok()?),
                        Some(deriver.derive_split(id, &slots).ok()?),
                    ),
                    _ => return None,
                };
                Some(Module { slots, join, subject: definition.subject.clone(), split })
            };
            candidates(definition, id).into_iter().find_map(usable).map(Arc::new)
        })
    }
}

impl Shared<'_> {
    /// A reasoner for a law of the type at any arguments with this coverage.
    pub(super) fn deriver_at(&self, id: TypeId, coverage: &[Coverage]) -> Reasoner<'_> {
        let mut deriver = self.deriver(id, &[], &Default::default());
        deriver.induction.arguments = Some(deriver.pattern(id, coverage));
        deriver.induction.busy.push(id);
        deriver
    }
}
