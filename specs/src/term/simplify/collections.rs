//! Rules for sequences, sets, bags and maps.

use num_traits::ToPrimitive;

use super::{flattened, operands, raw};
use crate::{Binding, Domain, Kind, Op, Sort, Term};

pub(super) fn rewrite(op: &Op, arguments: &[Term], sort: &Sort) -> Option<Term> {
    let is_seq = arguments.first().is_some_and(|first| matches!(first.sort(), Sort::Seq(_)));
    match (op, arguments) {
        (Op::Concat, _) => Some(concat(arguments, sort)),
        (Op::Len, [seq]) => length(seq),
        (Op::Index, [seq, index]) if is_seq => element(seq, index),
        (Op::Index, [map, key]) => {
            operands(map, &Op::Update).filter(|parts| parts[1] == *key).map(|parts| parts[2].clone())
        }
        (Op::Slice, [seq, low, high]) => slice(seq, low, high),
        (Op::Update, [seq, index, value]) if is_seq => update(seq, index, value),
        (Op::Rev, [seq]) => reverse(seq),
        (Op::Repeat, [_, count]) if is_at_most(count, &Term::int(0)) => Some(raw(Op::SeqLit, vec![], sort)),
        (Op::Repeat, [value, count]) if *count == Term::int(1) => Some(value.singleton()),
        (Op::Sum, [seq]) => literal(seq).map(|elements| Term::app(Op::Add, elements.to_vec(), sort.clone())),
        (Op::Sorted | Op::Distinct, [seq]) => {
            literal(seq).filter(|all| all.len() < 2).map(|_| Term::bool(true))
        }
        (Op::Perm, [left, right]) => (left == right).then(|| Term::bool(true)),
        (Op::Member, [key, keys]) if operands(keys, &Op::Dom).is_some() => {
            Some(key.member_of(keys.children()[0]))
        }
        (Op::Member, [_, collection]) => is_empty(collection).then(|| Term::bool(false)),
        (Op::Size, [collection]) => is_empty(collection).then(|| Term::int(0)),
        (Op::SetOf | Op::BagOf | Op::Dom | Op::Remove | Op::Difference, [source, ..]) if is_empty(source) => {
            Some(raw(Op::Empty, vec![], sort))
        }
        (Op::Union | Op::Difference, [left, right]) if is_empty(right) => Some(left.clone()),
        (Op::Union, [left, right]) if is_empty(left) => Some(right.clone()),
        _ => None,
    }
}

fn literal(seq: &Term) -> Option<&[Term]> {
    operands(seq, &Op::SeqLit)
}

fn is_empty(collection: &Term) -> bool {
    matches!(collection.as_app(), Some((Op::Empty | Op::SeqLit, [])))
}

fn is_at_most(left: &Term, right: &Term) -> bool {
    left.at_most(right).is_true()
}

fn position(index: &Term) -> Option<usize> {
    index.as_int()?.to_usize()
}

/// Flat, with no empty literal and no two literals in a row.
fn concat(arguments: &[Term], sort: &Sort) -> Term {
    let mut parts: Vec<Term> = Vec::new();
    for part in flattened(&Op::Concat, arguments).filter(|part| !is_empty(part)) {
        match (parts.last().and_then(literal), literal(part)) {
            (Some(before), Some(after)) => {
                let joined = raw(Op::SeqLit, [before, after].concat(), sort);
                parts.pop();
                parts.push(joined);
            }
            _ => parts.push(part.clone()),
        }
    }
    match parts.len() {
        0 => raw(Op::SeqLit, parts, sort),
        1 => parts.remove(0),
        _ => raw(Op::Concat, parts, sort),
    }
}

fn length(seq: &Term) -> Option<Term> {
    let natural = |count: Term| is_at_most(&Term::int(0), &count).then_some(count);
    match seq.kind() {
        Kind::App(Op::SeqLit, elements) => Some(Term::int(elements.len())),
        Kind::App(Op::Concat, parts) => {
            Some(Term::app(Op::Add, parts.iter().map(Term::length).collect(), Sort::Int))
        }
        Kind::App(Op::Update | Op::Rev, arguments) => Some(arguments[0].length()),
        Kind::App(Op::Repeat, arguments) => natural(arguments[1].clone()),
        Kind::App(Op::Slice, arguments) => {
            let (source, low, high) = (&arguments[0], &arguments[1], &arguments[2]);
            natural(low.clone())?;
            natural(high.minus(low)).filter(|_| is_at_most(high, &source.length()))
        }
        Kind::Bind(Binding { domain: Domain::Range(low, high), .. }) => natural(high.minus(low)),
        _ => None,
    }
}

fn element(seq: &Term, index: &Term) -> Option<Term> {
    let is_inside = || is_at_most(&Term::int(0), index) && index.below(&seq.length()).is_true();
    match seq.as_app()? {
        (Op::SeqLit, elements) => elements.get(position(index)?).cloned(),
        (Op::Repeat, [value, _]) if is_inside() => Some(value.clone()),
        (Op::Update, [older, written, value]) if is_inside() => {
            Some(if written.equals(index).as_bool()? { value.clone() } else { older.at(index) })
        }
        (Op::Concat, parts) => {
            let mut rest = index.clone();
            parts.iter().find_map(|part| {
                let found = literal(part).and_then(|elements| elements.get(position(&rest)?));
                rest = rest.minus(&part.length());
                found.cloned()
            })
        }
        _ => None,
    }
}

fn slice(seq: &Term, low: &Term, high: &Term) -> Option<Term> {
    let (sort, length) = (seq.sort(), seq.length());
    if is_at_most(high, low) || is_at_most(&length, low) || is_empty(seq) {
        return Some(raw(Op::SeqLit, vec![], sort));
    }
    if is_at_most(low, &Term::int(0)) && is_at_most(&length, high) {
        return Some(seq.clone());
    }
    match seq.as_app()? {
        (Op::SeqLit, elements) => {
            let kept = elements.get(position(low)?..position(high)?.min(elements.len()))?;
            Some(raw(Op::SeqLit, kept.to_vec(), sort))
        }
        (Op::Concat, parts) => slice_of_parts(parts, low, high, &length),
        _ => None,
    }
}

/// Drops what lies outside the slice at either end: a part, or some elements of a literal.
fn slice_of_parts(parts: &[Term], low: &Term, high: &Term, length: &Term) -> Option<Term> {
    let (sort, last) = (parts[0].sort(), parts.len() - 1);
    let outside = |part: &Term, room: &Term| match (literal(part), position(room)) {
        _ if is_at_most(&part.length(), room) => Some((part.length(), 0)),
        (Some(elements), Some(count @ 1..)) => Some((room.clone(), elements.len() - count)),
        _ => None,
    };
    let mut parts = parts.to_vec();
    if let Some((dropped, kept)) = outside(&parts[0], low) {
        let elements = literal(&parts[0]).unwrap_or(&[]);
        parts[0] = raw(Op::SeqLit, elements[elements.len() - kept..].to_vec(), sort);
        return Some(concat(&parts, sort).slice(&low.minus(&dropped), &high.minus(&dropped)));
    }
    let (_, kept) = outside(&parts[last], &length.minus(high))?;
    parts[last] = raw(Op::SeqLit, literal(&parts[last]).unwrap_or(&[])[..kept].to_vec(), sort);
    Some(concat(&parts, sort).slice(low, high))
}

fn update(seq: &Term, index: &Term, value: &Term) -> Option<Term> {
    if operands(value, &Op::Index).is_some_and(|read| read[0] == *seq && read[1] == *index) {
        return Some(seq.clone());
    }
    match seq.as_app()? {
        (Op::SeqLit, elements) => {
            let mut elements = elements.to_vec();
            *elements.get_mut(position(index)?)? = value.clone();
            Some(raw(Op::SeqLit, elements, seq.sort()))
        }
        (Op::Update, [older, written, _]) if written == index => Some(older.updated(index, value)),
        _ => None,
    }
}

fn reverse(seq: &Term) -> Option<Term> {
    let reversed = |part: &Term| Term::app(Op::Rev, vec![part.clone()], seq.sort().clone());
    match seq.as_app()? {
        (Op::SeqLit, elements) => Some(raw(Op::SeqLit, elements.iter().rev().cloned().collect(), seq.sort())),
        (Op::Concat, parts) => {
            Some(concat(&parts.iter().rev().map(reversed).collect::<Vec<_>>(), seq.sort()))
        }
        (Op::Rev, [original]) => Some(original.clone()),
        (Op::Repeat, _) => Some(seq.clone()),
        _ => None,
    }
}
