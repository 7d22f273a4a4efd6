//! The bytes of one block, stored sparsely so that an untouched array costs nothing.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use super::value::Provenance;
use crate::ctype::{CType, FieldId, FloatType, IntType, RecordId};
use crate::source::Span;

const PAGE: u64 = 256;

#[derive(Clone, Debug)]
pub(super) struct Byte {
    pub value: u8,
    /// The bits of `value` that are initialised. Bit-fields set them one by one.
    pub known: u8,
    /// Makes this a pointer fragment: `value` is then a byte of the pointer's offset.
    pub provenance: Option<Rc<Provenance>>,
    /// Which byte of its scalar this is.
    pub index: u8,
    pub written_as: EffectiveType,
}

impl Byte {
    pub const UNINIT: Byte =
        Byte { value: 0, known: 0, provenance: None, index: 0, written_as: EffectiveType::ANY };

    pub const fn of(value: u8) -> Byte {
        Byte { value, known: u8::MAX, provenance: None, index: 0, written_as: EffectiveType::ANY }
    }
}

/// Scalar types that may be used for one another's objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Bool,
    Short,
    Int,
    Long,
    LongLong,
    Float,
    Double,
    Pointer,
}

impl Class {
    /// Absent for characters, which may access anything, and for what is not a scalar.
    pub fn of(ty: &CType) -> Option<Class> {
        Some(match ty {
            CType::Int(IntType::Bool) => Class::Bool,
            CType::Int(IntType::Short | IntType::UShort) => Class::Short,
            CType::Int(IntType::Int | IntType::UInt) => Class::Int,
            CType::Int(IntType::Long | IntType::ULong) => Class::Long,
            CType::Int(IntType::LongLong | IntType::ULongLong) => Class::LongLong,
            CType::Float(FloatType::Float) => Class::Float,
            CType::Float(FloatType::Double) => Class::Double,
            CType::Pointer(_) => Class::Pointer,
            _ => return None,
        })
    }
}

/// What C11 6.5p6 remembers of the last store to a heap byte. Packed, since every byte has one.
#[derive(Clone, Copy, Debug)]
#[repr(Rust, packed)]
pub(super) struct EffectiveType {
    class: Option<Class>,
    /// The struct whose field was named, or `NO_RECORD`.
    record: u32,
}

impl EffectiveType {
    const NO_RECORD: u32 = u32::MAX;
    pub const ANY: EffectiveType = EffectiveType { class: None, record: Self::NO_RECORD };

    pub fn new(class: Option<Class>, record: Option<RecordId>) -> Self {
        Self { class, record: record.map_or(Self::NO_RECORD, |record| record.0) }
    }

    pub fn agrees_with(self, other: Self) -> bool {
        let (mine, theirs) = (self.record, other.record);
        self.class.zip(other.class).is_none_or(|(a, b)| a == b)
            && (mine == theirs || mine == Self::NO_RECORD || theirs == Self::NO_RECORD)
    }
}

/// The member of a union that was written last.
#[derive(Clone, Debug)]
pub(super) struct ActiveMember {
    pub member: FieldId,
    /// The bytes of the whole union.
    pub extent: Range<u64>,
    pub written_at: Span,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Contents {
    /// By page number. A page is only as long as its last written byte needs.
    pages: BTreeMap<u64, Rc<Vec<Byte>>>,
    /// A byte that no page holds is zero below this offset, and uninitialised from it on.
    zero_below: u64,
    /// How many bytes the pages hold.
    stored: u64,
    /// A union that is absent has only been written as bytes, and any member may read those.
    members: BTreeMap<(u64, RecordId), ActiveMember>,
}

fn unwritten(offset: u64, zero_below: u64) -> Byte {
    if offset < zero_below { Byte::of(0) } else { Byte::UNINIT }
}

/// Splits a range of offsets into page numbers and ranges within those pages.
fn by_page(range: Range<u64>) -> impl Iterator<Item = (u64, Range<usize>)> {
    let pages = if range.is_empty() { 0..0 } else { range.start / PAGE..range.end.div_ceil(PAGE) };
    pages.map(move |page| {
        let base = page * PAGE;
        (page, range.start.saturating_sub(base) as usize..(range.end - base).min(PAGE) as usize)
    })
}

impl Contents {
    pub fn zeroed(size: u64) -> Self {
        Self { zero_below: size, ..Self::default() }
    }

    pub fn stored(&self) -> u64 {
        self.stored
    }

    pub fn read(&self, range: Range<u64>, mut visit: impl FnMut(&Byte)) {
        for (number, within) in by_page(range) {
            let page = self.pages.get(&number).map_or(&[][..], |page| page);
            for index in within {
                match page.get(index) {
                    Some(byte) => visit(byte),
                    None => visit(&unwritten(number * PAGE + index as u64, self.zero_below)),
                }
            }
        }
    }

    pub fn write(&mut self, range: Range<u64>, mut visit: impl FnMut(&mut Byte)) {
        for (number, within) in by_page(range) {
            let page = Rc::make_mut(self.pages.entry(number).or_default());
            let missing = page.len() as u64..within.end as u64;
            self.stored += missing.end.saturating_sub(missing.start);
            page.extend(missing.map(|index| unwritten(number * PAGE + index, self.zero_below)));
            page[within].iter_mut().for_each(&mut visit);
        }
    }

    /// Forgets everything from `size` on.
    pub fn truncate(&mut self, size: u64) {
        self.pages.split_off(&size.div_ceil(PAGE));
        if let Some(last) = self.pages.get_mut(&(size / PAGE)) {
            Rc::make_mut(last).truncate((size % PAGE) as usize);
        }
        self.zero_below = self.zero_below.min(size);
        self.stored = self.pages.values().map(|page| page.len() as u64).sum();
        self.members.retain(|_, active| active.extent.end <= size);
    }

    /// The provenance of every pointer fragment.
    pub fn pointers(&self) -> impl Iterator<Item = &Provenance> {
        self.pages.values().flat_map(|page| page.iter()).filter_map(|byte| byte.provenance.as_deref())
    }

    pub fn active_member(&self, offset: u64, union: RecordId) -> Option<&ActiveMember> {
        self.members.get(&(offset, union))
    }

    pub fn activate(&mut self, active: ActiveMember) {
        self.members.insert((active.extent.start, active.member.record), active);
    }

    /// The unions that lie wholly in `range`.
    pub fn members_in(&self, range: Range<u64>) -> impl Iterator<Item = &ActiveMember> {
        let starting = self.members.range((range.start, RecordId(0))..(range.end, RecordId(0)));
        starting.map(|(_, active)| active).filter(move |active| active.extent.end <= range.end)
    }

    pub fn forget_members_in(&mut self, range: Range<u64>, keep: impl Fn(&ActiveMember) -> bool) {
        let keys: Vec<_> = self
            .members_in(range)
            .filter(|active| !keep(active))
            .map(|active| (active.extent.start, active.member.record))
            .collect();
        for key in keys {
            self.members.remove(&key);
        }
    }
}
