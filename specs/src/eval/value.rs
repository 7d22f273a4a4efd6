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

    pub(super) fn truth(&self) -> Result<bool> {
        if let Value::Bool(value) = self { Ok(*value) } else { Err(EvalError::IllSorted) }
    }
}
