//! SH at users' types: a container of structs is the `∗` of containers of their fields.

use sepal_memmodel::ctype::{CType, FieldId};
use sepal_specs::{Property, RType, Sort};

use super::{Answer, Miss, Mode, Problem};
use crate::Rule;
use crate::algebra::{Atom, Leaf, Ty};
use crate::context::Reasoner;
use crate::derive::Direction;
use crate::entail::covers_subject;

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
        source: &Atom,
        target: &Ty,
        position: usize,
    ) -> Option<Answer> {
        let (
            Leaf::Refines(RType::Named { id, types, .. }, _),
            Leaf::Refines(RType::Named { types: targets, .. }, _),
        ) = (&source.ty.leaf, &target.leaf)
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
        let mut has_law = |types: &[RType], part: &Fields, rest: &Fields, direction| {
            rest.is_empty() || self.separates_fields((*id, types), position, [part, rest], direction)
        };
        if common.is_empty()
            || !has_law(types, &common, &spare, Direction::Split)
            || !has_law(targets, &supplied, &lacking, Direction::Join)
        {
            return Some(Err(Miss::Unrelated));
        }
        self.note(Rule::Template(Property::SepHom), |unit| {
            format!("`{}` against `{}`", source.ty.show(unit), target.show(unit))
        });
        let part = |this: &mut Self, fields: Fields| {
            let half = RType::Record(fields);
            let value = this.unzip(*id, position, &source.value, &RType::Record(held.clone()), (0, &half));
            value
                .map(|value| Atom { ty: with_argument(&source.ty, position, half), value })
                .ok_or(Miss::Unrelated)
        };
        let answer = || {
            let shared = part(self, common)?;
            let mut solution = self.same_arguments(
                problem,
                &shared,
                &with_argument(target, position, RType::Record(supplied.clone())),
            )?;
            if problem.mode == Mode::Take && !spare.is_empty() {
                solution.frame.push(part(self, spare)?);
            }
            if !lacking.is_empty() {
                let demand = self.demand(with_argument(target, position, RType::Record(lacking.clone())));
                let whole = self.symbol("_", target.sort(self.unit));
                for (half, value) in [(supplied, solution.value.clone()), (lacking, demand.hole.term())] {
                    let projection = self.unzip(
                        *id,
                        position,
                        &whole,
                        &RType::Record(wanted.clone()),
                        (0, &RType::Record(half)),
                    );
                    solution.learned.push(projection.ok_or(Miss::Unrelated)?.equals(&value));
                }
                solution.value = whole;
                solution.missing.push(demand);
            }
            Ok(solution)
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
