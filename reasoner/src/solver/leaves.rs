//! Rules for particular leaves (§6.3): records, unions, contents and refinement types.

use sepal_memmodel::ctype::{CType, FieldId};
use sepal_specs::{RType, Sort, Term};

use super::{Answer, Miss, Mode, Problem, Solution};
use crate::Rule;
use crate::algebra::{Atom, Content, Leaf, Operator, Scalar, Ty};
use crate::context::Reasoner;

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
    pub(super) fn apply_leaf_rule(&mut self, problem: &Problem, source: &Atom, target: &Ty) -> Answer {
        let (from, to) = (
            source.ty.ops.is_empty().then_some(&source.ty.leaf),
            target.ops.is_empty().then_some(&target.leaf),
        );
        match (from, to) {
            (Some(Leaf::Freeable(held)), Some(Leaf::Freeable(wanted)))
                if self.holds(&problem.facts, &held.equals(wanted)) =>
            {
                Ok(self.identity(problem, source))
            }
            (Some(Leaf::Refines(..)), Some(Leaf::Refines(..))) => {
                self.between_refinements(problem, source, target)
            }
            (Some(Leaf::Cell(held, _)), Some(Leaf::Cell(wanted, _))) if held != wanted => {
                Err(Miss::Unrelated)
            }
            (Some(leaf @ Leaf::Cell(ty, _)), _) if is_sealed(leaf) => {
                self.sealed_source(problem, source, ty, target)
            }
            (_, Some(leaf @ Leaf::Cell(ty, Content::Refined(refinement)))) if is_sealed(leaf) => {
                self.sealed_target(problem, source, ty, refinement)
            }
            (Some(Leaf::Cell(_, Content::Value)), Some(Leaf::Cell(_, Content::Any))) => {
                self.note(Rule::AdHoc, |_| "forget the value".into());
                Ok(Solution::of(Term::unit()))
            }
            (_, Some(leaf @ Leaf::Cell(..))) if leaf.fields(self.records()).is_some() => {
                self.record_target(problem, source, leaf)
            }
            (Some(leaf @ Leaf::Cell(..)), _) if leaf.fields(self.records()).is_some() => {
                self.record_source(problem, source, target)
            }
            (Some(Leaf::Cell(CType::Record(_), _)), None) => self.union_source(problem, target),
            (None, Some(Leaf::Cell(CType::Record(_), content))) => {
                self.union_target(problem, source, content)
            }
            _ => Err(Miss::Unrelated),
        }
    }

    /// `∗L`: the field that the target is in supplies it; the other fields are frame.
    fn record_source(&mut self, problem: &Problem, source: &Atom, target: &Ty) -> Answer {
        let (leaf, records, unit) = (&source.ty.leaf, self.records(), self.unit);
        let fields = leaf.fields(records).unwrap_or_default();
        let position =
            fields.iter().position(|field| Some(*field) == first_field(target)).ok_or(Miss::Unrelated)?;
        let component = |position: usize| {
            let ty = leaf.component(position, fields[position], records);
            Atom { value: leaf.project(position, &ty, &source.value, unit), ty }
        };
        let mut solution = self.solve(problem, &component(position), target)?;
        if problem.mode == Mode::Take {
            solution.frame.extend((0..fields.len()).filter(|other| *other != position).map(component));
        }
        Ok(solution
            .map_update(|new| (!leaf.is_any()).then(|| source.value.with_field(position as u32, &new))))
    }

    /// `∗R`: the source supplies one of the target's fields; the others are missing.
    fn record_target(&mut self, problem: &Problem, source: &Atom, target: &Leaf) -> Answer {
        let records = self.records();
        let fields = target.fields(records).unwrap_or_default();
        let offered =
            first_field(&source.ty).map(|field| vec![field]).or_else(|| source.ty.leaf.fields(records));
        let offered = offered
            .filter(|_| source.ty.ops.is_empty() || first_field(&source.ty).is_some())
            .unwrap_or_default();
        let position = fields.iter().position(|field| offered.contains(field)).ok_or(Miss::Unrelated)?;
        let mut solution =
            self.solve(problem, source, &target.component(position, fields[position], records))?;
        let mut values = Vec::new();
        for (other, field) in fields.iter().enumerate() {
            if other == position {
                values.push(solution.value.clone());
            } else {
                let demand = self.demand(target.component(other, *field, records));
                values.push(demand.hole.term());
                solution.missing.push(demand);
            }
        }
        Ok(Solution { value: target.assemble(values, self.unit), update: None, ..solution })
    }

    /// A union's storage serves as any one member, uninitialised.
    fn union_source(&mut self, problem: &Problem, target: &Ty) -> Answer {
        let (member, rest) = self.union_member(target).ok_or(Miss::Unrelated)?;
        self.note(Rule::AdHoc, |unit| format!("choose the member `{}`", member.show(unit)));
        let mut solution = self.solve(problem, &Atom::any(member, self.unit), target)?;
        solution
            .frame
            .extend(rest.filter(|_| problem.mode == Mode::Take).map(|rest| Atom::any(rest, self.unit)));
        Ok(Solution { update: None, ..solution })
    }

    /// All of one member is all of the union. Which member it was is forgotten.
    fn union_target(&mut self, problem: &Problem, source: &Atom, content: &Content) -> Answer {
        let (member, rest) = self.union_member(&source.ty).ok_or(Miss::Unrelated)?;
        let mut solution = self.solve(problem, source, &member)?;
        solution.missing.extend(rest.map(|rest| self.demand(rest)));
        let value = if *content == Content::Any { Term::unit() } else { self.symbol("_", Sort::Opaque) };
        Ok(Solution { value, update: None, ..solution })
    }

    /// The whole of the union member that `ty` is in. An empty one would stand for the union for free. A member
    /// with a flexible array comes in two pieces, its fields and the elements inside the union; `ty` is in the first.
    fn union_member(&self, ty: &Ty) -> Option<(Ty, Option<Ty>)> {
        let (field, records) = (first_field(ty)?, self.records());
        let fields = Ty::cell(&records.field(field).ty, Content::Any).under(Operator::field(field));
        if !records[field.record].is_union || fields.is_zero().is_true() || !fields.leaf.has_bytes(records) {
            return None;
        }
        let (mut path, mut offset) = (vec![field], 0);
        let elements = loop {
            match &records.field(path[path.len() - 1]).ty {
                CType::Record(inner) if !records[*inner].is_union => {
                    let Some((last, declared)) = records.fields(*inner).last() else { break None };
                    path.push(last);
                    offset += declared.offset;
                }
                CType::Array(element, None) => {
                    let room = records.size(&CType::Record(field.record))? - offset;
                    let count = room.checked_div(records.size(element)?).filter(|count| *count > 0);
                    break count.map(|count| {
                        Ty::cell(element, Content::Any).under(Operator::slice(Term::int(0), Term::int(count)))
                    });
                }
                _ => break None,
            }
        };
        let is_in_elements = ty.ops[0].scalar == Scalar::Path(path.clone());
        Some(match elements.map(|it| it.under(ty.ops[0].with_scalar(Scalar::Path(path)))) {
            Some(elements) if is_in_elements => (elements, Some(fields)),
            elements => (fields, elements),
        })
    }

    /// `x :: Cell(T)` is `∃v. Cell(v) * x :: T(v)`. Only the state can hold the second half.
    fn sealed_source(&mut self, problem: &Problem, source: &Atom, ty: &CType, target: &Ty) -> Answer {
        let Leaf::Cell(_, Content::Refined(held)) = &source.ty.leaf else { return Err(Miss::Unrelated) };
        if !problem.is_generic {
            return Err(Miss::Sealed(source.ty.clone()));
        }
        let stored = self.symbol("v", Sort::of(ty, self.records()));
        let well_formed = self.in_range(ty, &stored);
        let inner = Problem { facts: problem.facts.with(well_formed.clone()), ..problem.clone() };
        let element = Atom { ty: Ty::refines(held.clone(), stored.clone()), value: source.value.clone() };
        let (mut solution, learned) = match &target.leaf {
            Leaf::Cell(_, Content::Refined(wanted)) if target.ops.is_empty() && is_sealed(&target.leaf) => {
                let (value, learned) =
                    self.transform(&inner, Some(element), &Ty::refines(wanted.clone(), stored))?;
                (Solution::of(value), learned)
            }
            _ => {
                let plain = Ty::refines(RType::Val(stored.sort().clone()), stored.clone());
                let (_, learned) = self.transform(&inner, Some(element), &plain)?;
                (
                    self.solve(&inner, &Atom { ty: Ty::cell(ty, Content::Value), value: stored }, target)?,
                    learned,
                )
            }
        };
        if !target.leaf.is_any() && solution.value != source.value {
            solution.learned.extend(learned.into_iter().chain([well_formed]));
        }
        Ok(solution)
    }

    fn sealed_target(&mut self, problem: &Problem, source: &Atom, ty: &CType, wanted: &RType) -> Answer {
        let mut solution = self.solve(problem, source, &Ty::cell(ty, Content::Value))?;
        let refined = Ty::refines(wanted.clone(), solution.value.clone());
        solution.update = None;
        if !problem.is_generic {
            let demand = self.demand(refined);
            solution.value = demand.hole.term();
            solution.missing.push(demand);
        } else if solution.missing.is_empty() {
            let (value, learned) = self.transform(problem, None, &refined)?;
            solution.value = value;
            solution.learned.extend(learned);
        } else {
            return Err(Miss::Unrelated);
        }
        Ok(solution)
    }
}
