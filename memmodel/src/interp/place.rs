//! Finds the storage that a place names.

use std::ops::Range;
use std::rc::Rc;

use super::contents::ActiveMember;
use super::machine::{Machine, Slot};
use super::memory::Memory;
use super::pointer::same_object_type;
use super::stop::{Step, fail, malformed};
use super::value::{Allocation, Pointer, Provenance, Selection, Value};
use crate::ctype::{BitField, CType, FieldId, RecordId, Records};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{ExprKind, LocalId, Place, PlaceKind};
use crate::source::Span;

pub(super) enum Location {
    /// A scalar local whose address is never taken.
    Register(LocalId),
    Memory(Site),
}

/// Where in a block an access goes, and by what route.
#[derive(Clone)]
pub(super) struct Site {
    pub allocation: Rc<Allocation>,
    pub offset: u64,
    /// The bytes that the access must stay in.
    pub bounds: Range<u64>,
    pub selection: Option<Rc<Selection>>,
    /// The struct or union whose field this is.
    pub record: Option<RecordId>,
    pub bits: Option<BitField>,
    /// An initialiser may write what is read-only.
    pub initialising: bool,
}

impl Site {
    pub fn whole(allocation: Rc<Allocation>) -> Site {
        let bounds = 0..allocation.size;
        Site { allocation, offset: 0, bounds, selection: None, record: None, bits: None, initialising: false }
    }

    pub fn for_initialiser(allocation: Rc<Allocation>) -> Site {
        Site { initialising: true, ..Site::whole(allocation) }
    }

    pub fn plus(mut self, bytes: u64) -> Site {
        self.offset = self.offset.saturating_add(bytes);
        self
    }

    pub fn field(mut self, records: &Records, id: FieldId) -> Site {
        let field = records.field(id);
        if records[id.record].is_union {
            // After `container_of`, the route may enter a union that it has been in before.
            let again = |old: &&Selection| old.member.record == id.record && old.extent.start == self.offset;
            let earlier = self.selections().find(again).map(|old| old.outer.clone());
            let outer = earlier.unwrap_or(self.selection);
            let extent = self.offset..self.offset.saturating_add(records.size(&field.ty).unwrap_or(u64::MAX));
            self.selection = Some(Rc::new(Selection { member: id, extent, outer }));
        }
        Site { record: Some(id.record), bits: field.bits, ..self.plus(field.offset) }
    }

    /// The union members on the route, innermost first.
    fn selections(&self) -> impl Iterator<Item = &Selection> {
        std::iter::successors(self.selection.as_deref(), |selection| selection.outer.as_deref())
    }

    /// Those union members on the route that hold all the `length` bytes here, innermost first.
    pub fn members_around(&self, length: u64) -> impl Iterator<Item = &Selection> {
        let range = self.range(length);
        self.selections()
            .filter(move |member| member.extent.start <= range.start && range.end <= member.extent.end)
    }

    /// Whether the `length` bytes here were reached through the very member that is `active`.
    pub fn is_inside(&self, active: &ActiveMember, length: u64) -> bool {
        self.members_around(length).any(|around| around.member == active.member)
    }

    pub fn range(&self, length: u64) -> Range<u64> {
        self.offset..self.offset.saturating_add(length)
    }

    /// The bits that an access to an object of `size` bytes touches.
    pub fn bit_range(&self, size: u64) -> Range<u64> {
        let (shift, width) = self.bits.map_or((0, size * 8), |bits| (bits.shift.into(), bits.width.into()));
        self.offset * 8 + shift..self.offset * 8 + shift + width
    }
}

impl Memory<'_> {
    /// The site of `*pointer`. Whether it is alive and in bounds is checked on access.
    pub(super) fn dereference(&self, pointer: &Pointer, ty: &CType, span: Span) -> Step<Site> {
        let Some(provenance) = &pointer.provenance else {
            return fail(Code::Ownership, span, "a null pointer is dereferenced");
        };
        let bounds = provenance.bounds_for(ty);
        if !ty.is_character() && !provenance.binds(ty) {
            self.check_declared_type(&provenance.allocation, pointer.offset, ty, span)?;
        }
        let selection = provenance.selection.clone();
        Ok(Site { offset: pointer.offset, bounds, selection, ..Site::whole(provenance.allocation.clone()) })
    }

    /// C11 6.5p7: a variable is accessed only as what it was declared to be, or as characters.
    fn check_declared_type(&self, allocation: &Allocation, offset: u64, ty: &CType, span: Span) -> Step<()> {
        let Some(variable) = allocation.variable() else { return Ok(()) };
        if let CType::Array(element, _) = ty {
            return self.check_declared_type(allocation, offset, element, span);
        }
        let is_there =
            self.records.path_to(&variable.ty, offset, &|found| same_object_type(found, ty)).is_some();
        if is_there || ty.is_character() || *ty == CType::Void || offset >= allocation.size {
            return Ok(());
        }
        let (used, declared) = (self.records.describe(ty), self.records.describe(&variable.ty));
        let message = format!("{}, of type `{declared}`, is accessed as `{used}`", allocation.describe());
        Err(allocation.explain(Diagnostic::error(Code::Ownership, span, message)).into())
    }

    /// A pointer to the first `element` of the `size` bytes at `site`, confined to those.
    fn confine(&self, site: Site, size: u64, element: &CType, span: Span) -> Step<Pointer> {
        let Site { allocation, offset, bounds, selection, .. } = site;
        self.check_not_dangling(&allocation, span)?;
        if offset > bounds.end {
            let problem =
                Diagnostic::error(Code::Pointer, span, "the address of this member is out of bounds");
            return Err(allocation.explain(problem).into());
        }
        let bounds = offset..offset.saturating_add(size).min(bounds.end);
        Ok(Pointer::new(Provenance { allocation, bounds, element: Some(element.clone()), selection }, offset))
    }
}

impl Machine<'_> {
    pub(super) fn locate(&mut self, place: &Place) -> Step<Location> {
        Ok(Location::Memory(match &place.kind {
            PlaceKind::Local(local) => return Ok(self.locate_local(*local)),
            PlaceKind::Global(global) => Site::whole(self.statics.globals[*global].clone()),
            PlaceKind::Deref(pointer) => {
                let value = match &pointer.kind {
                    // A wild index is a bad access first, and bad arithmetic only second.
                    ExprKind::Offset { pointer: base, index, subtract } => {
                        let (base, index) = self.operands(base, index, pointer.span)?;
                        self.offset(&base, &index, *subtract, pointer, Code::Ownership)?
                    }
                    _ => self.evaluate(pointer)?,
                };
                self.memory.dereference(value.pointer(place.span)?, &place.ty, place.span)?
            }
            PlaceKind::Field(record, field) => self.site(record)?.field(&self.program.records, *field),
            PlaceKind::Literal(local, value) => {
                self.declare(*local, Some(value), place.span)?;
                return Ok(self.locate_local(*local));
            }
        }))
    }

    pub(super) fn locate_local(&self, local: LocalId) -> Location {
        match self.slot(local) {
            Slot::Block(allocation) => Location::Memory(Site::whole(allocation.clone())),
            Slot::Empty | Slot::Value(_) => Location::Register(local),
        }
    }

    fn site(&mut self, place: &Place) -> Step<Site> {
        match self.locate(place)? {
            Location::Memory(site) => Ok(site),
            Location::Register(_) => malformed(place.span, "a local that is not in memory has no address"),
        }
    }

    /// `&place`
    pub(super) fn address(&mut self, place: &Place) -> Step<Value> {
        match &place.kind {
            PlaceKind::Deref(pointer) => self.evaluate(pointer),
            _ => self.pointer_into(place, &place.ty),
        }
    }

    /// `&array[0]`
    pub(super) fn decay(&mut self, array: &Place) -> Step<Value> {
        let CType::Array(element, _) = &array.ty else { return malformed(array.span, "only arrays decay") };
        self.pointer_into(array, element)
    }

    fn pointer_into(&mut self, place: &Place, element: &CType) -> Step<Value> {
        let site = self.site(place)?;
        // A flexible array member, or gcc's `[0]`, has whatever room is left.
        let size = self.program.records.size(&place.ty).filter(|size| *size > 0).unwrap_or(u64::MAX);
        Ok(Value::Pointer(self.memory.confine(site, size, element, place.span)?))
    }
}
