//! Builds a subject and a heap for a refinement type, by choosing one of its cases.

use std::rc::Rc;

use sepal_memmodel::ctype::{CType, FieldId};
use sepal_specs::eval::Value;
use sepal_specs::{Atom, Term, TypeCase, TypeKind, Var};

use crate::generate::{Built, Draft, Generator, Need};
use crate::obstacle::Obstacle;
use crate::region::Region;
use crate::scope::{Known, Scope, Ty, part};
use crate::tape::Role;

const CASE_ATTEMPTS: usize = 4;
const DEEPEST: usize = 64;

impl Generator<'_, '_> {
    /// Gives a region contents of a type.
    pub fn fill(&mut self, region: &Region, ty: &Ty, expected: Known, wishes: &[Term]) -> Option<Built> {
        let records = self.logic.records();
        let mut each = |parts: &mut dyn Iterator<Item = (Region, &Ty)>| {
            let filled = parts
                .enumerate()
                .map(|(index, (region, ty))| self.fill(&region, ty, part(&expected, index), &[]));
            filled.map(|filled| Some(Rc::unwrap_or_clone(filled?.0))).collect::<Option<Vec<_>>>()
        };
        let whole = match (region, ty) {
            (Region::Many(parts), _) => Value::Seq(each(&mut parts.iter().map(|part| (part.clone(), ty)))?),
            (Region::One(spot), Ty::Record(fields)) => Value::Record(each(
                &mut fields.iter().map(|(id, ty)| (Region::One(spot.field(*id, records)), ty)),
            )?),
            (Region::One(spot), _) => {
                let present = self.blueprint.content(spot).map(Rc::new);
                let (value, arguments) = self.refine(present, Some(&spot.ty), ty, expected, wishes)?;
                self.write(region, arguments.first()?.as_ref()?, false)?;
                return Some((value, arguments));
            }
        };
        Some((Rc::new(whole), Vec::new()))
    }

    pub fn refine(
        &mut self,
        subject: Known,
        declared: Option<&CType>,
        ty: &Ty,
        expected: Known,
        wishes: &[Term],
    ) -> Option<Built> {
        if let Ty::Element(element) = ty {
            return self.element(*element, subject, expected);
        }
        let Ty::Named { id, types, arguments } = ty else {
            let given = subject.or_else(|| expected.clone().filter(|_| *ty == Ty::Val));
            let subject = given.or_else(|| self.of_type(declared?, Role::Element, &[]).map(Rc::new));
            let value = match ty {
                Ty::Record(fields) => {
                    let field = |(id, ty): &(FieldId, Ty)| {
                        Some(Rc::unwrap_or_clone(
                            self.refine(part(&subject, id.index as usize), None, ty, None, &[])?.0,
                        ))
                    };
                    Rc::new(Value::Record(fields.iter().map(field).collect::<Option<_>>()?))
                }
                _ => subject.clone()?,
            };
            return Some((value, vec![subject]));
        };
        let definition = &self.logic.unit.specs.types[*id];
        let arguments: Vec<_> = [subject].into_iter().chain(arguments.iter().cloned()).collect();
        match definition.kind {
            TypeKind::Callback(callback) => return self.callback(callback, *id, types, &arguments),
            TypeKind::Declared => self.lacks = Some(Obstacle::Opaque(definition.name.clone())),
            TypeKind::Defined | TypeKind::Completed => {}
        }
        let mut cases: Vec<_> = definition.cases.iter().collect();
        cases
            .sort_by_key(|case| case.assertion.iter().filter(|it| !matches!(it.atom, Atom::Pure(_))).count());
        if cases.is_empty() || self.enclosing.len() >= DEEPEST {
            return None;
        }
        let depth = self.enclosing.iter().filter(|outer| *outer == id).count() as u32;
        let mut failed = None;
        for attempt in 0..self.tape.attempts(CASE_ATTEMPTS + cases.len()) {
            let (mark, count) = (self.mark(), cases.len());
            let index = self.tape.choose(count, |random| match failed {
                Some(failed) if failed == 0 || attempt % 3 == 0 => (failed + 1) % count,
                _ if depth >= random.size || random.rng.u32(..2 * (random.size - depth) + 2) == 0 => 0,
                _ => random.rng.usize(1..count),
            });
            let declared =
                vec![(definition.subject.clone(), declared.unwrap_or(&definition.subject_type).clone())];
            let mut draft =
                Draft { scope: Scope::of_type(definition, types, &arguments), declared, ..Draft::default() };
            let parameters = || [&definition.subject].into_iter().chain(&definition.parameters);
            self.enclosing.push(*id);
            let built = self.case(&mut draft, cases[index], &expected, wishes, parameters());
            self.enclosing.pop();
            if let Some(value) = built {
                return Some((value, parameters().map(|var| draft.scope.env.get(var).cloned()).collect()));
            }
            self.rewind(mark);
            if index > 0 && wishes.iter().any(|wish| self.logic.prepare(wish).is_collective) {
                self.tape.prefer_rising();
            }
            failed = Some(index);
            self.logic.spend(4).then_some(())?;
        }
        None
    }

    fn case<'v>(
        &mut self,
        draft: &mut Draft,
        case: &TypeCase,
        expected: &Known,
        wishes: &[Term],
        parameters: impl Iterator<Item = &'v Var>,
    ) -> Known {
        if let Some(expected) = expected {
            draft.scope.unify(self.logic, &case.result, expected.clone()).ok()?;
        }
        self.assertion(draft, &case.assertion, Some(&case.result), wishes)?;
        self.finish(draft, parameters, Some(&case.result))?;
        self.force(draft, &case.result, Need::Anything)?;
        self.logic.eval(&case.result, &draft.scope.env)
    }
}
