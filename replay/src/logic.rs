//! Evaluates the terms of one unit, within a budget of steps.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sepal_memmodel::ctype::Records;
use sepal_specs::eval::{Evaluator, Value};
use sepal_specs::{Domain, Kind, Op, Sort, SpecFunction, Specs, Term, Unit, Var, VarId};

use crate::bound::bounded;
use crate::function_value::{FunctionValue, Hooks};
use crate::scope::Known;

/// The values of logical variables. There are few, so a list is the quickest map.
#[derive(Clone, Default, PartialEq)]
pub struct Env(Vec<(VarId, Rc<Value>)>);

impl Env {
    pub fn get(&self, var: &Var) -> Option<&Rc<Value>> {
        self.0.iter().find(|(id, _)| *id == var.id).map(|(_, value)| value)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// With no value, forgets the variable.
    pub fn set(&mut self, var: &Var, value: Option<Rc<Value>>) {
        self.0.retain(|(id, _)| *id != var.id);
        self.0.extend(value.map(|value| (var.id, value)));
    }

    /// Forgets the variables to which `other` gives another value, or none.
    pub fn keep_shared(&mut self, other: &Env) {
        self.0.retain(|binding| other.0.contains(binding));
    }
}

pub struct Prepared {
    bounded: Term,
    pub free: Vec<Var>,
    /// Whether it speaks of many values at once, as `sorted(s)` does.
    pub is_collective: bool,
}

/// A term whose variables are all functions, and their values.
type Law = (Term, Vec<Known>);

pub struct Logic<'u> {
    pub unit: &'u Unit,
    /// The unit's spec functions, with their quantifiers bounded.
    functions: Specs,
    hooks: Hooks,
    prepared: RefCell<FxHashMap<Term, Rc<Prepared>>>,
    /// The values of terms such as `total_order(less)`, which are slow, and the same at each call.
    laws: RefCell<FxHashMap<Law, Rc<Value>>>,
    spent: Cell<u64>,
    limit: Cell<u64>,
}

impl<'u> Logic<'u> {
    pub fn new(unit: &'u Unit) -> Self {
        let (mut functions, hooks) = (Specs::default(), Hooks::after(&unit.specs));
        for (_, function) in unit.specs.functions.iter() {
            // Values don't depend on sort arguments, so a call need not instantiate the body.
            let body = function.body.as_ref().map(|body| hooks.lower(&bounded(body)));
            functions.functions.push(SpecFunction { params: Vec::new(), body, ..function.clone() });
        }
        hooks.declare(&mut functions);
        let (prepared, laws) = Default::default();
        Self { unit, functions, hooks, prepared, laws, spent: Cell::new(0), limit: Cell::new(0) }
    }

    pub fn records(&self) -> &'u Records {
        &self.unit.program.records
    }

    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// Sets how many steps may be taken from now on.
    pub fn allow(&self, steps: u64) {
        self.limit.set(self.spent().saturating_add(steps));
    }

    /// Says whether the steps were within the budget.
    pub fn spend(&self, steps: u64) -> bool {
        self.spent.set(self.spent().saturating_add(steps));
        self.spent() < self.limit.get()
    }

    /// For work that is not begun unless it fits the budget.
    pub fn spend_if_allowed(&self, steps: u64) -> bool {
        self.spent().saturating_add(steps) < self.limit.get() && self.spend(steps)
    }

    pub fn prepare(&self, term: &Term) -> Rc<Prepared> {
        let mut prepared = self.prepared.borrow_mut();
        let prepare = || {
            let mut is_collective = false;
            term.visit(&mut |term| {
                is_collective |= matches!(
                    term.kind(),
                    Kind::Bind(_) | Kind::App(Op::Sorted | Op::Distinct | Op::Call(..), _)
                );
            });
            Rc::new(Prepared {
                bounded: self.hooks.lower(&bounded(term)),
                free: term.free_vars(),
                is_collective,
            })
        };
        prepared.entry(term.clone()).or_insert_with(prepare).clone()
    }

    /// Whether each of the term's variables has a value.
    pub fn is_closed(&self, term: &Term, env: &Env) -> bool {
        match term.as_var() {
            Some(var) => env.get(var).is_some(),
            None => self.prepare(term).free.iter().all(|var| env.get(var).is_some()),
        }
    }

    pub fn eval(&self, term: &Term, env: &Env) -> Option<Rc<Value>> {
        if let Some(var) = term.as_var() {
            return env.get(var).cloned();
        }
        let prepared = self.prepare(term);
        let is_function = |var: &Var| matches!(var.sort, Sort::Function(_));
        if prepared.free.is_empty() || !prepared.free.iter().all(is_function) {
            return self.evaluate(&prepared.bounded, &prepared.free, env).map(Rc::new);
        }
        let key = (term.clone(), prepared.free.iter().map(|var| env.get(var).cloned()).collect());
        if let Some(value) = self.laws.borrow().get(&key) {
            return Some(value.clone());
        }
        let value = Rc::new(self.evaluate(&prepared.bounded, &prepared.free, env)?);
        self.laws.borrow_mut().insert(key, value.clone());
        Some(value)
    }

    fn evaluate(&self, term: &Term, free: &[Var], env: &Env) -> Option<Value> {
        let fuel = self.limit.get().saturating_sub(self.spent());
        let apply = |function: &Value, arguments: &[Value]| self.apply(function, arguments);
        let oracle = |op: &Op, operands: &[Value], _: &Sort| self.hooks.answer(op, operands, apply);
        let mut evaluator = Evaluator::new(&self.functions, fuel).with_oracle(&oracle);
        for var in free {
            env.get(var).into_iter().for_each(|value| evaluator.bind(var, Value::clone(value)));
        }
        let value = evaluator.eval(term);
        self.spend(fuel - evaluator.fuel());
        value.ok()
    }

    fn apply(&self, function: &Value, arguments: &[Value]) -> Option<Value> {
        match FunctionValue::of(function)? {
            FunctionValue::MadeUp(made_up) => made_up.apply(arguments),
            FunctionValue::Named(id) => {
                let SpecFunction { parameters, body, .. } = &self.functions.functions[id];
                let values = arguments.iter().cloned().map(Rc::new);
                let env = Env(parameters.iter().map(|var| var.id).zip(values).collect());
                // Spent before the call, so that a function which recurs through a value of itself ends.
                self.spend(4).then(|| self.evaluate(body.as_ref()?, parameters, &env))?
            }
        }
    }

    pub fn truth(&self, term: &Term, env: &Env) -> Option<bool> {
        if let Value::Bool(truth) = *self.eval(term, env)? { Some(truth) } else { None }
    }

    /// The members of an `each`'s domain, in order.
    pub fn members(&self, domain: &Domain, env: &Env) -> Option<Vec<Value>> {
        match domain {
            Domain::Range(low, high) => {
                let (low, high) = (self.int(low, env)?, self.int(high, env)?);
                let count = high.saturating_sub(low).max(0).try_into().ok()?;
                self.spend_if_allowed(count).then(|| (low..high).map(Value::int).collect())
            }
            Domain::Set(keys) => match &*self.eval(keys, env)? {
                Value::Set(set) => Some(set.iter().cloned().collect()),
                Value::Map(map) => Some(map.keys().cloned().collect()),
                _ => None,
            },
            Domain::All => None,
        }
    }

    pub fn int(&self, term: &Term, env: &Env) -> Option<i128> {
        if let Value::Int(number) = &*self.eval(term, env)? { number.try_into().ok() } else { None }
    }
}
