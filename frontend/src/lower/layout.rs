//! Places the members of a struct or union as gcc does on x86-64.

use sepal_memmodel::ctype::Layout;

/// Sizes and positions are in bits here, and alignments in bytes.
pub(super) struct Placer {
    is_union: bool,
    /// The bound that `#pragma pack` puts on every alignment.
    packing: Option<u64>,
    end: u128,
    align: u64,
}

pub(super) struct Member {
    /// That of its type.
    pub layout: Layout,
    pub is_packed: bool,
    /// What `aligned` or `_Alignas` asks for.
    pub align: Option<u64>,
}

fn bits(bytes: u64) -> u128 {
    u128::from(bytes) * 8
}

impl Placer {
    pub fn new(is_union: bool, packing: Option<u64>) -> Self {
        Self { is_union, packing, end: 0, align: 1 }
    }

    fn next_free(&self) -> u128 {
        if self.is_union { 0 } else { self.end }
    }

    /// Returns the member's position.
    pub fn place(&mut self, member: &Member) -> u128 {
        let natural = if member.is_packed { 1 } else { member.layout.align };
        let align = natural.max(member.align.unwrap_or(1)).min(self.packing.unwrap_or(u64::MAX));
        let start = self.next_free().next_multiple_of(bits(align));
        self.end = self.end.max(start + bits(member.layout.size));
        self.align = self.align.max(align);
        start
    }

    pub fn place_bit_field(&mut self, member: &Member, width: u32, is_named: bool) -> u128 {
        let (unit, mut start) = (bits(member.layout.size), self.next_free());
        let may_straddle = member.is_packed || self.packing.is_some();
        if width == 0 || (!may_straddle && start % unit + u128::from(width) > unit) {
            start = start.next_multiple_of(unit);
        }
        self.end = self.end.max(start + u128::from(width));
        if is_named {
            let bound = self.packing.unwrap_or(if member.is_packed { 1 } else { u64::MAX });
            self.align = self.align.max(member.layout.align.min(bound));
        }
        start
    }

    /// Absent if the record is too large to exist.
    pub fn finish(self, align: Option<u64>) -> Option<Layout> {
        let align = self.align.max(align.unwrap_or(1));
        let size = i64::try_from(self.end.next_multiple_of(bits(align)) / 8).ok()?;
        Some(Layout { size: size.unsigned_abs(), align })
    }
}
