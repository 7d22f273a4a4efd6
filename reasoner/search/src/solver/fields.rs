//! SH at users' types: a container of structs is the `∗` of containers of their fields.

use sepal_kernel::{Leaf, Ty};
use sepal_memmodel::ctype::{CType, FieldId};
use sepal_specs::survey::covers_subject;
use sepal_specs::{Property, RType, Sort};

use super::{Answer, Joiner, Miss, Plan, Problem, Step};
use crate::derive::Direction;
use crate::{Reasoner, Rule, ShowTy};

type Fields = Vec<(FieldId, RType)>;

impl Reasoner<'_> {
    /// With `T = C * A` and `U = C′ * B`, where `C` and `C′` have the same fields:
    ///
    /// ```text
    ///      F(C) * Z ⟶ F(C′) * R
    /// ────────────────────────────────
    /// F(T) * (Z * F(B)) ⟶ F(U) * (R * F(A))
    /// ```
    ///
    /// Absent unless the type argument at `position` owns other fields in the target than in the source.
    pub(super) fn separate_fields(
        &mut self,
        problem: &Problem,
        source: &Ty,
        target: &Ty,
        position: usize,
    ) -> Option<Answer> {
        let (
            Leaf::Refines(RType::Named { id, types, .. }, _),
            Leaf::Refines(RType::Named { types: targets, .. }, _),
        ) = (&source.leaf, &target.leaf)
        else {
            return None;
        };
        let subject = self.specs().params[self.specs().types[*id].params[position]].subject.as_ref()?;
        let (held, wanted) =
            (self.fields_of(&types[position], subject)?, self.fields_of(&targets[position], subject)?);
        let among = |fields: &Fields, others: &Fields| -> (Fields, Fields) {
            fields.iter().cloned().partition(|(field, _)| others.iter().any(|(other, _)| other == field))
        };
        let ((common, spare), (supplied, lacking)) = (among(&held, &wanted), among(&wanted, &held));
        if spare.is_empty() && lacking.is_empty() {
            return None;
        }
        if common.is_empty() {
            return Some(Err(Miss::Unrelated));
        }
        let with = |ty: &Ty, fields: &Fields| with_argument(ty, position, RType::Record(fields.clone()));
        // The laws are about record types, so a plain struct is first seen as one.
        let map = |from: &RType, to: &RType| {
            Plan(Vec::from_iter((from != to).then(|| Step::Map(position, to.clone()))))
        };
        let mut answer = || {
            let (mut plan, mut last) = (map(&types[position], &RType::Record(held.clone())), Plan::default());
            if !spare.is_empty() {
                let law = self.separation_law((*id, types), position, [&common, &spare], Direction::Split);
                let pieces = [&common, &spare].map(|fields| problem.whole(&with(source, fields)));
                plan = plan.then(Step::Split(law.ok_or(Miss::Unrelated)?, pieces.into(), 0));
            }
            if !lacking.is_empty() {
                let law =
                    self.separation_law((*id, targets), position, [&supplied, &lacking], Direction::Join);
                let [own, other, whole] =
                    [&supplied, &lacking, &wanted].map(|it| problem.whole(&with(target, it)));
                let by = Joiner::Theorem(law.ok_or(Miss::Unrelated)?);
                last = Step::Join { by, pieces: vec![own, other], own: 0, whole }.into();
            }
            self.note(Rule::Template(Property::SepHom), |unit| {
                format!("`{}` against `{}`", source.show(unit), target.show(unit))
            });
            let inner = self.same_arguments(problem, &with(source, &common), &with(target, &supplied))?;
            Ok(plan.then(inner).then(last).then(map(&RType::Record(wanted.clone()), &targets[position])))
        };
        Some(answer())
    }

    /// The fields of a struct that a type owns, if it owns each of them whole.
    fn fields_of(&self, ty: &RType, subject: &CType) -> Option<Fields> {
        let records = self.records();
        match (ty, subject) {
            (RType::Record(fields), _) => {
                fields.iter().all(|(_, ty)| covers_subject(ty, records)).then(|| fields.clone())
            }
            (RType::Val(Sort::Record(_)), CType::Record(record)) => Some(
                records
                    .fields(*record)
                    .map(|(id, field)| (id, RType::Val(Sort::of(&field.ty, records))))
                    .collect(),
            ),
            _ => None,
        }
    }
}

fn with_argument(ty: &Ty, position: usize, argument: RType) -> Ty {
    let mut ty = ty.clone();
    if let Leaf::Refines(RType::Named { types, .. }, _) = &mut ty.leaf {
        types[position] = argument;
    }
    ty
}
