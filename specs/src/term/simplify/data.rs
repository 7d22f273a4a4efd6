//! Rules for pointers, records and datatypes.

use super::operands;
use crate::{ConstructorId, Op, Sort, Term};

pub(super) fn pointer_add(op: &Op, pointer: &Term, index: &Term) -> Option<Term> {
    if *index == Term::int(0) {
        return Some(pointer.clone());
    }
    let inner = operands(pointer, op)?;
    Some(Term::app(op.clone(), vec![inner[0].clone(), inner[1].plus(index)], Sort::Ptr))
}

/// The pointer that `pointer` is a step from, and the step's length in bytes.
fn step(pointer: &Term) -> Option<(&Term, Term)> {
    match pointer.as_app()? {
        (Op::PtrAdd { size, .. }, [base, index]) => Some((base, index.times(&Term::int(*size)))),
        (Op::FieldPtr { offset, .. }, [base]) => Some((base, Term::int(*offset))),
        (Op::Decay(_), [base]) => Some((base, Term::int(0))),
        _ => None,
    }
}

fn root(pointer: &Term) -> &Term {
    match pointer.as_app() {
        Some((Op::PtrAdd { .. } | Op::FieldPtr { .. } | Op::Decay(_), operands)) => root(&operands[0]),
        _ => pointer,
    }
}

/// Whether it is the start of a block that no other such term names.
fn is_named_block(pointer: &Term) -> bool {
    matches!(pointer.as_app(), Some((Op::Null | Op::Global(_) | Op::Function(_), _)))
}

pub(super) fn block(pointer: &Term) -> Option<Term> {
    match root(pointer) {
        root if operands(root, &Op::Null).is_some() => Some(Term::int(0)),
        root => (root != pointer).then(|| root.block()),
    }
}

pub(super) fn offset(pointer: &Term) -> Option<Term> {
    if is_named_block(pointer) {
        return Some(Term::int(0));
    }
    step(pointer).map(|(base, bytes)| base.offset().plus(&bytes))
}

pub(super) fn same_pointer(left: &Term, right: &Term) -> Option<Term> {
    if root(left) != root(right) {
        return (is_named_block(root(left)) && is_named_block(root(right))).then(|| Term::bool(false));
    }
    if let (Some((op @ Op::PtrAdd { size: 1.., .. }, [base, i])), Some((other, [same, j]))) =
        (left.as_app(), right.as_app())
        && (op, base) == (other, same)
    {
        return Some(i.equals(j));
    }
    Some(left.offset().equals(&right.offset())).filter(|decided| decided.as_bool().is_some())
}

/// `{r.0, r.1, ...}` is `r`.
pub(super) fn record(fields: &[Term], sort: &Sort) -> Option<Term> {
    let source = &operands(fields.first()?, &Op::Field(0))?[0];
    let is_copied = |(index, field)| operands(field, &Op::Field(index)).is_some_and(|of| of[0] == *source);
    (source.sort() == sort && (0..).zip(fields).all(is_copied)).then(|| source.clone())
}

pub(super) fn field(index: u32, record: &Term) -> Option<Term> {
    match record.as_app()? {
        (Op::Record, fields) => Some(fields[index as usize].clone()),
        (Op::WithField(written), [_, value]) if *written == index => Some(value.clone()),
        (Op::WithField(_), [older, _]) => Some(older.field(index)),
        _ => None,
    }
}

pub(super) fn with_field(index: u32, record: &Term, value: &Term) -> Option<Term> {
    if record.field(index) == *value {
        return Some(record.clone());
    }
    match record.as_app()? {
        (Op::Record, fields) => {
            let mut fields = fields.to_vec();
            fields[index as usize] = value.clone();
            Some(Term::app(Op::Record, fields, record.sort().clone()))
        }
        (Op::WithField(written), [older, _]) if *written == index => Some(older.with_field(index, value)),
        _ => None,
    }
}

pub(super) fn is(constructor: ConstructorId, value: &Term) -> Option<Term> {
    let test = |value: &Term| match value.as_app()? {
        (Op::Construct(built), _) => Some(Term::bool(*built == constructor)),
        _ => None,
    };
    match operands(value, &Op::Ite) {
        Some([condition, then, otherwise]) => Some(condition.ite(&test(then)?, &test(otherwise)?)),
        _ => test(value),
    }
}
