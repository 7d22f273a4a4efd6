//! Pointer arithmetic, comparison and conversion.

use std::cmp::Ordering;
use std::ops::Range;
use std::rc::Rc;

use super::choice::Question;
use super::contents::Class;
use super::machine::Machine;
use super::memory::Memory;
use super::place::Site;
use super::stop::{Step, fail, malformed, undefined};
use super::value::{Allocation, Pointer, Provenance, Storage, Value};
use crate::ctype::CType;
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::Expr;
use crate::path::PathStep;
use crate::source::Span;

/// Whether an object of one type may be accessed as the other.
pub(super) fn same_object_type(a: &CType, b: &CType) -> bool {
    match (a, b) {
        (CType::Array(a, m), CType::Array(b, n)) => m == n && same_object_type(a, b),
        _ if a.is_scalar() && b.is_scalar() => Class::of(a) == Class::of(b),
        _ => a == b,
    }
}

fn is_bytewise(pointee: &CType) -> bool {
    pointee.is_character() || *pointee == CType::Void
}

impl Provenance {
    pub fn binds(&self, pointee: &CType) -> bool {
        !is_bytewise(pointee)
            && self.element.as_ref().is_some_and(|element| same_object_type(element, pointee))
    }

    /// The bytes that a pointer to `pointee` may range over.
    pub fn bounds_for(&self, pointee: &CType) -> Range<u64> {
        if self.binds(pointee) { self.bounds.clone() } else { 0..self.allocation.size }
    }
}

impl Memory<'_> {
    pub(super) fn check_not_dangling(&self, allocation: &Allocation, span: Span) -> Step<()> {
        if let Storage::External(name) = &allocation.storage {
            return undefined(span, name);
        }
        if self.is_live(allocation) {
            return Ok(());
        }
        let message = format!("use of a dangling pointer to {}", allocation.describe());
        Err(allocation.explain_dead(Diagnostic::error(Code::Ownership, span, message)).into())
    }

    fn stride(&self, pointee: &CType, span: Span) -> Step<i128> {
        Ok(if is_bytewise(pointee) { 1 } else { self.size_of(pointee, span)?.into() })
    }

    /// `(pointee *)pointer`: takes the bounds of the array of `pointee`s that is at the address.
    pub(super) fn cast(&self, pointer: &Pointer, pointee: &CType, span: Span) -> Step<Pointer> {
        let Some(provenance) = &pointer.provenance else {
            return Ok(pointer.clone());
        };
        let Some(layout) = self.records.layout(pointee).filter(|_| !is_bytewise(pointee)) else {
            return Ok(pointer.clone());
        };
        let allocation = provenance.allocation.clone();
        if !pointer.offset.is_multiple_of(layout.align) {
            let message = format!(
                "byte {} of {} is misaligned for `{}`",
                pointer.offset,
                allocation.describe(),
                self.records.describe(pointee)
            );
            return Err(allocation.explain(Diagnostic::error(Code::Pointer, span, message)).into());
        }
        if provenance.binds(pointee) {
            return Ok(pointer.clone());
        }
        let Some(bounds) = self.declared_array(&allocation, pointer.offset, pointee) else {
            return Ok(pointer.clone());
        };
        let (element, selection) = (Some(pointee.clone()), provenance.selection.clone());
        Ok(Pointer::new(Provenance { allocation, bounds, element, selection }, pointer.offset))
    }

    /// The innermost array of a variable that has an `element` at `offset`.
    fn declared_array(&self, allocation: &Allocation, offset: u64, element: &CType) -> Option<Range<u64>> {
        let root = &allocation.variable()?.ty;
        let mut path = self.records.path_to(root, offset, &|found| same_object_type(found, element))?;
        path.pop_if(|step| matches!(step, PathStep::Index(_)));
        // Members of a union overlap, so the path found may not be the one that is meant.
        if path.iter().any(|step| matches!(step, PathStep::Field(id) if self.records[id.record].is_union)) {
            return None;
        }
        let (start, array) = self.records.follow(root, &path)?;
        Some(start..start + self.records.size(array)?)
    }

    /// Checks that two pointers may be ordered or subtracted. Identical ones always may: an empty slice says
    /// nothing of its pointer.
    fn check_same_object(&self, left: &Pointer, right: &Pointer, verb: &str, span: Span) -> Step<()> {
        if left.block() != right.block() {
            let problem =
                Diagnostic::error(Code::Pointer, span, format!("pointers to different objects are {verb}"));
            let sides = [left, right].into_iter().filter_map(Pointer::allocation);
            return Err(sides.fold(problem, |problem, side| side.explain(problem)).into());
        }
        left.allocation()
            .filter(|_| left != right)
            .map_or(Ok(()), |allocation| self.check_not_dangling(allocation, span))
    }

    /// For `<`, `<=`, `>` and `>=`.
    pub(super) fn order(&self, left: &Pointer, right: &Pointer, span: Span) -> Step<Ordering> {
        self.check_same_object(left, right, "ordered", span)?;
        Ok(left.offset.cmp(&right.offset))
    }

    /// `left - right`
    pub(super) fn distance(
        &self,
        left: &Pointer,
        right: &Pointer,
        pointee: &CType,
        span: Span,
    ) -> Step<i128> {
        self.check_same_object(left, right, "subtracted", span)?;
        let reaches = |from: &Pointer, to: &Pointer| {
            let bounds = from.provenance.as_ref().map_or(0..0, |provenance| provenance.bounds_for(pointee));
            (bounds.start..=bounds.end).contains(&to.offset)
        };
        let (bytes, stride) =
            (i128::from(left.offset) - i128::from(right.offset), self.stride(pointee, span)?);
        if !(reaches(left, right) && reaches(right, left)) || bytes.checked_rem(stride) != Some(0) {
            return fail(Code::Pointer, span, "pointers into different arrays are subtracted");
        }
        Ok(bytes / stride)
    }

    /// Whether pointers into two different blocks could have one address.
    fn may_coincide(&self, left: &Pointer, right: &Pointer, span: Span) -> bool {
        let (Some(a), Some(b)) = (left.allocation(), right.allocation()) else { return false };
        let is_loose = |block: &Allocation, offset| offset == block.size || !self.is_live(block);
        if is_loose(a, left.offset) || is_loose(b, right.offset) {
            return true;
        }
        if !a.is_string_literal() || !b.is_string_literal() {
            return false;
        }
        // Literals can overlap where they agree.
        let before = left.offset.min(right.offset);
        let length = before + (a.size - left.offset).min(b.size - right.offset);
        let text = |block: &Rc<Allocation>, offset| {
            let bytes =
                self.load_bytes(&Site::whole(block.clone()).plus(offset - before), length, span).ok()?.bytes;
            Some(bytes.iter().map(|byte| byte.value).collect::<Vec<_>>())
        };
        text(a, left.offset) == text(b, right.offset)
    }
}

impl Machine<'_> {
    /// `left == right`
    pub(super) fn pointers_equal(&mut self, left: &Pointer, right: &Pointer, span: Span) -> bool {
        if left.block() == right.block() {
            return left.offset == right.offset;
        }
        self.memory.may_coincide(left, right, span)
            && self.choices.choose(Question::PointersEqual, 2, span) == 1
    }

    /// `base + index` or `base - index`, as the value of `sum`. Leaving the bounds is a fault of kind `code`.
    pub(super) fn offset(
        &self,
        base: &Value,
        index: &Value,
        subtract: bool,
        sum: &Expr,
        code: Code,
    ) -> Step<Value> {
        let span = sum.span;
        let (pointer, index) = (base.pointer(span)?, index.int(span)?);
        let index = if subtract { -index } else { index };
        if index == 0 {
            return Ok(base.clone());
        }
        let Some(pointee) = sum.ty.pointee() else { return malformed(span, "an offset is not a pointer") };
        let Some(provenance) = &pointer.provenance else {
            return fail(code, span, "arithmetic on a null pointer");
        };
        let allocation = &provenance.allocation;
        self.memory.check_not_dangling(allocation, span)?;
        let stride = self.memory.stride(pointee, span)?;
        let bounds = provenance.bounds_for(pointee);
        let target = index.saturating_mul(stride).saturating_add(pointer.offset.into());
        let Some(offset) =
            u64::try_from(target).ok().filter(|offset| (bounds.start..=bounds.end).contains(offset))
        else {
            let elements = |to: u64| (i128::from(to) - i128::from(bounds.start)) / stride.max(1);
            let (index, length) = (elements(pointer.offset) + index, elements(bounds.end));
            let message = format!("index {index} is out of bounds for an array of length {length}");
            return Err(allocation.explain(Diagnostic::error(code, span, message)).into());
        };
        // A character pointer that has left its array must not bring the bounds along to another.
        if provenance.binds(pointee) || provenance.element.is_none() || provenance.bounds.contains(&offset) {
            return Ok(Value::Pointer(pointer.at(offset)));
        }
        Ok(Value::Pointer(Pointer::into_block(allocation.clone(), offset)))
    }
}
