//! The values of symbols, and the types that parameters stand for.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_traits::ToPrimitive;
use sepal_memmodel::ctype::FieldId;
use sepal_specs::eval::{Evaluator, Value};
use sepal_specs::{Op, ParamId, RType, Sort, Term, TypeId, Var, VarId};

use crate::bench::UNIT;
use crate::world::Address;

/// A refinement type with nothing left to fill in.
#[derive(Clone, Debug)]
pub enum Refinement {
    Val,
    Named(TypeId, Vec<Refinement>, Vec<Value>),
    Record(Vec<(FieldId, Refinement)>),
}

/// A key that marks the elements found so far of a collection, as against a map.
const IS_PARTIAL: Value = Value::Opaque(u64::MAX);

#[derive(Clone, Debug, Default)]
pub struct Scope {
    values: BTreeMap<VarId, Rc<Value>>,
    /// Collections of which only some elements are known.
    partial: BTreeMap<Var, BTreeMap<Value, Value>>,
    pub types: BTreeMap<ParamId, Refinement>,
}

/// The value that the logic's open cases get here, such as an index out of range.
pub fn default_of(sort: &Sort) -> Value {
    match sort {
        Sort::Bool => Value::Bool(false),
        Sort::Int => Value::int(0),
        Sort::Rat => Value::Rat(Default::default()),
        Sort::Ptr => Address::NULL.value(),
        Sort::Seq(_) => Value::Seq(Vec::new()),
        Sort::Set(_) => Value::Set(Default::default()),
        Sort::Bag(_) => Value::Bag(Vec::new()),
        Sort::Map(..) => Value::Map(Default::default()),
        Sort::Record(fields) => Value::Record(fields.iter().map(|(_, sort)| default_of(sort)).collect()),
        // The unit's one datatype is `option`.
        Sort::Data(..) => Value::Data(0, Vec::new()),
        Sort::Opaque | Sort::Param(_) | Sort::Function(_) => Value::Opaque(0),
    }
}

impl Scope {
    pub fn bind(&mut self, var: &Var, value: Value) {
        self.partial.remove(var);
        self.values.insert(var.id, value.into());
    }

    pub fn with(&self, var: &Var, value: Value) -> Scope {
        let mut scope = self.clone();
        scope.bind(var, value);
        scope
    }

    pub fn has(&self, var: &Var) -> bool {
        self.values.contains_key(&var.id)
    }

    pub fn bind_element(&mut self, collection: &Var, key: Value, element: Value) {
        self.partial.entry(collection.clone()).or_default().insert(key, element);
    }

    /// Gives each partial collection default elements where it has none. False if there is no such collection.
    pub fn complete(&mut self) -> bool {
        let partial = std::mem::take(&mut self.partial);
        for (var, known) in &partial {
            let Sort::Seq(element) = &var.sort else {
                self.bind(var, Value::Map(known.clone()));
                continue;
            };
            let length = known.keys().filter_map(as_number).max().map_or(0, |last| last + 1);
            let at = |index| known.get(&Value::int(index)).cloned().unwrap_or_else(|| default_of(element));
            self.bind(var, Value::Seq((0..length).map(at).collect()));
        }
        !partial.is_empty()
    }

    /// Absent if it depends on something that has no value yet.
    pub fn value(&self, term: &Term) -> Option<Value> {
        self.value_with(term, &[])
    }

    pub fn value_with(&self, term: &Term, locals: &[(Var, Value)]) -> Option<Value> {
        let oracle = |op: &Op, operands: &[Value], sort: &Sort| match (op, operands) {
            (Op::Index, [Value::Map(known), _]) if known.contains_key(&IS_PARTIAL) => None,
            _ => Some(default_of(sort)),
        };
        let mut evaluator = Evaluator::new(&UNIT.specs, 20_000).with_oracle(&oracle);
        for var in term.free_vars() {
            if let Some(value) = self.values.get(&var.id) {
                evaluator.bind(&var, (**value).clone());
            } else if let Some(known) = self.partial.get(&var).filter(|_| is_only_indexed(term, &var)) {
                evaluator.bind(
                    &var,
                    Value::Map(known.clone().into_iter().chain([(IS_PARTIAL, IS_PARTIAL)]).collect()),
                );
            }
        }
        locals.iter().for_each(|(var, value)| evaluator.bind(var, value.clone()));
        evaluator.eval(term).ok()
    }

    pub fn number(&self, term: &Term) -> Option<i64> {
        as_number(&self.value(term)?)
    }

    pub fn address(&self, term: &Term) -> Option<Address> {
        Address::of(&self.value(term)?)
    }

    pub fn refinement(&self, ty: &RType) -> Option<Refinement> {
        Some(match ty {
            RType::Val(_) => Refinement::Val,
            RType::Param(param) => self.types.get(param)?.clone(),
            RType::Named { id, types, arguments } => Refinement::Named(
                *id,
                types.iter().map(|ty| self.refinement(ty)).collect::<Option<_>>()?,
                arguments.iter().map(|term| self.value(term)).collect::<Option<_>>()?,
            ),
            RType::Record(fields) => Refinement::Record(
                fields.iter().map(|(id, ty)| Some((*id, self.refinement(ty)?))).collect::<Option<_>>()?,
            ),
        })
    }
}

pub fn as_number(value: &Value) -> Option<i64> {
    if let Value::Int(number) = value { number.to_i64() } else { None }
}

fn is_only_indexed(term: &Term, var: &Var) -> bool {
    let uses_whole = |term: &Term| {
        let indexed = usize::from(matches!(term.as_app(), Some((Op::Index, _))));
        term.children().into_iter().skip(indexed).any(|child| child.as_var() == Some(var))
    };
    term.as_var().is_none() && !term.has(uses_whole)
}
