//! C's values as terms. A value of C's `bool` is a term of sort `bool`; of any other integer type, of sort `int`.

use sepal_memmodel::ctype::{CType, Field, IntType, Records};
use sepal_memmodel::ir::CompareOp;
use sepal_memmodel::survey::has_union;

use crate::{Op, Sort, Term, Var};

/// Makes a variable that nothing else has, from its name and its sort.
pub type Fresh<'f> = &'f dyn Fn(&str, Sort) -> Var;

/// That `value` is a value of the C type.
pub fn in_range(ty: &CType, value: &Term, records: &Records, fresh: Fresh) -> Term {
    match ty {
        CType::Int(int) if *int != IntType::Bool => value.fits(*int),
        CType::Array(element, length) => {
            let (key, length) = (fresh("k", Sort::Int), Term::int(length.unwrap_or(0)));
            let each = in_range(element, &value.at(&key.term()), records, fresh);
            value.length().equals(&length).and(&each.for_each(key, Term::int(0), length))
        }
        CType::Record(record) if !records[*record].is_union => Term::all(
            records
                .fields(*record)
                .map(|(id, field)| in_range(&field.ty, &value.field(id.index), records, fresh)),
        ),
        _ => Term::bool(true),
    }
}

/// The value whose every byte is zero. Nothing is known of that of a union.
pub fn zero_of(ty: &CType, records: &Records, fresh: Fresh) -> Term {
    match ty {
        CType::Void => Term::unit(),
        CType::Int(IntType::Bool) => Term::bool(false),
        CType::Int(_) => Term::int(0),
        CType::Pointer(_) | CType::Function(_) => Term::null(),
        CType::Float(_) => Term::app(Op::Float(0), vec![], Sort::Opaque),
        CType::Array(element, length) => {
            zero_of(element, records, fresh).repeated(&Term::int(length.unwrap_or(0)))
        }
        CType::Record(record) if !records[*record].is_union => {
            let fields =
                records.fields(*record).map(|(_, field)| zero_of(&field.ty, records, fresh)).collect();
            Term::app(Op::Record, fields, Sort::of(ty, records))
        }
        CType::Record(_) | CType::Unmodelled { .. } => fresh("_", Sort::Opaque).term(),
    }
}

/// That a bit-field can hold the value. Any other field can.
pub fn fits_field(field: &Field, value: &Term) -> Term {
    bit_range(field).map_or(Term::bool(true), |(low, count)| value.lies_in(&low, &low.plus(&count)))
}

/// The low bits of a value, as a bit-field of numbers keeps them. Absent for any other field.
pub fn truncated(field: &Field, value: &Term) -> Option<Term> {
    let (low, count) = bit_range(field)?;
    Some(Term::app(Op::BitAnd, vec![value.minus(&low), count.minus(&Term::int(1))], Sort::Int).plus(&low))
}

/// The least value of a bit-field of numbers, and how many it has.
fn bit_range(field: &Field) -> Option<(Term, Term)> {
    let (CType::Int(int), count) = (&field.ty, 1i128 << field.bits?.width) else { return None };
    (*int != IntType::Bool)
        .then(|| (Term::int(if int.is_signed() { -count / 2 } else { 0 }), Term::int(count)))
}

pub fn is_nonzero(value: &Term) -> Term {
    match value.sort() {
        Sort::Bool => value.clone(),
        Sort::Ptr => value.differs(&Term::null()),
        _ => value.differs(&Term::int(0)),
    }
}

pub fn as_integer(value: &Term) -> Term {
    if *value.sort() == Sort::Bool { value.ite(&Term::int(1), &Term::int(0)) } else { value.clone() }
}

pub fn compare(op: CompareOp, a: &Term, b: &Term) -> Term {
    match op {
        CompareOp::Equal => a.equals(b),
        CompareOp::NotEqual => a.differs(b),
        CompareOp::Less => a.below(b),
        CompareOp::LessEqual => a.at_most(b),
        CompareOp::Greater => b.below(a),
        CompareOp::GreaterEqual => b.at_most(a),
    }
}

/// The value whose every byte is `byte`, if the type is sure to have one.
pub fn filled_with(ty: &CType, byte: &Term) -> Option<Term> {
    match ty {
        CType::Int(int) if *int != IntType::Bool => {
            let ones = (0..int.size()).fold(0u64, |ones, _| ones << 8 | 1);
            Some(byte.times(&Term::int(ones)).wrapped(*int))
        }
        CType::Array(element, Some(length)) => {
            Some(filled_with(element, byte)?.repeated(&Term::int(*length)))
        }
        _ => None,
    }
}

/// That the first difference between two runs of `count` characters, read as `unsigned char`s, gives the sign of `result`.
pub fn orders_bytes(result: &Term, runs: [&Term; 2], count: &Term, fresh: Fresh) -> Term {
    let (zero, at, key) = (Term::int(0), fresh("difference", Sort::Int).term(), fresh("k", Sort::Int));
    let bytes = |index: &Term| runs.map(|values| values.at(index).wrapped(IntType::UChar));
    let ([a, b], [x, y]) = (bytes(&at), bytes(&key.term()));
    Term::all([
        at.lies_between(&zero, count),
        x.equals(&y).for_each(key, zero.clone(), at.clone()),
        result.is_zero().equals(&at.equals(count)),
        result.below(&zero).implies(&a.below(&b)),
        zero.below(result).implies(&b.below(&a)),
    ])
}

/// One step into a struct or an array.
#[derive(Clone, Copy)]
pub enum Component {
    Field(u32),
    Element(u64),
}

impl Component {
    pub fn of(self, whole: &Term) -> Term {
        match self {
            Component::Field(index) => whole.field(index),
            Component::Element(index) => whole.at(&Term::int(index)),
        }
    }

    pub fn replaced(self, whole: &Term, part: &Term) -> Term {
        match self {
            Component::Field(index) => whole.with_field(index, part),
            Component::Element(index) => whole.updated(&Term::int(index), part),
        }
    }
}

/// The fields or elements of the object at `address` that are unions or have one inside, with their addresses and types.
pub fn union_components(address: &Term, ty: &CType, records: &Records) -> Vec<(Component, Term, CType)> {
    match ty {
        CType::Record(record) if !records[*record].is_union => records
            .fields(*record)
            .filter(|(_, field)| has_union(&field.ty, records))
            .map(|(id, field)| {
                (Component::Field(id.index), address.field_pointer(id, records), field.ty.clone())
            })
            .collect(),
        CType::Array(element, Some(length)) if has_union(ty, records) => {
            let at = |index| address.decayed(ty).advanced(&Term::int(index), element, records);
            (0..*length).map(|index| (Component::Element(index), at(index), (**element).clone())).collect()
        }
        _ => Vec::new(),
    }
}

/// That two runs of bytes, each a start and a length, don't overlap.
pub fn are_apart((p, first): (&Term, u64), (q, second): (&Term, u64)) -> Term {
    let ends_before = |p: &Term, size, q: &Term| p.offset().plus(&Term::int(size)).at_most(&q.offset());
    Term::any([p.block().differs(&q.block()), ends_before(p, first, q), ends_before(q, second, p)])
}
