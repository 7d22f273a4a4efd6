//! Field paths, and the byte offsets they stand for.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::ctype::{CType, FieldId, RecordId, Records};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathStep {
    Field(FieldId),
    Index(u64),
}

impl Records {
    /// The offset and type of what `path` names inside a `root`, if it names anything.
    pub fn follow<'a>(&'a self, root: &'a CType, path: &[PathStep]) -> Option<(u64, &'a CType)> {
        path.iter().try_fold((0u64, root), |(offset, ty), step| match (*step, ty) {
            (PathStep::Field(id), CType::Record(record)) if id.record == *record => {
                let field = self[*record].fields.get(id.index as usize)?;
                Some((offset.checked_add(field.offset)?, &field.ty))
            }
            (PathStep::Index(index), CType::Array(element, length)) if length.is_none_or(|n| index < n) => {
                Some((offset.checked_add(index.checked_mul(self.size(element)?)?)?, &**element))
            }
            _ => None,
        })
    }

    /// The path to the outermost `wanted` object that starts at `offset` in a `root`. In a union the
    /// first member that has one wins. Bit-fields have no address, and are never found.
    pub fn path_to(
        &self,
        root: &CType,
        offset: u64,
        wanted: &impl Fn(&CType) -> bool,
    ) -> Option<Vec<PathStep>> {
        if offset == 0 && wanted(root) {
            return Some(Vec::new());
        }
        let through = |step, ty, offset| {
            let mut path = self.path_to(ty, offset, wanted)?;
            path.insert(0, step);
            Some(path)
        };
        match root {
            CType::Array(element, length) => {
                let stride = self.size(element)?;
                let index = offset.checked_div(stride).filter(|&index| length.is_none_or(|n| index < n))?;
                through(PathStep::Index(index), element, offset % stride)
            }
            CType::Record(record) => {
                self.fields(*record).filter(|(_, field)| field.bits.is_none()).find_map(|(id, field)| {
                    through(PathStep::Field(id), &field.ty, offset.checked_sub(field.offset)?)
                })
            }
            _ => None,
        }
    }

    /// The structs and unions that an object of this type is, or has inside. `enters` says which to look into.
    pub fn inside(&self, ty: &CType, enters: impl Fn(RecordId) -> bool) -> BTreeSet<RecordId> {
        let (mut found, mut pending) = (BTreeSet::new(), vec![ty]);
        while let Some(ty) = pending.pop() {
            match ty {
                CType::Array(element, _) => pending.push(element),
                CType::Record(id) if enters(*id) && found.insert(*id) => {
                    pending.extend(self[*id].fields.iter().map(|it| &it.ty))
                }
                _ => {}
            }
        }
        found
    }

    /// Whether a flexible array member is anywhere in an object of this type.
    pub fn has_flexible_array(&self, ty: &CType) -> bool {
        let mut fields = self.inside(ty, |_| true).into_iter().flat_map(|id| &self[id].fields);
        fields.any(|field| matches!(field.ty, CType::Array(_, None)))
    }

    /// Whether it has a size, though none of its fields has.
    pub fn is_all_padding(&self, id: RecordId) -> bool {
        let has_size = |ty: &CType| self.size(ty).is_some_and(|size| size > 0);
        has_size(&CType::Record(id)) && !self[id].fields.iter().any(|field| has_size(&field.ty))
    }

    /// Whether a flexible array member starts inside the struct's own padding, so that its size covers more
    /// than its fields.
    pub fn hides_elements(&self, ty: &CType) -> bool {
        match ty {
            CType::Array(element, _) => self.hides_elements(element),
            CType::Record(record) => self.fields(*record).any(|(_, field)| match field.ty {
                CType::Array(_, None) => Some(field.offset) < self.size(ty),
                _ => self.hides_elements(&field.ty),
            }),
            _ => false,
        }
    }

    /// The bytes of an object before its flexible array member, which may start inside its padding.
    pub fn own_bytes(&self, ty: &CType) -> Option<u64> {
        let (mut offset, mut inner) = (0, ty);
        while let CType::Record(record) = inner
            && let Some(last) = self[*record].fields.last().filter(|_| !self[*record].is_union)
        {
            (offset, inner) = (offset + last.offset, &last.ty);
        }
        if matches!(inner, CType::Array(_, None)) && inner != ty { Some(offset) } else { self.size(ty) }
    }

    /// 1 for a type that has no layout. An array has its elements', whatever its length.
    pub fn alignment(&self, ty: &CType) -> u64 {
        match ty {
            CType::Array(element, _) => self.alignment(element),
            _ => self.layout(ty).map_or(1, |layout| layout.align),
        }
    }

    /// The path in C's notation, such as `.rows[2].key`.
    pub fn describe_path(&self, path: &[PathStep]) -> String {
        let describe = |step: &PathStep| match *step {
            PathStep::Field(id) => {
                self.field(id).name.as_ref().map(|name| format!(".{name}")).unwrap_or_default()
            }
            PathStep::Index(index) => format!("[{index}]"),
        };
        path.iter().map(describe).collect()
    }

    /// The bytes of a `ty` that lie before, between or after the fields of a struct, in ascending order.
    /// There may be very many, so they come lazily.
    pub fn padding<'a>(&'a self, ty: &'a CType) -> Box<dyn Iterator<Item = Range<u64>> + 'a> {
        let shifted = move |ty, by: u64| self.padding(ty).map(move |gap| gap.start + by..gap.end + by);
        match ty {
            CType::Array(element, Some(length)) if self.padding(element).next().is_some() => {
                let stride = self.size(element).unwrap_or(0);
                Box::new((0..*length).flat_map(move |index| shifted(element, index * stride)))
            }
            CType::Record(record) if !self[*record].is_union => {
                let fields = &self[*record].fields;
                let next_starts = fields.iter().skip(1).map(|field| field.offset).chain(self.size(ty));
                // An unnamed bit-field may come first.
                let leading = fields.first().map(|first| 0..first.offset).filter(|gap| !gap.is_empty());
                let others = fields.iter().zip(next_starts).flat_map(move |(field, next)| {
                    let size = match field.bits {
                        Some(bits) => u64::from((bits.shift + bits.width).div_ceil(8)),
                        None => self.size(&field.ty).unwrap_or(0),
                    };
                    let gap = Some(field.offset + size..next).filter(|gap| !gap.is_empty());
                    shifted(&field.ty, field.offset).chain(gap)
                });
                Box::new(leading.into_iter().chain(others))
            }
            _ => Box::new(std::iter::empty()),
        }
    }
}
