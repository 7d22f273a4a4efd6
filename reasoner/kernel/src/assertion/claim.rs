//! What the way to a place claims besides the place: that the structs, union members and arrays on it are there.
//!
//! A struct's padding, and the rest of a union, belong to such a claim and to no atom. So only someone who holds all
//! of an object under its claim may give the object another type.

use crate::prelude::*;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    Object(CType),
    /// A union that holds this member.
    Member(FieldId),
}

/// If `guard` is true, there are `count` of these from `pointer` on, `stride` bytes apart.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Claim {
    pub guard: Term,
    pub shape: Shape,
    pub pointer: Term,
    pub count: Term,
    pub stride: u64,
    /// What the address is known to be a multiple of.
    pub align: u64,
    /// The condition under which it follows from the claim before it.
    pub follows_if: Term,
    /// Whether it keeps any bytes from other owners.
    pub keeps_bytes: bool,
    /// Whether it only leads to a flexible array. The elements may lie outside the object, so they say nothing of its
    /// fields and keep none of its bytes.
    pub is_for_elements: bool,
}

/// The claims on the way to a type's places, outermost first, up to its second slice. With `has_leaf`, also that
/// of the places themselves. They are made if `guard` is true.
pub(crate) fn claims(ty: &Ty, guard: Term, has_leaf: bool, records: &Records) -> Vec<Claim> {
    let (steps, mut found) = (ty.steps(), Vec::<Claim>::new());
    let Leaf::Cell(..) = ty.leaf else { return found };
    let places = positions(&steps, records);
    let (mut count, mut stride, mut follows_if) = (Term::int(1), None, Term::bool(false));
    for (depth, place) in places.iter().enumerate().skip(1) {
        if let Some((low, high)) = steps[depth].indices() {
            follows_if = match found.last().map(|claim| &claim.shape) {
                Some(Shape::Object(CType::Array(_, Some(length)))) if place.is_element => {
                    Term::int(0).at_most(low).and(&high.at_most(&Term::int(*length)))
                }
                _ => Term::bool(false),
            };
        }
        match steps[depth].scalar.length() {
            Some(_) if stride.is_some() => break,
            Some(length) => (count, stride) = (length, records.size(&place.ty)),
            None => {}
        }
        let (next, stride) = (steps.get(depth + 1).map(|step| &step.scalar), stride.unwrap_or(1));
        let flexible = places[depth..].iter().position(|it| matches!(it.ty, CType::Array(_, None)));
        let mut claim = |guard: &Term, shape, follows_if, (keeps_bytes, is_for_elements)| {
            let (guard, pointer, count, align) =
                (guard.clone(), place.pointer.clone(), count.clone(), place.align);
            found.push(Claim {
                guard,
                shape,
                pointer,
                count,
                stride,
                align,
                follows_if,
                keeps_bytes,
                is_for_elements,
            });
        };
        if (next.is_some() || has_leaf) && matches!(place.ty, CType::Record(_) | CType::Array(_, Some(_))) {
            let keeps_bytes = flexible.is_none() && records.padding(&place.ty).next().is_some();
            claim(&guard, Shape::Object(place.ty.clone()), follows_if, (keeps_bytes, flexible.is_some()));
        }
        follows_if = Term::bool(true);
        let is_union = matches!(place.ty, CType::Record(id) if records[id].is_union);
        if let Some(Scalar::Path(fields)) = next.filter(|_| is_union) {
            // A flexible array may go on past the union, and an element out there has no part in the member.
            let end = place.pointer.offset().plus(&Term::int(records.size(&place.ty).unwrap_or(0)));
            let is_inside = |at| {
                Term::any(places.get(depth + at + 1).map(|it: &Position| it.pointer.offset().below(&end)))
            };
            follows_if = Term::all(flexible.map(is_inside));
            claim(&guard.and(&follows_if), Shape::Member(fields[0]), Term::bool(false), (true, false));
        }
    }
    found
}

impl Claim {
    /// The condition under which this claim shows the other's objects.
    pub fn covers(&self, other: &Claim) -> Term {
        let (one, guard) = (Term::int(1), self.guard.clone());
        let is_in_step = self.stride > 0 && (other.count == one || self.stride == other.stride);
        if self.shape != other.shape || !is_in_step || (self.is_for_elements && !other.is_for_elements) {
            return Term::bool(false);
        } else if self.count == one || self.pointer == other.pointer {
            return Term::all([guard, self.pointer.equals(&other.pointer), other.count.at_most(&self.count)]);
        }
        let (bytes, stride) = (other.pointer.offset().minus(&self.pointer.offset()), Term::int(self.stride));
        let index = bytes.over(&stride);
        let fits = Term::int(0).at_most(&index).and(&index.plus(&other.count).at_most(&self.count));
        Term::all([guard, self.pointer.has_block_of(&other.pointer), bytes.modulo(&stride).is_zero(), fits])
    }
}
