//! Field paths, and the byte offsets they stand for.

use std::ops::Range;

use crate::ctype::{CType, FieldId, Records};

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

    /// The bytes of a `ty` that lie between or after the fields of a struct, in ascending order.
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
                Box::new(fields.iter().zip(next_starts).flat_map(move |(field, next)| {
                    let size = match field.bits {
                        Some(bits) => u64::from((bits.shift + bits.width).div_ceil(8)),
                        None => self.size(&field.ty).unwrap_or(0),
                    };
                    let gap = Some(field.offset + size..next).filter(|gap| !gap.is_empty());
                    shifted(&field.ty, field.offset).chain(gap)
                }))
            }
            _ => Box::new(std::iter::empty()),
        }
    }
}
