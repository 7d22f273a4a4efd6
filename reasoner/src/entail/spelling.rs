//! How a pointer is spelt: the steps that computed it, and the objects that they lead through.

use std::collections::BTreeSet;

use sepal_memmodel::ctype::{CType, RecordId, Records};
use sepal_specs::{self as specs, Op, Term};

/// The steps by which a pointer was computed, last first.
pub(super) fn steps(pointer: &Term) -> impl Iterator<Item = (&Op, &Term)> {
    fn last_step(pointer: &Term) -> Option<(&Op, &Term)> {
        match pointer.as_app()? {
            (op @ (Op::PtrAdd { .. } | Op::FieldPtr { .. } | Op::Decay(_)), [base, ..]) => Some((op, base)),
            _ => None,
        }
    }
    std::iter::successors(last_step(pointer), |(_, base)| last_step(base))
}

/// Whether two equal values, if they are pointers, were computed by the same steps.
pub(super) fn is_spelt_alike(a: &Term, b: &Term) -> bool {
    match (a.as_app(), b.as_app()) {
        _ if a == b => true,
        (Some((op, [base, index @ ..])), Some((other, [start, rest @ ..]))) if steps(b).next().is_some() => {
            op == other && index == rest && is_spelt_alike(base, start)
        }
        _ => pointers_in(b).is_empty(),
    }
}

/// The struct, union or array that a pointer's last steps lead into from outside. If that object is there,
/// so are all the others on the way.
pub(super) fn outermost_object<'t>(pointer: &'t Term, records: &Records) -> Option<(&'t Term, CType)> {
    let (mut found, mut has_moved): (Option<(&Term, CType)>, _) = (None, false);
    for (op, base) in steps(pointer) {
        let (inner, outer) = match op {
            // What lies beside a field is no part of it.
            Op::FieldPtr { .. } if has_moved && found.is_some() => break,
            Op::FieldPtr { field, .. } => (&records.field(*field).ty, Some(CType::Record(field.record))),
            // A struct doesn't show how many elements its flexible array has.
            Op::Decay(CType::Array(_, None)) if found.is_some() => break,
            Op::Decay(array @ CType::Array(element, _)) => (&**element, Some(array.clone())),
            Op::PtrAdd { element, .. } => (element, None),
            _ => break,
        };
        // A cast, as in `container_of`, starts a new way.
        if found.as_ref().is_some_and(|(_, ty)| ty != inner) {
            break;
        }
        has_moved = outer.is_none();
        found = outer.map(|ty| (base, ty)).or(found);
    }
    found
}

/// The structs and unions that an atom owns some of as such.
pub(super) fn records_owned(atom: &specs::Atom, records: &Records) -> BTreeSet<RecordId> {
    let specs::Atom::PointsTo { place, .. } = atom else { return BTreeSet::new() };
    let on_the_way = place
        .steps
        .iter()
        .filter_map(|step| if let specs::Step::Field(it) = step { Some(it.record) } else { None });
    on_the_way.chain(records_in(&place.ty(records), records)).collect()
}

/// The structs and unions that an object of this type is, or has inside.
pub(super) fn records_in(ty: &CType, records: &Records) -> BTreeSet<RecordId> {
    let (mut found, mut pending) = (BTreeSet::new(), vec![ty]);
    while let Some(ty) = pending.pop() {
        match ty {
            CType::Array(element, _) => pending.push(element),
            CType::Record(id) if found.insert(*id) => {
                pending.extend(records[*id].fields.iter().map(|it| &it.ty))
            }
            _ => {}
        }
    }
    found
}

/// The computed pointers that a value is or holds.
pub(super) fn pointers_in(value: &Term) -> Vec<&Term> {
    if steps(value).next().is_some() {
        return vec![value];
    }
    let mut found = Vec::new();
    if !matches!(value.sort(), specs::Sort::Int | specs::Sort::Bool) {
        value.visit(&mut |term| found.extend(steps(term).next().map(|_| term)));
    }
    found
}
