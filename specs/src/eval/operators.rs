//! What each operator gives for the values of its operands. `None` is a value that is left open.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::Value::{self, Bag, Bool, Data, Int, Map, Ptr, Rat, Record, Seq, Set};
use super::{EvalError, Evaluator, Result};
use crate::{Op, Sort};

impl Evaluator<'_> {
    pub(super) fn operator(&mut self, op: &Op, values: &[Value], sort: &Sort) -> Result<Option<Value>> {
        if is_open(op, values) {
            return Ok(None);
        }
        let value = match (op, values) {
            (Op::Shl, [Int(value), Int(count)]) => Int(value << self.spend(count)?),
            (Op::Shr, [Int(value), Int(count)]) => Int(value >> self.spend(count)?),
            (Op::Repeat, [value, Int(count)]) => {
                self.spend(&(count * (value.weight() / super::COPIES_PER_STEP)))?;
                Seq(vec![value.clone(); self.spend(count)?])
            }
            _ => (logic(op, values).or_else(|| arithmetic(op, values, sort)).or_else(|| data(op, values)))
                .or_else(|| sequence(op, values, sort).or_else(|| collection(op, values, sort)))
                .ok_or(EvalError::IllSorted)?,
        };
        match &value {
            Seq(all) | Bag(all) => self.spend(&all.len().into())?,
            Int(number) => self.spend(&(number.bits() / 64).into())?,
            _ => 0,
        };
        Ok(Some(value))
    }
}

fn is_open(op: &Op, values: &[Value]) -> bool {
    match (op, values) {
        (Op::Div | Op::Rem, [_, Int(divisor)]) => divisor.is_zero(),
        (Op::Div, [_, Rat(divisor)]) => divisor.is_zero(),
        (Op::Shl | Op::Shr, [_, Int(count)]) => count.is_negative(),
        (Op::Index, [Seq(all), Int(index)]) => index.to_usize().is_none_or(|index| index >= all.len()),
        (Op::Index, [Map(map), key]) => !map.contains_key(key),
        (Op::Select(constructor, _), [Data(index, _)]) => constructor.index != *index,
        _ => matches!(op, Op::Float(_)),
    }
}

fn are_different(values: &[Value]) -> bool {
    values.iter().collect::<BTreeSet<_>>().len() == values.len()
}

fn logic(op: &Op, values: &[Value]) -> Option<Value> {
    Some(Bool(match (op, values) {
        (Op::Not, [Bool(value)]) => !value,
        (Op::Eq, [left, right]) => left == right,
        (Op::AllDifferent, _) => are_different(values),
        (Op::Lt, [left, right]) => left < right,
        (Op::Le, [left, right]) => left <= right,
        _ => return None,
    }))
}

fn arithmetic(op: &Op, values: &[Value], sort: &Sort) -> Option<Value> {
    Some(match (op, values) {
        (Op::Add | Op::Mul, _) => {
            let neutral = BigInt::from(*op == Op::Mul);
            let neutral = if *sort == Sort::Rat { Rat(neutral.into()) } else { Int(neutral) };
            values.iter().try_fold(neutral, |so_far, next| match (op, so_far, next) {
                (Op::Add, Int(a), Int(b)) => Some(Int(a + b)),
                (Op::Add, Rat(a), Rat(b)) => Some(Rat(a + b)),
                (_, Int(a), Int(b)) => Some(Int(a * b)),
                (_, Rat(a), Rat(b)) => Some(Rat(a * b)),
                _ => None,
            })?
        }
        (Op::Div, [Int(a), Int(b)]) => Int(a / b),
        (Op::Div, [Rat(a), Rat(b)]) => Rat(a / b),
        (Op::Rem, [Int(a), Int(b)]) => Int(a % b),
        (Op::ToRat, [Int(a)]) => Rat(a.clone().into()),
        (Op::Wrap(int), [Int(a)]) => Value::int(int.wrap(a.mod_floor(&(BigInt::from(1) << 64)).to_i128()?)),
        (Op::BitAnd, [Int(a), Int(b)]) => Int(a & b),
        (Op::BitOr, [Int(a), Int(b)]) => Int(a | b),
        (Op::BitXor, [Int(a), Int(b)]) => Int(a ^ b),
        _ => return None,
    })
}

fn data(op: &Op, values: &[Value]) -> Option<Value> {
    let start = |block: u64| Ptr { block: block.into(), offset: BigInt::ZERO };
    Some(match (op, values) {
        (Op::Null, []) => start(0),
        (Op::Global(id), []) => start(2 * u64::from(id.0) + 1),
        (Op::Function(id), []) => start(2 * u64::from(id.0) + 2),
        (Op::PtrAdd { size, .. }, [Ptr { block, offset }, Int(index)]) => {
            Ptr { block: block.clone(), offset: offset + index * size }
        }
        (Op::FieldPtr { offset: step, .. }, [Ptr { block, offset }]) => {
            Ptr { block: block.clone(), offset: offset + step }
        }
        (Op::Decay(_), [pointer]) => pointer.clone(),
        (Op::Block, [Ptr { block, .. }]) => Int(block.clone()),
        (Op::Offset, [Ptr { offset, .. }]) => Int(offset.clone()),
        (Op::Record, _) => Record(values.to_vec()),
        (Op::Field(index), [Record(fields)]) | (Op::Select(_, index), [Data(_, fields)]) => {
            fields.get(*index as usize)?.clone()
        }
        (Op::WithField(index), [Record(fields), value]) => Record(replaced(fields, &(*index).into(), value)),
        (Op::Construct(constructor), _) => Data(constructor.index, values.to_vec()),
        (Op::Is(constructor), [Data(index, _)]) => Bool(constructor.index == *index),
        _ => return None,
    })
}

fn indexed(all: &[Value]) -> impl Iterator<Item = (BigInt, Value)> {
    all.iter().enumerate().map(|(index, value)| (index.into(), value.clone()))
}

fn replaced(all: &[Value], index: &BigInt, new: &Value) -> Vec<Value> {
    indexed(all).map(|(at, old)| if at == *index { new.clone() } else { old }).collect()
}

fn sequence(op: &Op, values: &[Value], sort: &Sort) -> Option<Value> {
    Some(match (op, values) {
        (Op::SeqLit, _) => Seq(values.to_vec()),
        (Op::Concat, _) => {
            let parts = values.iter().map(|part| if let Seq(all) = part { Some(&all[..]) } else { None });
            Seq(parts.collect::<Option<Vec<_>>>()?.concat())
        }
        (Op::Len, [Seq(all)]) => Value::int(all.len()),
        (Op::Index, [Seq(all), Int(index)]) => all.get(index.to_usize()?)?.clone(),
        (Op::Slice, [Seq(all), Int(low), Int(high)]) => {
            Seq(indexed(all).filter(|(at, _)| low <= at && at < high).map(|(_, value)| value).collect())
        }
        (Op::Update, [Seq(all), Int(index), value]) => Seq(replaced(all, index, value)),
        (Op::Rev, [Seq(all)]) => Seq(all.iter().rev().cloned().collect()),
        (Op::Sum, [Seq(all)]) => arithmetic(&Op::Add, all, sort)?,
        (Op::Sorted, [Seq(all)]) => Bool(all.is_sorted()),
        (Op::Distinct, [Seq(all)]) => Bool(are_different(all)),
        (Op::Perm, [Seq(left), Seq(right)]) => Bool(Value::bag(left.clone()) == Value::bag(right.clone())),
        (Op::SetOf, [Seq(all)]) => Set(all.iter().cloned().collect()),
        (Op::BagOf, [Seq(all)]) => Value::bag(all.clone()),
        _ => return None,
    })
}

fn collection(op: &Op, values: &[Value], sort: &Sort) -> Option<Value> {
    Some(match (op, values) {
        (Op::Empty, []) => match sort {
            Sort::Set(_) => Set([].into()),
            Sort::Bag(_) => Bag(Vec::new()),
            _ => Map([].into()),
        },
        (Op::Member, [value, Seq(all) | Bag(all)]) => Bool(all.contains(value)),
        (Op::Member, [value, Set(set)]) => Bool(set.contains(value)),
        (Op::Member, [key, Map(map)]) => Bool(map.contains_key(key)),
        (Op::Index, [Map(map), key]) => map.get(key)?.clone(),
        (Op::Index, [Bag(all), value]) => Value::int(all.iter().filter(|it| *it == value).count()),
        (Op::Update, [Map(map), key, value]) => {
            Map(map.clone().into_iter().chain([(key.clone(), value.clone())]).collect())
        }
        (Op::Insert, [Set(set), value]) => Set(set.iter().chain([value]).cloned().collect()),
        (Op::Insert, [Bag(all), value]) => Value::bag(all.iter().chain([value]).cloned().collect()),
        (Op::Remove, [Set(set), value]) => Set(set.iter().filter(|it| *it != value).cloned().collect()),
        (Op::Remove, [Map(map), key]) => Map(map.clone().into_iter().filter(|(it, _)| it != key).collect()),
        (Op::Remove, [Bag(all), value]) => {
            let first = all.iter().position(|it| it == value).map(BigInt::from);
            Bag(indexed(all).filter(|(at, _)| Some(at) != first.as_ref()).map(|(_, it)| it).collect())
        }
        (Op::Union, [Set(left), Set(right)]) => Set(left | right),
        (Op::Union, [Bag(left), Bag(right)]) => Value::bag([&left[..], right].concat()),
        (Op::Union, [Map(left), Map(right)]) => Map(left.clone().into_iter().chain(right.clone()).collect()),
        (Op::Difference, [Set(left), Set(right)]) => Set(left - right),
        (Op::Difference, [Map(map), Set(keys)]) => {
            Map(map.clone().into_iter().filter(|(key, _)| !keys.contains(key)).collect())
        }
        (Op::Dom, [Map(map)]) => Set(map.keys().cloned().collect()),
        (Op::Size, [Set(set)]) => Value::int(set.len()),
        (Op::Size, [Bag(all)]) => Value::int(all.len()),
        (Op::Size, [Map(map)]) => Value::int(map.len()),
        _ => return None,
    })
}
