//! Chooses a value for a variable that no equation gives one.

use std::rc::Rc;

use num_rational::BigRational;
use sepal_memmodel::ctype::{CType, IntType};
use sepal_memmodel::interp::BlockId;
use sepal_specs::eval::Value;
use sepal_specs::{Op, Sort, Subst, Term, Var};

use crate::element::Element;
use crate::function_value::MadeUp;
use crate::generate::{Draft, Generator, Need};
use crate::heap::null;
use crate::input::Blueprint;
use crate::obstacle::Obstacle;
use crate::plan::{is_among, is_var};
use crate::region::Region;
use crate::scope::{Scope, Ty};
use crate::tape::{self, Role};

const ATTEMPTS: usize = 12;
/// After this many failures, a guess looks at the conditions that it must meet.
const BLIND_ATTEMPTS: usize = 2;
const LONGEST_COLLECTION: i128 = 8;

/// A state to go back to after a failed attempt.
#[derive(Clone, Copy)]
pub struct Mark(tape::Mark, [usize; 4]);

impl Draft {
    fn region_of(&self, var: &Var) -> Option<&Region> {
        self.unwritten.iter().find(|(_, term)| is_var(term, var)).map(|(region, _)| region)
    }

    /// The C type that the variable is declared with, or stored as.
    pub fn type_of(&self, var: &Var) -> Option<CType> {
        let declared = self.declared.iter().find(|(other, _)| other.id == var.id).map(|(_, ty)| ty);
        declared
            .or(if let Some(Region::One(spot)) = self.region_of(var) { Some(&spot.ty) } else { None })
            .cloned()
    }

    /// The variable that a pending goal only equates with this one.
    fn twin(&self, var: &Var) -> Option<&Var> {
        self.scope.goals.iter().find_map(|(goal, wanted)| {
            let (Op::Eq, [left, right]) = goal.as_app().filter(|_| **wanted == Value::Bool(true))? else {
                return None;
            };
            let (left, right) = (left.as_var()?, right.as_var()?);
            (left.id == var.id).then_some(right).or((right.id == var.id).then_some(left))
        })
    }
}

impl Generator<'_, '_> {
    pub fn mark(&self) -> Mark {
        let Blueprint { objects, extents, cells, instances, .. } = &self.blueprint;
        Mark(self.tape.mark(), [objects.len(), extents.len(), cells.len(), instances.len()])
    }

    pub fn rewind(&mut self, Mark(position, [objects, extents, cells, instances]): Mark) {
        self.tape.rewind(position);
        self.blueprint.objects.truncate(objects);
        self.blueprint.extents.truncate(extents);
        self.blueprint.cells.truncate(cells);
        self.blueprint.instances.truncate(instances);
    }

    /// Gives each variable of the term a value.
    pub fn force(&mut self, draft: &mut Draft, term: &Term, need: Need) -> Option<()> {
        self.logic.prepare(term).free.iter().try_for_each(|var| self.settle(draft, var, need))
    }

    pub fn settle(&mut self, draft: &mut Draft, var: &Var, need: Need) -> Option<()> {
        if draft.scope.env.get(var).is_some() {
            return Some(());
        }
        let is_typed = |var: &Var| draft.region_of(var).is_some() || draft.type_of(var).is_some();
        let var = &draft.twin(var).filter(|twin| !is_typed(var) && is_typed(twin)).unwrap_or(var).clone();
        let mut hints = Vec::new();
        for attempt in 0..self.tape.attempts(ATTEMPTS) {
            if attempt == BLIND_ATTEMPTS {
                hints = self.hints(draft, var);
            }
            let (mark, mut scope) = (self.mark(), draft.scope.clone());
            let value = self.guess(draft, var, need, &hints)?;
            let Err(mismatch) = scope.unify(self.logic, &var.term(), Rc::new(value)) else {
                draft.scope = scope;
                return Some(());
            };
            self.rewind(mark);
            let is_about_order = self.logic.prepare(&mismatch.term).is_collective;
            if is_about_order && attempt >= BLIND_ATTEMPTS {
                self.tape.prefer_rising();
            }
            self.logic.spend(4).then_some(())?;
        }
        None
    }

    /// The known integers in the conditions on a variable.
    fn hints(&self, draft: &Draft, var: &Var) -> Vec<i128> {
        let (mut hints, env) = (Vec::new(), &draft.scope.env);
        for (goal, _) in
            draft.scope.goals.iter().filter(|(goal, _)| is_among(var, &self.logic.prepare(goal).free))
        {
            goal.visit(&mut |term| {
                let is_known = *term.sort() == Sort::Int && self.logic.is_closed(term, env);
                hints.extend(is_known.then(|| self.logic.int(term, env)).flatten());
            });
        }
        hints
    }

    fn guess(&mut self, draft: &Draft, var: &Var, need: Need, hints: &[i128]) -> Option<Value> {
        let members = self.members(draft, var);
        if !members.is_empty() {
            return Some(members[self.tape.uniform(members.len())].clone());
        }
        let declared = draft.type_of(var);
        match (need, &var.sort, draft.region_of(var)) {
            (Need::Address(pointee), Sort::Ptr, _) => {
                Some(self.object(pointee.or(declared.as_ref().and_then(CType::pointee))))
            }
            // A struct that a place is found through holds its pointer and its bounds.
            (Need::Length | Need::Address(_), Sort::Record(_), None) if declared.is_some() => {
                self.of_type(&declared?, Role::Length, hints)
            }
            (Need::Length | Need::Address(_), Sort::Int, _) => {
                self.of_type(&declared.unwrap_or(CType::INT), Role::Length, hints)
            }
            (.., Some(region)) => self.of_region(region, hints).map(|value| self.pinned(draft, var, value)),
            _ => match declared {
                Some(ty) if self.enclosing.is_empty() => {
                    self.of_type(&ty, Role::Other, hints).map(|value| self.pinned(draft, var, value))
                }
                Some(ty) => self.of_type(&ty, Role::Element, hints),
                None => self.of_sort(&draft.scope, &var.sort, hints, 0),
            },
        }
    }

    /// The values that a goal such as `k in m` leaves for the variable, if the collection is known.
    fn members(&self, draft: &Draft, var: &Var) -> Vec<Value> {
        let collection = draft.scope.goals.iter().find_map(|(goal, wanted)| {
            let (Op::Member, [member, all]) = goal.as_app()? else { return None };
            (is_var(member, var) && **wanted == Value::Bool(true))
                .then(|| draft.scope.known(self.logic, all))?
        });
        match collection.as_deref() {
            Some(Value::Seq(all) | Value::Bag(all)) => all.clone(),
            Some(Value::Set(all)) => all.iter().cloned().collect(),
            Some(Value::Map(all)) => all.keys().cloned().collect(),
            _ => Vec::new(),
        }
    }

    /// Overwrites the parts that an equation such as `s[n - 1] == 0` or `node.next == p` decides.
    fn pinned(&self, draft: &Draft, var: &Var, mut value: Value) -> Value {
        for (goal, wanted) in &draft.scope.goals {
            if let Some(part) = self.part_of(&draft.scope, goal, var, &mut value) {
                *part = Value::clone(wanted);
            }
        }
        value
    }

    /// The part of the variable's value that a term selects.
    fn part_of<'v>(
        &self,
        scope: &Scope,
        term: &Term,
        var: &Var,
        value: &'v mut Value,
    ) -> Option<&'v mut Value> {
        let (whole, index) = match term.as_app() {
            Some((Op::Field(index), [whole])) => (whole, *index as usize),
            Some((Op::Index, [whole, index])) if matches!(whole.sort(), Sort::Seq(_)) => {
                (whole, self.logic.int(index, &scope.env)?.try_into().ok()?)
            }
            _ => return is_var(term, var).then_some(value),
        };
        let (Value::Seq(parts) | Value::Record(parts)) = self.part_of(scope, whole, var, value)? else {
            return None;
        };
        parts.get_mut(index)
    }

    fn of_region(&mut self, region: &Region, hints: &[i128]) -> Option<Value> {
        match region {
            Region::Many(parts) => {
                parts.iter().map(|part| self.of_region(part, hints)).collect::<Option<_>>().map(Value::Seq)
            }
            Region::One(spot) => match spot.parts(self.logic).ok().or_else(|| self.lack(&spot.ty))? {
                Some(parts) => {
                    let values = parts
                        .into_iter()
                        .map(|part| self.of_region(&Region::One(part), hints))
                        .collect::<Option<_>>()?;
                    Some(if matches!(spot.ty, CType::Array(..)) {
                        Value::Seq(values)
                    } else {
                        Value::Record(values)
                    })
                }
                None => self.blueprint.content(spot).or_else(|| self.of_type(&spot.ty, Role::Element, hints)),
            },
        }
    }

    pub fn of_type(&mut self, ty: &CType, role: Role, hints: &[i128]) -> Option<Value> {
        let records = self.logic.records();
        self.logic.spend(2).then_some(())?;
        Some(match ty {
            CType::Int(IntType::Bool) => Value::Bool(self.tape.uniform(2) == 1),
            CType::Int(int) => Value::int(self.tape.int(int.min_value()..=int.max_value(), role, hints)),
            CType::Float(_) => Value::Opaque((self.tape.int(-100..=100, role, &[]) as f64).to_bits()),
            CType::Pointer(pointee) if role == Role::Length && !matches!(**pointee, CType::Function(_)) => {
                self.object(Some(pointee))
            }
            CType::Pointer(pointee) => self.pointer(pointee),
            CType::Array(element, Some(length)) => {
                Value::Seq((0..*length).map(|_| self.of_type(element, role, hints)).collect::<Option<_>>()?)
            }
            CType::Record(id) if !records[*id].is_union => {
                let fields = records[*id].fields.iter();
                Value::Record(
                    fields.map(|field| self.of_type(&field.ty, role, hints)).collect::<Option<_>>()?,
                )
            }
            _ => return self.lack(ty),
        })
    }

    pub fn lack<T>(&mut self, ty: &CType) -> Option<T> {
        self.lacks = Some(Obstacle::Value(self.logic.records().describe(ty)));
        None
    }

    fn of_sort(&mut self, scope: &Scope, sort: &Sort, hints: &[i128], depth: u32) -> Option<Value> {
        let specs = &self.logic.unit.specs;
        (depth < 8 && self.logic.spend(2)).then_some(())?;
        let mut several = |sort: &Sort| {
            let length = self.tape.int(0..=LONGEST_COLLECTION, Role::Length, &[]);
            (0..length).map(|_| self.of_sort(scope, sort, hints, depth + 1)).collect::<Option<Vec<_>>>()
        };
        Some(match sort {
            Sort::Seq(element) => Value::Seq(several(element)?),
            Sort::Set(element) => Value::Set(several(element)?.into_iter().collect()),
            Sort::Bag(element) => Value::bag(several(element)?),
            Sort::Map(key, value) => {
                let keys = several(key)?.into_iter();
                Value::Map(
                    keys.map(|key| Some((key, self.of_sort(scope, value, hints, depth + 1)?)))
                        .collect::<Option<_>>()?,
                )
            }
            Sort::Bool => Value::Bool(self.tape.uniform(2) == 1),
            Sort::Int => {
                let (int, role) =
                    if depth > 0 { (IntType::Int, Role::Element) } else { (IntType::Long, Role::Other) };
                self.of_type(&CType::Int(int), role, hints)?
            }
            Sort::Rat => Value::Rat(BigRational::new([2, 4, 1, 3][self.tape.uniform(4)].into(), 4.into())),
            Sort::Ptr => self.pointer(&CType::Void),
            Sort::Opaque => Value::Opaque(0),
            Sort::Function(sorts) => {
                let is_finite = |sort: &Sort| matches!(sort, Sort::Param(id) if matches!(scope.type_of(*id), Ty::Element(_)));
                let made_up = MadeUp::choose(self.tape, sorts, sorts.iter().map(is_finite).collect());
                match made_up {
                    Ok(made_up) => made_up.into(),
                    Err(finite) => {
                        MadeUp::constant(self.of_sort(scope, sorts.last()?, hints, depth + 1)?, finite).into()
                    }
                }
            }
            Sort::Param(param) => match scope.type_of(*param) {
                Ty::Element(_) => Element::draw(self.tape),
                Ty::Named { id, types, arguments: _ } => {
                    let definition = &specs.types[*id];
                    self.of_sort(&Scope::of_type(definition, types, &[]), &definition.sort, hints, depth + 1)?
                }
                Ty::Val | Ty::Record(_) => {
                    let subject = specs.params[*param].subject.as_ref().unwrap_or(&CType::INT);
                    self.of_type(subject, Role::Element, hints)?
                }
            },
            Sort::Record(fields) => Value::Record(
                fields
                    .iter()
                    .map(|(_, sort)| self.of_sort(scope, sort, hints, depth + 1))
                    .collect::<Option<_>>()?,
            ),
            Sort::Data(id, arguments) => {
                let datatype = &specs.datatypes[*id];
                let count = datatype.constructors.len();
                let index = self
                    .tape
                    .choose(count, |random| if depth < random.size { random.rng.usize(..count) } else { 0 });
                let (instance, fields) =
                    (Subst::of_sorts(&datatype.params, arguments), &datatype.constructors[index].fields);
                let values = fields
                    .iter()
                    .map(|(_, sort)| self.of_sort(scope, &instance.sort(sort), hints, depth + 1));
                Value::Data(index as u32, values.collect::<Option<_>>()?)
            }
        })
    }

    fn new_object(&mut self, pointee: Option<&CType>) -> Value {
        self.blueprint.objects.push(pointee.cloned());
        self.numbering.address(self.block(self.blueprint.objects.len() - 1), 0)
    }

    fn block(&self, object: usize) -> BlockId {
        BlockId(self.blueprint.first_block.0 + object as u64)
    }

    /// A pointer into one of the objects so far that have this type, if there is one.
    fn old_object(&mut self, pointee: &CType) -> Option<Value> {
        let objects = &self.blueprint.objects;
        let alike: Vec<_> =
            (0..objects.len()).filter(|index| objects[*index].as_ref() == Some(pointee)).collect();
        let object = *alike.get(self.tape.uniform(alike.len().max(1)))?;
        let (block, stride) = (self.block(object), self.logic.records().size(pointee).unwrap_or(0));
        let length = self.blueprint.size(block).checked_div(stride).unwrap_or(0).min(64) as usize;
        let index = self
            .tape
            .choose(length + 1, |random| if random.rng.bool() { 0 } else { random.rng.usize(..=length) });
        Some(self.numbering.address(block, index as u64 * stride))
    }

    /// The address of a place.
    pub fn object(&mut self, pointee: Option<&CType>) -> Value {
        let can_alias = self.may_alias && self.enclosing.is_empty() && !self.blueprint.objects.is_empty();
        let aliases = can_alias && self.tape.choose(2, |random| usize::from(random.rng.u8(..4) == 0)) == 1;
        pointee
            .filter(|_| aliases)
            .and_then(|pointee| self.old_object(pointee))
            .unwrap_or_else(|| self.new_object(pointee))
    }

    /// A pointer through which nothing is owned.
    fn pointer(&mut self, pointee: &CType) -> Value {
        if let CType::Function(wanted) = pointee {
            let fits = |(ty, _): &&(CType, Value)| matches!(ty, CType::Function(it) if (&it.result, &it.parameters) == (&wanted.result, &wanted.parameters));
            let functions: Vec<_> = match wanted.callback {
                Some(callback) => self.bench.made_up(callback).take(2).collect(),
                None => self.bench.functions.iter().filter(fits).map(|(_, address)| address).collect(),
            };
            return functions
                .get(self.tape.uniform(functions.len() + 1))
                .map_or_else(null, |it| Value::clone(it));
        }
        match self.tape.choose(3, |random| [0, 1, 1, 1, 1, 2][random.rng.usize(..6)]) {
            0 => null(),
            1 => self.new_object(Some(pointee)),
            _ => self.old_object(pointee).unwrap_or_else(null),
        }
    }
}
