//! The values of the pure logic.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;
use num_rational::BigRational;

/// Equality is that of the logic.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    Int(BigInt),
    Rat(BigRational),
    Ptr {
        block: BigInt,
        offset: BigInt,
    },
    /// Of the sort `Opaque`, or of a sort parameter.
    Opaque(u64),
    Seq(Vec<Value>),
    Set(BTreeSet<Value>),
    /// Sorted.
    Bag(Vec<Value>),
    Map(BTreeMap<Value, Value>),
    Record(Vec<Value>),
    /// A constructor's index, and its fields.
    Data(u32, Vec<Value>),
}

/// Why a term has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum EvalError {
    #[error("the logic leaves the value open, as for an index out of range")]
    Unknown,
    #[error("a variable has no value")]
    Unbound,
    #[error("a quantifier ranges over a whole sort")]
    Unbounded,
    #[error("the evaluation is too long")]
    TooLong,
    #[error("an operand has the wrong sort")]
    IllSorted,
}

pub(super) type Result<T> = std::result::Result<T, EvalError>;

impl Value {
    pub fn int(value: impl Into<BigInt>) -> Value {
        Value::Int(value.into())
    }

    pub fn bag(mut elements: Vec<Value>) -> Value {
        elements.sort();
        Value::Bag(elements)
    }

    /// What it costs to copy the value and compute with it, where a small number costs 1.
    pub(super) fn weight(&self) -> usize {
        const ALLOCATION: usize = 8;
        let squared = |bits: u64| (1 + bits as usize / 64).saturating_pow(2);
        match self {
            Value::Bool(_) | Value::Ptr { .. } | Value::Opaque(_) => 1,
            Value::Int(value) => squared(value.bits()),
            Value::Rat(value) => squared(value.numer().bits() + value.denom().bits()),
            Value::Seq(parts) | Value::Bag(parts) | Value::Record(parts) | Value::Data(_, parts) => {
                ALLOCATION + parts.iter().map(Value::weight).sum::<usize>()
            }
            Value::Set(elements) => ALLOCATION + elements.iter().map(Value::weight).sum::<usize>(),
            Value::Map(entries) => {
                ALLOCATION + entries.iter().map(|(key, value)| key.weight() + value.weight()).sum::<usize>()
            }
        }
    }

    pub(super) fn truth(&self) -> Result<bool> {
        if let Value::Bool(value) = self { Ok(*value) } else { Err(EvalError::IllSorted) }
    }
}

#[cfg(test)]
mod tests {
    use super::{EvalError, Value};
    use crate::eval::Evaluator;
    use crate::{Sort, Specs, Var, VarId};

    #[test]
    fn reading_a_large_value_costs_fuel() {
        let (specs, var) = (Specs::default(), Var { id: VarId(0), name: "tree".into(), sort: Sort::Opaque });
        let read = |depth| {
            let mut evaluator = Evaluator::new(&specs, 100);
            let double = |tree: Value, _| Value::Data(1, vec![tree.clone(), tree]);
            evaluator.bind(&var, (0..depth).fold(Value::Data(0, Vec::new()), double));
            evaluator.eval(&var.term()).map(drop)
        };
        assert_eq!((read(3), read(12)), (Ok(()), Err(EvalError::TooLong)));
    }
}
