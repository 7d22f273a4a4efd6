//! Pointers, records and datatypes.

use rustc_hash::FxHashMap;
use sepal_specs::{ConstructorId, Op, Sort, Specs, Term};

use super::Laws;
use crate::symbols::{Symbol, is_composite, is_index, is_natural, raw, same, zero};

pub fn add(term: &Term, op: &Op, arguments: &[Term], specs: &Specs, laws: &mut Laws) {
    let laws = &mut laws.silent;
    match (op, arguments) {
        (Op::Null | Op::PtrAdd { .. } | Op::FieldPtr { .. } | Op::Decay(_), _) => {
            laws.extend(coordinates(term))
        }
        (Op::Global(id), _) => laws.extend(named_block(term, 2 * u64::from(id.0))),
        (Op::Function(id), _) => laws.extend(named_block(term, 2 * u64::from(id.0) + 1)),
        (Op::Eq, [left, right]) if *left.sort() == Sort::Ptr => {
            laws.push(
                left.block().equals(&right.block()).and(&left.offset().equals(&right.offset())).implies(term),
            );
        }
        (Op::AllDifferent, [first, ..]) if *first.sort() == Sort::Ptr => {
            // Neighbours in one block are enough for the usual `&a[i]` against `&a[j]`.
            let mut latest = FxHashMap::default();
            for pointer in arguments {
                laws.extend(
                    latest
                        .insert(pointer.block(), pointer)
                        .map(|other| term.implies(&other.differs(pointer))),
                );
            }
        }
        (Op::Record | Op::WithField(_), _) => {
            let Sort::Record(fields) = term.sort() else { return };
            let law = |(index, (_, sort)): (u32, &(_, Sort))| {
                same(&raw(Op::Field(index), &[term], sort.clone()), &term.field(index))
            };
            laws.extend((0..).zip(fields.iter()).map(law));
        }
        (Op::Construct(constructor), _) => {
            laws.push(same(&tag(term), &Term::int(constructor.index)));
            let law = |(index, field): (u32, &Term)| {
                same(&raw(Op::Select(*constructor, index), &[term], field.sort().clone()), field)
            };
            laws.extend((0..).zip(arguments).map(law));
        }
        (Op::Is(constructor), [value]) => {
            laws.push(same(term, &same(&tag(value), &Term::int(constructor.index))));
            let rebuilt = Term::app(
                Op::Construct(*constructor),
                fields(*constructor, value, specs),
                value.sort().clone(),
            );
            laws.push(term.implies(&same(value, &rebuilt)));
        }
        (_, [value]) if Symbol::of(op) == Some(Symbol::Tag) => {
            laws.push(is_natural(term).and(&term.below(&Term::int(constructors(value, specs).count()))));
        }
        (_, [value]) if Symbol::of(op) == Some(Symbol::Rank) => {
            laws.push(is_natural(term));
            laws.extend(rank_of_part(term, value));
        }
        _ => {}
    }
}

fn coordinates(pointer: &Term) -> [Term; 2] {
    [
        same(&raw(Op::Block, &[pointer], Sort::Int), &pointer.block()),
        same(&raw(Op::Offset, &[pointer], Sort::Int), &pointer.offset()),
    ]
}

fn named_block(pointer: &Term, owner: u64) -> [Term; 3] {
    [
        same(&raw(Op::Offset, &[pointer], Sort::Int), &zero()),
        pointer.block().differs(&zero()),
        Symbol::Owner.apply(&[&pointer.block()], Sort::Int).equals(&Term::int(owner)),
    ]
}

fn tag(value: &Term) -> Term {
    Symbol::Tag.apply(&[value], Sort::Int)
}

fn constructors(value: &Term, specs: &Specs) -> impl Iterator<Item = ConstructorId> + use<> {
    let datatype = if let Sort::Data(id, _) = value.sort() { Some(*id) } else { None };
    let count = datatype.map_or(0, |id| specs.datatypes[id].constructors.len() as u32);
    datatype
        .into_iter()
        .flat_map(move |datatype| (0..count).map(move |index| ConstructorId { datatype, index }))
}

fn fields(constructor: ConstructorId, value: &Term, specs: &Specs) -> Vec<Term> {
    let count = specs.constructor(constructor).fields.len() as u32;
    (0..count).map(|index| specs.select(constructor, index, value)).collect()
}

/// Where two different records or datatype values differ.
pub fn mismatch(left: &Term, right: &Term, specs: &Specs) -> Term {
    if let Sort::Record(fields) = left.sort() {
        return Term::any(
            (0..fields.len() as u32).map(|index| left.field(index).differs(&right.field(index))),
        );
    }
    Term::all(constructors(left, specs).map(|constructor| {
        let pairs = fields(constructor, left, specs).into_iter().zip(fields(constructor, right, specs));
        let differ = Term::any(pairs.map(|(this, that)| this.differs(&that)));
        left.is(constructor).and(&right.is(constructor)).implies(&differ)
    }))
}

/// One more than the sum of the ranks of the parts, where a scalar's is 1.
pub fn rank(value: &Term) -> Term {
    Symbol::Rank.apply(&[value], Sort::Int)
}

fn rank_of_part(own: &Term, value: &Term) -> Option<Term> {
    let inside = |whole: &Term| own.below(&rank(whole));
    match value.as_app()? {
        (Op::Select(constructor, _), [whole]) => Some(whole.is(*constructor).implies(&inside(whole))),
        (Op::Field(_), [whole]) => Some(inside(whole)),
        (Op::Index, [whole, key]) => match whole.sort() {
            Sort::Seq(_) => Some(is_index(key, whole).implies(&inside(whole))),
            Sort::Map(..) => Some(key.member_of(whole).implies(&inside(whole))),
            _ => None,
        },
        (Op::Slice, [whole, ..]) => {
            Some(value.length().below(&whole.length()).ite(&inside(whole), &own.at_most(&rank(whole))))
        }
        (Op::Ite, [condition, then, otherwise]) => {
            Some(own.equals(&condition.ite(&rank(then), &rank(otherwise))))
        }
        (Op::Construct(_), parts) => {
            let parts = parts.iter().filter(|part| is_composite(part.sort()));
            Some(parts.fold(zero(), |total, part| total.plus(&rank(part))).below(own))
        }
        _ => None,
    }
}

pub fn deferred(term: &Term, op: &Op, arguments: &[Term]) -> Vec<(u32, Term)> {
    match op {
        // No value contains itself.
        Op::Construct(_) if arguments.iter().any(|field| field.sort() == term.sort()) => {
            vec![(12, is_natural(&rank(term)))]
        }
        Op::AllDifferent if is_composite(arguments[0].sort()) => {
            let pairs = arguments
                .iter()
                .enumerate()
                .flat_map(|(at, left)| arguments[..at].iter().map(|right| left.differs(right)));
            vec![(2, same(term, &Term::all(pairs)))]
        }
        _ => Vec::new(),
    }
}
