//! Rules for particular leaves (§6.3): records, unions, contents and refinement types.

use sepal_kernel::{Content, Law, Leaf, Operator, Scalar, Ty};
use sepal_memmodel::ctype::{CType, FieldId};
use sepal_specs::RType;

use super::{Answer, Miss, Plan, Problem, Step};
use crate::{Reasoner, Rule, ShowTy};

fn first_field(ty: &Ty) -> Option<FieldId> {
    match ty.ops.first() {
        Some(Operator { scalar: Scalar::Path(fields), .. }) => fields.first().copied(),
        _ => None,
    }
}

/// Whether the leaf is a place whose value, as a whole, has a type that can't be taken apart.
fn is_sealed(leaf: &Leaf) -> bool {
    matches!(leaf, Leaf::Cell(_, Content::Refined(RType::Named { .. } | RType::Param(_))))
}

impl Reasoner<'_> {
    pub(super) fn apply_leaf_rule(&mut self, problem: &Problem, source: &Ty, target: &Ty) -> Answer {
        let [from, to] = [source, target].map(|ty| ty.ops.is_empty().then_some(&ty.leaf));
        match (from, to) {
            (Some(Leaf::Freeable(held)), Some(Leaf::Freeable(wanted)))
                if self.holds(&problem.facts, &held.equals(wanted)) =>
            {
                Ok(self.identity(source))
            }
            (Some(Leaf::Refines(..)), Some(Leaf::Refines(..))) if problem.is_generic() => {
                problem.convert(target)
            }
            (Some(Leaf::Refines(..)), Some(Leaf::Refines(..))) => {
                self.same_definition(problem, source, target)
            }
            (Some(Leaf::Cell(held, _)), Some(Leaf::Cell(wanted, _))) if held != wanted => {
                Err(Miss::Unrelated)
            }
            (Some(leaf), _) if is_sealed(leaf) => self.sealed_source(problem, source, target),
            (_, Some(leaf)) if is_sealed(leaf) => self.sealed_target(problem, source, target),
            (Some(Leaf::Cell(_, Content::Value)), Some(Leaf::Cell(_, Content::Any))) => {
                self.note(Rule::AdHoc, |_| "forget the value".into());
                Ok(Step::Forget.into())
            }
            (_, Some(leaf)) if leaf.fields(self.records()).is_some() => {
                self.record_target(problem, source, target)
            }
            (Some(leaf), _) if leaf.fields(self.records()).is_some() => {
                self.record_source(problem, source, target)
            }
            (Some(Leaf::Cell(CType::Record(_), _)), None) => self.union_source(problem, source, target),
            (None, Some(Leaf::Cell(CType::Record(_), _))) => self.union_target(problem, source, target),
            _ => Err(Miss::Unrelated),
        }
    }

    /// `∗L`: the field that the target is in supplies it; the other fields are frame.
    fn record_source(&mut self, problem: &Problem, source: &Ty, target: &Ty) -> Answer {
        let fields = source.leaf.fields(self.records()).unwrap_or_default();
        let position =
            fields.iter().position(|field| Some(*field) == first_field(target)).ok_or(Miss::Unrelated)?;
        let component = source.leaf.component(position, fields[position], self.records());
        Ok(Plan::from(Step::Cut(Law::Fields, position)).then(self.solve(problem, &component, target)?))
    }

    /// `∗R`: the source supplies one of the target's fields; the others are missing.
    fn record_target(&mut self, problem: &Problem, source: &Ty, target: &Ty) -> Answer {
        let records = self.records();
        let fields = target.leaf.fields(records).unwrap_or_default();
        let offered = match source.ops.is_empty() {
            true => source.leaf.fields(records).unwrap_or_default(),
            false => Vec::from_iter(first_field(source)),
        };
        let position = fields.iter().position(|field| offered.contains(field)).ok_or(Miss::Unrelated)?;
        let plan =
            self.solve(problem, source, &target.leaf.component(position, fields[position], records))?;
        Ok(plan.then(self.joining(problem, target, Law::Fields, position)?))
    }

    /// A union's storage serves as any one member, uninitialised.
    fn union_source(&mut self, problem: &Problem, source: &Ty, target: &Ty) -> Answer {
        let (law, position, member) = self.member_around(source, target).ok_or(Miss::Unrelated)?;
        self.note(Rule::AdHoc, |unit| format!("choose the member `{}`", member.show(unit)));
        Ok(Plan::from(Step::Cut(law, position)).then(self.solve(problem, &member, target)?))
    }

    /// All of one member is all of the union. Which member it was is forgotten.
    fn union_target(&mut self, problem: &Problem, source: &Ty, target: &Ty) -> Answer {
        let (law, position, member) = self.member_around(target, source).ok_or(Miss::Unrelated)?;
        Ok(self.solve(problem, source, &member)?.then(self.joining(problem, target, law, position)?))
    }

    /// The law of the member that `ty` is in, and the piece of it. A member with a flexible array has two: its fields,
    /// and the elements inside the union.
    fn member_around(&self, union: &Ty, ty: &Ty) -> Option<(Law, usize, Ty)> {
        let law = Law::Member(first_field(ty)?);
        let mut pieces = self.pieces(union, &law)?;
        let position = usize::from(pieces.get(1).is_some_and(|elements| elements.ops[0] == ty.ops[0]));
        Some((law, position, pieces.swap_remove(position)))
    }

    /// `x :: Cell(T)` is `∃v. Cell(v) * x :: T(v)`. Only the state can hold the second half.
    fn sealed_source(&mut self, problem: &Problem, source: &Ty, target: &Ty) -> Answer {
        if !problem.is_generic() {
            return Err(Miss::Sealed(problem.whole(source)));
        } else if target.ops.is_empty() && (is_sealed(&target.leaf) || target.leaf.is_any()) {
            return problem.convert(target);
        }
        let plain = source.holding(Content::Value);
        Ok(problem.convert(&plain)?.then(self.solve(problem, &plain, target)?))
    }

    fn sealed_target(&mut self, problem: &Problem, source: &Ty, target: &Ty) -> Answer {
        let plan = self.solve(problem, source, &target.holding(Content::Value))?;
        if !problem.is_generic() {
            Ok(plan.then(Step::Seal(problem.whole(target))))
        } else if plan.has_anti_frame() {
            Err(Miss::Unrelated)
        } else {
            Ok(plan.then(problem.convert(target)?))
        }
    }
}
