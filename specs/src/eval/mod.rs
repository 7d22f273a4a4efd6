//! A plain evaluator for terms. It is the reference for the simplifier and the prover, so it shares
//! no code with them.

mod operators;
mod value;

use num_bigint::BigInt;
use value::Result;
pub use value::{EvalError, Value};

use crate::{Binder, Binding, Domain, Kind, Op, Sort, Specs, Subst, Term, Var, VarId};

/// Calls may nest this deeply.
const MOST_CALLS: u32 = 200;

/// Copying a value of this weight costs a step. So no value grows faster than the fuel is spent.
const COPIES_PER_STEP: usize = 32;

/// Picks the value, of the given sort, that the logic leaves open for an operator and its operands.
/// It must pick the same each time.
pub type Oracle<'o> = &'o dyn Fn(&Op, &[Value], &Sort) -> Option<Value>;

pub struct Evaluator<'s> {
    specs: &'s Specs,
    oracle: Oracle<'s>,
    /// Innermost last.
    bindings: Vec<(VarId, Value)>,
    /// Steps left. Making an element of a collection is one.
    fuel: u64,
    calls: u32,
}

impl<'s> Evaluator<'s> {
    /// An evaluator for which open values are `EvalError::Unknown`.
    pub fn new(specs: &'s Specs, fuel: u64) -> Self {
        Self { specs, oracle: &|_, _, _| None, bindings: Vec::new(), fuel, calls: 0 }
    }

    #[must_use]
    pub fn with_oracle(self, oracle: Oracle<'s>) -> Self {
        Self { oracle, ..self }
    }

    pub fn bind(&mut self, var: &Var, value: Value) {
        self.bindings.push((var.id, value));
    }

    /// The steps that are left.
    pub fn fuel(&self) -> u64 {
        self.fuel
    }

    pub fn eval(&mut self, term: &Term) -> Result<Value> {
        self.spend(&BigInt::from(1))?;
        match term.kind() {
            Kind::Bool(value) => Ok(Value::Bool(*value)),
            Kind::Int(value) => Ok(Value::Int(value.clone())),
            Kind::Rat(value) => Ok(Value::Rat(value.clone())),
            Kind::Var(var) => {
                let value = self.value_of(var).ok_or(EvalError::Unbound)?.clone();
                self.spend(&(value.weight() / COPIES_PER_STEP).into())?;
                Ok(value)
            }
            Kind::App(op, operands) => self.application(op, operands, term.sort()),
            Kind::Bind(binding) => self.binding(binding),
        }
    }

    fn value_of(&self, var: &Var) -> Option<&Value> {
        self.bindings.iter().rev().find(|(id, _)| *id == var.id).map(|(_, value)| value)
    }

    /// `s[i]` for two variables, with no copy of the sequence.
    fn element(&self, sequence: &Term, index: &Term) -> Option<Value> {
        match (self.value_of(sequence.as_var()?)?, self.value_of(index.as_var()?)?) {
            (Value::Seq(all), Value::Int(index)) => all.get(usize::try_from(index).ok()?).cloned(),
            _ => None,
        }
    }

    /// Takes `steps` off the fuel, and gives them back as a count.
    fn spend(&mut self, steps: &BigInt) -> Result<usize> {
        let steps = u32::try_from(steps.max(&BigInt::ZERO)).map_err(|_| EvalError::TooLong)?;
        self.fuel = self.fuel.checked_sub(steps.into()).ok_or(EvalError::TooLong)?;
        Ok(steps as usize)
    }

    fn application(&mut self, op: &Op, operands: &[Term], sort: &Sort) -> Result<Value> {
        match (op, operands) {
            (Op::And | Op::Or, _) => {
                // One operand may decide, even if another has no value.
                let mut undecided = Ok(Value::Bool(*op == Op::And));
                for operand in operands {
                    match self.eval(operand).and_then(|value| value.truth()) {
                        Ok(truth) if truth == (*op == Op::Or) => return Ok(Value::Bool(truth)),
                        Ok(_) => {}
                        Err(error) => undecided = undecided.and(Err(error)),
                    }
                }
                return undecided;
            }
            (Op::Implies, [premise, conclusion]) => {
                return if self.eval(premise)?.truth()? {
                    self.eval(conclusion)
                } else {
                    Ok(Value::Bool(true))
                };
            }
            (Op::Ite, [condition, then, otherwise]) => {
                let branch = if self.eval(condition)?.truth()? { then } else { otherwise };
                return self.eval(branch);
            }
            (Op::Index, [sequence, index]) => {
                if let Some(element) = self.element(sequence, index) {
                    return self.spend(&2.into()).map(|_| element);
                }
            }
            _ => {}
        }
        let values = operands.iter().map(|operand| self.eval(operand)).collect::<Result<Vec<_>>>()?;
        let known = match op {
            Op::Call(id, sorts) => {
                let function = self.specs.functions.get(*id).ok_or(EvalError::Unbound)?;
                let instance = |body: &Term| match function.params.is_empty() {
                    true => body.clone(),
                    false => Subst::of_sorts(&function.params, sorts).term(body),
                };
                let body = function.body.as_ref().map(instance);
                body.map(|body| self.call(&function.parameters, &values, &body)).transpose()?
            }
            _ => self.operator(op, &values, sort)?,
        };
        known.or_else(|| (self.oracle)(op, &values, sort)).ok_or(EvalError::Unknown)
    }

    fn call(&mut self, parameters: &[Var], arguments: &[Value], body: &Term) -> Result<Value> {
        if self.calls >= MOST_CALLS {
            return Err(EvalError::TooLong);
        }
        let own = parameters.iter().map(|var| var.id).zip(arguments.iter().cloned()).collect();
        let outer = std::mem::replace(&mut self.bindings, own);
        self.calls += 1;
        let result = self.eval(body);
        self.calls -= 1;
        self.bindings = outer;
        result
    }

    fn binding(&mut self, Binding { binder, var, domain, body }: &Binding) -> Result<Value> {
        let mut results = Vec::new();
        for value in self.domain(domain, &var.sort)? {
            self.bind(var, value.clone());
            let result = self.eval(body);
            self.bindings.pop();
            match (binder, result?) {
                (Binder::Forall, found @ Value::Bool(false))
                | (Binder::Exists, found @ Value::Bool(true)) => {
                    return Ok(found);
                }
                (_, result) => results.push((value, result)),
            }
        }
        Ok(match (binder, domain) {
            (Binder::Collect, Domain::Set(_)) => Value::Map(results.into_iter().collect()),
            (Binder::Collect, _) => Value::Seq(results.into_iter().map(|(_, result)| result).collect()),
            _ => Value::Bool(*binder == Binder::Forall),
        })
    }

    fn domain(&mut self, domain: &Domain, sort: &Sort) -> Result<Vec<Value>> {
        let bounds = domain.terms().into_iter().map(|bound| self.eval(bound)).collect::<Result<Vec<_>>>()?;
        match &bounds[..] {
            [] if *sort == Sort::Bool => Ok(vec![Value::Bool(false), Value::Bool(true)]),
            [] => Err(EvalError::Unbounded),
            [Value::Int(low), Value::Int(high)] => {
                Ok((0..self.spend(&(high - low))?).map(|step| Value::Int(low + step)).collect())
            }
            [Value::Set(set)] => Ok(set.iter().cloned().collect()),
            [Value::Map(map)] => Ok(map.keys().cloned().collect()),
            [Value::Seq(all) | Value::Bag(all)] => Ok(all.clone()),
            _ => Err(EvalError::IllSorted),
        }
    }
}
