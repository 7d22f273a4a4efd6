//! Which structs and unions of two units are one type (C11 6.2.7).

use sepal_memmodel::Table;
use sepal_memmodel::ctype::{CType, Field, Record, RecordId, Records};

/// Where each record of `added` goes among those of `present`.
pub fn places(present: &Records, added: &Records) -> Table<RecordId, RecordId> {
    let mut candidates: Table<RecordId, Vec<RecordId>> = Table::default();
    for (_, new) in added.iter() {
        let mut alike: Vec<_> = present.iter().filter(|(_, old)| looks_alike(old, new)).collect();
        // The last is tried first.
        alike.sort_by_key(|(id, old)| (old.span.start == new.span.start, std::cmp::Reverse(*id)));
        candidates.push(alike.into_iter().map(|(id, _)| id).collect());
    }
    // Records may refer to each other, so a pair is taken to be compatible until one of its fields is not.
    loop {
        let place = |id: RecordId| candidates[id].last().copied();
        let is_refuted = |(id, new): &(RecordId, &Record)| {
            let differs = |(old, new): (&Field, &Field)| !is_compatible(&old.ty, &new.ty, &place);
            place(*id).is_some_and(|old| present[old].fields.iter().zip(&new.fields).any(differs))
        };
        let refuted: Vec<_> = added.iter().filter(is_refuted).map(|(id, _)| id).collect();
        if refuted.is_empty() {
            return super::places(present, added, |id, _| place(id));
        }
        for id in refuted {
            candidates[id].pop();
        }
    }
}

/// Whether the records agree in all but the types of their fields.
fn looks_alike(old: &Record, new: &Record) -> bool {
    let is_same = |(a, b): (&Field, &Field)| (&a.name, a.offset, a.bits) == (&b.name, b.offset, b.bits);
    let has_same_fields =
        || old.fields.len() == new.fields.len() && old.fields.iter().zip(&new.fields).all(is_same);
    (&old.name, old.is_union) == (&new.name, new.is_union)
        && old.layout.zip(new.layout).is_none_or(|(a, b)| a == b && has_same_fields())
}

/// `place` tells which of the old records each new one is. A contract on a function type makes no difference.
pub fn is_compatible(old: &CType, new: &CType, place: &dyn Fn(RecordId) -> Option<RecordId>) -> bool {
    match (old, new) {
        (CType::Pointer(a), CType::Pointer(b)) => is_compatible(a, b, place),
        (CType::Array(a, m), CType::Array(b, n)) => {
            is_compatible(a, b, place) && m.zip(*n).is_none_or(|(m, n)| m == n)
        }
        (CType::Record(a), CType::Record(b)) => place(*b) == Some(*a),
        (CType::Function(a), CType::Function(b)) => {
            is_compatible(&a.result, &b.result, place)
                && (a.variadic, a.parameters.len()) == (b.variadic, b.parameters.len())
                && a.parameters.iter().zip(&b.parameters).all(|(a, b)| is_compatible(a, b, place))
        }
        _ => old == new,
    }
}
