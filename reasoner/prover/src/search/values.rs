//! What terms are worth in the solver's last model, or in none.

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;
use sepal_specs::{Kind, Op, Sort, Term};

use crate::ground::Ground;
use crate::smt::Reading;
use crate::symbols::{is_product, parts};

/// Terms with one value are taken to be equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Bool(bool),
    Int(i128),
    Other(u32),
    /// The model has not seen the term. It shares this number only with congruent terms.
    Open(usize),
}

impl Value {
    pub fn as_bool(self) -> Option<bool> {
        if let Value::Bool(value) = self { Some(value) } else { None }
    }

    pub fn as_int(self) -> Option<i128> {
        if let Value::Int(value) = self { Some(value) } else { None }
    }
}

/// An application, with its operands replaced by their values.
pub type Signature = (Op, Vec<Value>, Sort);

#[derive(Default)]
pub struct Values {
    has_model: bool,
    known: FxHashMap<Term, Value>,
    signatures: FxHashMap<Signature, Value>,
    opened: usize,
}

impl Values {
    pub fn of_model() -> Values {
        Values { has_model: true, ..Values::default() }
    }

    /// Without a model, the two sides of each of these equations are taken to be equal.
    pub fn of_equations<'e>(equations: impl Iterator<Item = &'e [Term]>) -> Values {
        let mut values = Values::default();
        for sides in equations {
            match (values.known.get(&sides[0]).copied(), values.known.get(&sides[1]).copied()) {
                (Some(kept), Some(merged)) => {
                    values
                        .known
                        .values_mut()
                        .filter(|value| **value == merged)
                        .for_each(|value| *value = kept);
                }
                (left, right) => {
                    let shared = left.or(right).unwrap_or_else(|| values.open());
                    values.known.extend(sides.iter().map(|side| (side.clone(), shared)));
                }
            }
        }
        values
    }

    pub fn has_model(&self) -> bool {
        self.has_model
    }

    fn open(&mut self) -> Value {
        self.opened += 1;
        Value::Open(self.opened)
    }

    pub fn signature(&mut self, term: &Term, ground: &mut Ground) -> Option<Signature> {
        let op = term.as_app()?.0.clone();
        Some((op, parts(term).iter().map(|part| self.of(part, ground)).collect(), term.sort().clone()))
    }

    pub fn of(&mut self, term: &Term, ground: &mut Ground) -> Value {
        if let Some(value) = self.known.get(term) {
            return *value;
        }
        let value = self.compute(term, ground).unwrap_or_else(|| self.look_up(term, ground));
        self.known.insert(term.clone(), value);
        value
    }

    fn look_up(&mut self, term: &Term, ground: &mut Ground) -> Value {
        let read = match if self.has_model { ground.read(term) } else { Reading::Open } {
            Reading::Bool(value) => Some(Value::Bool(value)),
            Reading::Int(value) => Some(Value::Int(value)),
            Reading::Other(id) => Some(Value::Other(id)),
            Reading::Open => None,
        };
        let Some(signature) = self.signature(term, ground) else {
            return read.unwrap_or_else(|| self.open());
        };
        let value = read.or_else(|| self.signatures.get(&signature).copied()).unwrap_or_else(|| self.open());
        self.signatures.insert(signature, value);
        value
    }

    /// Logic and linear arithmetic are cheaper to work out than to ask for.
    fn compute(&mut self, term: &Term, ground: &mut Ground) -> Option<Value> {
        let (op, arguments) = match term.kind() {
            Kind::Bool(value) => return Some(Value::Bool(*value)),
            Kind::Int(value) => return value.to_i128().map(Value::Int),
            Kind::App(op, _) => (op, parts(term)),
            _ => return None,
        };
        let mut of = |term: &Term| self.of(term, ground);
        let truth = match (op, &arguments[..]) {
            (Op::Not, [operand]) => !of(operand).as_bool()?,
            (Op::And | Op::Or, operands) => {
                junction(*op == Op::Or, operands.iter().map(|operand| of(operand).as_bool()))?
            }
            (Op::Implies, [premise, conclusion]) => match of(premise).as_bool() {
                Some(false) => true,
                premise => junction(true, [premise.map(|_| false), of(conclusion).as_bool()].into_iter())?,
            },
            (Op::Ite, [condition, then, otherwise]) => {
                let branch = if of(condition).as_bool()? { then } else { otherwise };
                return Some(of(branch));
            }
            (Op::Eq, [left, right]) => match (of(left), of(right)) {
                (left, right) if left == right && self.has_model => true,
                (Value::Open(_), _) | (_, Value::Open(_)) => return None,
                _ if *left.sort() == Sort::Rat => return None,
                (left, right) => left == right,
            },
            (Op::Lt, [left, right]) => of(left).as_int()? < of(right).as_int()?,
            (Op::Le, [left, right]) => of(left).as_int()? <= of(right).as_int()?,
            (Op::Add, operands) => {
                let add = |total: i128, operand| total.checked_add(of(operand).as_int()?);
                return operands.iter().try_fold(0, add).map(Value::Int);
            }
            (Op::Mul, [factor, rest]) if !is_product(term) => {
                return of(factor).as_int()?.checked_mul(of(rest).as_int()?).map(Value::Int);
            }
            _ => return None,
        };
        Some(Value::Bool(truth))
    }
}

/// One operand with the value `decisive` settles it.
fn junction(decisive: bool, operands: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(!decisive);
    for operand in operands {
        match operand {
            Some(value) if value == decisive => return operand,
            Some(_) => {}
            None => result = None,
        }
    }
    result
}
