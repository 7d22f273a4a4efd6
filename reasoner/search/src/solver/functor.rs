//! The templates at users' types, by the properties derived for them.

use sepal_kernel::{Leaf, Ty};
use sepal_memmodel::ctype::Records;
use sepal_specs::survey::covers_subject;
use sepal_specs::{Property, RType, Term};

use super::templates::Carrier;
use super::{Answer, Miss, Plan, Problem, Step};
use crate::{Reasoner, Rule, ShowTy};

impl Reasoner<'_> {
    pub(super) fn same_definition(&mut self, problem: &Problem, source: &Ty, target: &Ty) -> Answer {
        let (Leaf::Refines(held, subject), Leaf::Refines(wanted, other)) = (&source.leaf, &target.leaf)
        else {
            return Err(Miss::Unrelated);
        };
        if subject.sort() != other.sort() || !self.holds(&problem.facts, &subject.equals(other)) {
            return Err(Miss::Unrelated);
        }
        let (
            RType::Named { id, types, arguments },
            RType::Named { id: wanted_id, types: wanted_types, arguments: others },
        ) = (held, wanted)
        else {
            return match held == wanted {
                true => Ok(self.identity(source)),
                false if self.induction.has_premise(held, wanted) => Ok(Step::Premise.into()),
                false => Err(Miss::Unrelated),
            };
        };
        if id != wanted_id || !arguments.iter().map(Term::sort).eq(others.iter().map(Term::sort)) {
            return Err(Miss::Unrelated);
        }
        if self.holds(&problem.facts, &all_equal(arguments, others)) {
            return self.same_arguments(problem, source, target);
        }
        // The source is cut at its own type arguments, and the target is joined at the target's.
        let module = self.module_of(*id, wanted_types).ok_or(Miss::Unrelated)?;
        let own =
            self.module_of(*id, types).filter(|own| own.has_scalar_of(&module)).ok_or(Miss::Unrelated)?;
        let (from, to) = (module.scalar(source), module.scalar(target));
        let agree = module.same_arguments(source, &module.with_scalar(target, &from));
        if !self.holds(&problem.facts, &agree.and(&module.condition(target))) {
            return Err(Miss::Unrelated);
        }
        self.relate_scalars(problem, Carrier::Modules([&own, &module]), (source, &from), (target, &to))
    }

    /// TF, one type argument at a time, which is functor composition (§2):
    ///
    /// ```text
    /// e :: T ⟶ f(e) :: U, for each e in d(x)
    /// ──────────────────────────────────────
    ///      x :: F(T) ⟶ m(f)(x) :: F(U)
    /// ```
    pub(super) fn same_arguments(&mut self, problem: &Problem, source: &Ty, target: &Ty) -> Answer {
        let (
            Leaf::Refines(RType::Named { id, types, .. }, _),
            Leaf::Refines(RType::Named { types: wanted, .. }, _),
        ) = (&source.leaf, &target.leaf)
        else {
            return Err(Miss::Unrelated);
        };
        if let Some(answer) =
            (0..types.len()).find_map(|position| self.separate_fields(problem, source, target, position))
        {
            return answer;
        }
        let (specs, mut plan) = (self.specs(), Plan::default());
        for (position, (from, to)) in types.iter().zip(wanted).enumerate() {
            if self.holds(&problem.facts, &same_type(from, to)) {
                continue;
            }
            let has_subject = specs.params[specs.types[*id].params[position]].subject.is_some();
            if !has_subject || !same_coverage(from, to, self.records()) {
                return Err(Miss::Unrelated);
            }
            plan.0.push(Step::Map(position, to.clone()));
        }
        if plan.0.is_empty() {
            return Ok(self.identity(source));
        }
        self.note(Rule::Fallback, |_| "FB1: a TP is a bi-TP with nothing left over".into());
        self.note(Rule::Template(Property::Functor), |unit| {
            format!("`{}` to `{}`", source.show(unit), target.show(unit))
        });
        Ok(plan)
    }
}

fn all_equal(left: &[Term], right: &[Term]) -> Term {
    let equal = |(a, b): (&Term, &Term)| if a.sort() == b.sort() { a.equals(b) } else { Term::bool(false) };
    Term::all(left.iter().zip(right).map(equal))
}

/// The condition under which two types are the same.
pub(crate) fn same_type(left: &RType, right: &RType) -> Term {
    Ty::refines(left.clone(), Term::unit()).equals(&Ty::refines(right.clone(), Term::unit()))
}

/// Whether, under `|->`, the two types own the same parts of a place.
fn same_coverage(left: &RType, right: &RType, records: &Records) -> bool {
    match (left, right) {
        (RType::Record(left), RType::Record(right)) => {
            left.len() == right.len()
                && left.iter().zip(right).all(|(a, b)| a.0 == b.0 && same_coverage(&a.1, &b.1, records))
        }
        _ => covers_subject(left, records) && covers_subject(right, records),
    }
}
