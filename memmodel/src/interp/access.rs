//! Loads and stores: between values and bytes, with every check on the way.

use std::rc::Rc;

use super::contents::{ActiveMember, Byte, Class, Contents, EffectiveType};
use super::memory::Memory;
use super::place::Site;
use super::stop::{Step, Stop, fail, malformed, undefined, unsupported};
use super::value::{Aggregate, Pointer, Provenance, Storage, Value, VariableKind};
use crate::ctype::{CType, FloatType, IntType};
use crate::diagnostic::{Code, Diagnostic};
use crate::path::PathStep;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mode {
    Read,
    Write,
}

impl Mode {
    fn preposition(self) -> &'static str {
        match self {
            Mode::Read => "read of",
            Mode::Write => "write to",
        }
    }
}

/// The bytes of a scalar, little-endian. A bit-field may straddle nine.
struct Scalar {
    value: u128,
    known: u128,
    fragments: Fragments,
    type_agrees: bool,
}

enum Fragments {
    None,
    /// Consecutive bytes of one pointer, from the given one on.
    Run(Rc<Provenance>, u8),
    Mixed,
}

/// The shift, width and length in bytes of a scalar of `size` bytes at `site`.
fn geometry(site: &Site, size: u64) -> (u32, u32, u64) {
    let (shift, width) = site.bits.map_or((0, size as u32 * 8), |bits| (bits.shift, bits.width));
    (shift, width, (shift + width).div_ceil(8).into())
}

fn effective_type(site: &Site, ty: &CType) -> EffectiveType {
    EffectiveType::new(Class::of(ty).filter(|_| site.bits.is_none()), site.record)
}

/// What an integer of `width` bits holds after `value` is stored in it.
pub(super) fn truncate(value: i128, width: u32, ty: IntType) -> i128 {
    let unused = 128 - width;
    if ty.is_signed() { value << unused >> unused } else { ((value as u128) << unused >> unused) as i128 }
}

fn gather(contents: &Contents, site: &Site, length: u64, wanted: EffectiveType) -> Scalar {
    let mut scalar = Scalar { value: 0, known: 0, fragments: Fragments::None, type_agrees: true };
    let mut position = 0;
    contents.read(site.range(length), |byte| {
        scalar.value |= u128::from(byte.value) << (8 * position);
        scalar.known |= u128::from(byte.known) << (8 * position);
        scalar.type_agrees &= byte.written_as.agrees_with(wanted);
        match (&scalar.fragments, &byte.provenance) {
            (Fragments::None, None) => {}
            (Fragments::None, Some(first)) if position == 0 => {
                scalar.fragments = Fragments::Run(first.clone(), byte.index);
            }
            (Fragments::Run(first, start), Some(next))
                if first.allocation.id == next.allocation.id && byte.index == start + position => {}
            _ => scalar.fragments = Fragments::Mixed,
        }
        position += 1;
    });
    scalar
}

impl Memory<'_> {
    /// Checks that `length` bytes at `site` are alive, in bounds, and open to `mode`.
    pub(super) fn check_access(&self, site: &Site, length: u64, mode: Mode, span: Span) -> Step<&Contents> {
        let allocation = &site.allocation;
        let problem = |what: &str| {
            Diagnostic::error(
                Code::Ownership,
                span,
                format!("{} {}{what}", mode.preposition(), allocation.describe()),
            )
        };
        let Some(contents) = self.contents(allocation) else {
            let when = if allocation.is_heap() { " after it was freed" } else { " after its lifetime ended" };
            return Err(allocation.explain_dead(problem(when)).into());
        };
        match &allocation.storage {
            Storage::External(name) => return undefined(span, name),
            Storage::Stream(_) => return unsupported(span, "looking inside a `FILE`"),
            Storage::Variable(variable)
                if mode == Mode::Write && variable.kind != VariableKind::Mutable && !site.initialising =>
            {
                return Err(allocation.explain(problem(", which is read-only")).into());
            }
            _ => {}
        }
        let (range, bounds) = (site.range(length), &site.bounds);
        if range.start < bounds.start || range.end > bounds.end {
            let note =
                format!("the access is to bytes {range:?}, and the pointer may reach bytes {bounds:?}");
            return Err(allocation.explain(problem(" is out of bounds").note(note)).into());
        }
        Ok(contents)
    }

    /// Also checks that each union on the route was last written through the member taken.
    fn check_read(&self, site: &Site, length: u64, span: Span) -> Step<&Contents> {
        let contents = self.check_access(site, length, Mode::Read, span)?;
        for selection in site.members_around(length) {
            if let Some(active) = contents.active_member(selection.extent.start, selection.member.record)
                && active.member != selection.member
            {
                let name = |member| self.records.field(member).name.as_deref().unwrap_or("(anonymous)");
                let (read, written) = (name(selection.member), name(active.member));
                let message = format!("union member `{read}` is read, but `{written}` was written last");
                return Err(Diagnostic::error(Code::Uninit, span, message)
                    .label(active.written_at, "written here")
                    .into());
            }
        }
        Ok(contents)
    }

    pub(super) fn load(&self, site: &Site, ty: &CType, span: Span) -> Step<Value> {
        if let CType::Unmodelled { name, .. } = ty {
            return unsupported(span, format!("a value of type `{name}`"));
        }
        let size = self.size_of(ty, span)?;
        if !ty.is_scalar() {
            let value = self.load_bytes(site, size, span)?;
            if self.keeps_effective_type(site) && !self.was_written_as(&value.bytes, ty) {
                return Err(self.mistyped(site, ty, span));
            }
            return Ok(Value::Aggregate(Rc::new(value)));
        }
        let (shift, width, length) = geometry(site, size);
        let scalar = gather(self.check_read(site, length, span)?, site, length, effective_type(site, ty));
        let mask = (1u128 << width) - 1;
        if (scalar.known >> shift) & mask != mask {
            return Err(self.uninitialised(site, ty, span));
        }
        if !scalar.type_agrees && self.keeps_effective_type(site) {
            return Err(self.mistyped(site, &site.record.map_or(ty.clone(), CType::Record), span));
        }
        let bits = ((scalar.value >> shift) & mask) as u64;
        Ok(match (ty, scalar.fragments) {
            (CType::Int(IntType::Bool), Fragments::None) if bits > 1 => {
                return fail(
                    Code::Uninit,
                    span,
                    format!("a `bool` holds {bits}, which is not one of its values"),
                );
            }
            (CType::Int(int), Fragments::None) => Value::Int(truncate(bits.into(), width, *int)),
            (CType::Float(FloatType::Float), Fragments::None) => {
                Value::Float(f32::from_bits(bits as u32).into())
            }
            (CType::Float(FloatType::Double), Fragments::None) => Value::Float(f64::from_bits(bits)),
            (CType::Pointer(_), Fragments::None) if bits == 0 => Value::Pointer(Pointer::NULL),
            (CType::Pointer(_), Fragments::Run(provenance, 0)) => {
                Value::Pointer(Pointer { provenance: Some(provenance), offset: bits })
            }
            (CType::Pointer(_), _) => {
                return unsupported(span, "making a pointer from bytes that are not one pointer's");
            }
            (_, Fragments::Run(provenance, index)) if ty.is_character() => {
                Value::Fragment(Pointer { provenance: Some(provenance), offset: bits << (8 * index) }, index)
            }
            _ => return unsupported(span, "reading the bytes of a pointer as a number"),
        })
    }

    /// Whether a read must have the type of the last store. A variable has its declared type instead.
    fn keeps_effective_type(&self, site: &Site) -> bool {
        site.allocation.is_heap() && (self.strict_unions || site.selection.is_none())
    }

    /// Whether each scalar in `bytes` may be read as the field that a `ty` has there. Unions take anything.
    fn was_written_as(&self, bytes: &[Byte], ty: &CType) -> bool {
        let is_leaf =
            |ty: &CType| ty.is_scalar() || matches!(ty, CType::Record(id) if self.records[*id].is_union);
        (0..).zip(bytes).filter(|(_, byte)| byte.index == 0 && byte.known != 0).all(|(offset, byte)| {
            let path = self.records.path_to(ty, offset, &is_leaf).unwrap_or_default();
            let Some((_, leaf)) = self.records.follow(ty, &path).filter(|(_, leaf)| leaf.is_scalar()) else {
                return true;
            };
            let record =
                if let Some(PathStep::Field(field)) = path.last() { Some(field.record) } else { None };
            byte.written_as.agrees_with(EffectiveType::new(Class::of(leaf), record))
        })
    }

    #[cold]
    fn mistyped(&self, site: &Site, ty: &CType, span: Span) -> Stop {
        let message =
            format!("memory that was written as another type is read as `{}`", self.records.describe(ty));
        site.allocation.explain(Diagnostic::error(Code::Ownership, span, message)).into()
    }

    #[cold]
    fn uninitialised(&self, site: &Site, ty: &CType, span: Span) -> Stop {
        let named = site.allocation.variable().and_then(|variable| {
            let path = self.records.path_to(&variable.ty, site.offset, &|found| found == ty)?;
            Some(format!(
                "`{}{}` is read before it is initialised",
                variable.name,
                self.records.describe_path(&path)
            ))
        });
        let message =
            named.filter(|_| site.bits.is_none() && site.selection.is_none()).unwrap_or_else(|| {
                format!(
                    "read of uninitialised memory at byte {} of {}",
                    site.offset,
                    site.allocation.describe()
                )
            });
        site.allocation.explain(Diagnostic::error(Code::Uninit, span, message)).into()
    }

    pub(super) fn store(&mut self, site: &Site, ty: &CType, value: &Value, span: Span) -> Step<()> {
        let (bits, provenance, first) = match (value, ty) {
            (Value::Aggregate(bytes), _) => return self.store_bytes(site, bytes, span),
            (Value::Int(value), CType::Int(_)) => (*value as u64, None, 0),
            (Value::Float(value), CType::Float(FloatType::Float)) => {
                ((*value as f32).to_bits().into(), None, 0)
            }
            (Value::Float(value), CType::Float(FloatType::Double)) => (value.to_bits(), None, 0),
            (Value::Pointer(pointer), CType::Pointer(_)) => (pointer.offset, pointer.provenance.as_ref(), 0),
            (Value::Fragment(pointer, index), _) if ty.is_character() && site.bits.is_none() => {
                (pointer.offset >> (8 * index), pointer.provenance.as_ref(), *index)
            }
            (Value::Fragment(..), _) => return unsupported(span, "using a byte of a pointer as a number"),
            _ => return malformed(span, "a value is stored at another type"),
        };
        let (shift, width, length) = geometry(site, self.size_of(ty, span)?);
        let (mut bits, mut mask, mut index) =
            (u128::from(bits) << shift, ((1u128 << width) - 1) << shift, first);
        let written_as = effective_type(site, ty);
        self.overwrite(site, length, span, |contents| {
            contents.write(site.range(length), |old| {
                let value = (old.value & !mask as u8) | (bits & mask) as u8;
                *old = Byte {
                    value,
                    known: old.known | mask as u8,
                    provenance: provenance.cloned(),
                    index,
                    written_as,
                };
                (bits, mask, index) = (bits >> 8, mask >> 8, index + 1);
            });
        })
    }

    /// Copies bytes out as they are: uninitialised ones and pointer fragments too.
    pub(super) fn load_bytes(&self, site: &Site, length: u64, span: Span) -> Step<Aggregate> {
        let contents = self.check_read(site, length, span)?;
        self.check_length(length, span)?;
        let mut bytes = Vec::with_capacity(length as usize);
        contents.read(site.range(length), |byte| bytes.push(byte.clone()));
        let members =
            contents.members_in(site.range(length)).filter(|active| !site.is_inside(active, length));
        let relative = |active: &ActiveMember| ActiveMember {
            extent: active.extent.start - site.offset..active.extent.end - site.offset,
            ..*active
        };
        Ok(Aggregate { bytes, members: members.map(relative).collect() })
    }

    pub(super) fn store_bytes(&mut self, site: &Site, source: &Aggregate, span: Span) -> Step<()> {
        let length = source.bytes.len() as u64;
        self.forget_members(site, length, span)?;
        self.overwrite(site, length, span, |contents| {
            let mut bytes = source.bytes.iter();
            contents.write(site.range(length), |byte| *byte = bytes.next().cloned().unwrap_or(Byte::UNINIT));
            for active in &source.members {
                let extent = active.extent.start + site.offset..active.extent.end + site.offset;
                contents.activate(ActiveMember { extent, ..*active });
            }
        })
    }

    /// Sets `length` bytes to one that is not a pointer fragment.
    pub(super) fn fill(&mut self, site: &Site, length: u64, byte: &Byte, span: Span) -> Step<()> {
        if length == site.allocation.size && site.selection.is_none() && byte.value == 0 {
            self.check_access(site, length, Mode::Write, span)?;
            return self.edit(site, 0, span, |contents| {
                *contents = Contents::zeroed(if byte.known == 0 { 0 } else { length })
            });
        }
        self.forget_members(site, length, span)?;
        self.overwrite(site, length, span, |contents| {
            contents.write(site.range(length), |old| *old = byte.clone())
        })
    }

    /// Unions that are about to be overwritten as a whole have no last member any more.
    fn forget_members(&mut self, site: &Site, length: u64, span: Span) -> Step<()> {
        if self.check_access(site, length, Mode::Write, span)?.members_in(site.range(length)).next().is_some()
        {
            self.edit(site, 0, span, |contents| {
                contents.forget_members_in(site.range(length), |active| site.is_inside(active, length))
            })?;
        }
        Ok(())
    }

    /// Checks a write, makes the union members on its route the last written, and then does it.
    fn overwrite(
        &mut self,
        site: &Site,
        length: u64,
        span: Span,
        write: impl FnOnce(&mut Contents),
    ) -> Step<()> {
        self.check_access(site, length, Mode::Write, span)?;
        if self.strict_unions && site.selection.is_some() {
            self.select_members(site, length, span)?;
        }
        self.edit(site, length, span, write)
    }

    fn select_members(&mut self, site: &Site, length: u64, span: Span) -> Step<()> {
        let route: Vec<_> = site.members_around(length).collect();
        for selection in route.into_iter().rev() {
            let (start, member) = (selection.extent.start, selection.member);
            let size = self.size_of(&CType::Record(member.record), span)?;
            let extent = start..(start + size).min(site.allocation.size);
            self.edit(site, size, span, |contents| {
                if contents.active_member(start, member.record).is_some_and(|active| active.member != member)
                {
                    contents.write(extent.clone(), |byte| *byte = Byte::UNINIT);
                    contents.forget_members_in(extent.clone(), |active| site.is_inside(active, length));
                }
                contents.activate(ActiveMember { member, extent, written_at: span });
            })?;
        }
        Ok(())
    }
}
