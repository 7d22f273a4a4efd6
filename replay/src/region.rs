//! Which objects a place names, once its indices have values.

use std::ops::Range;

use sepal_memmodel::ctype::{CType, FieldId, Records};
use sepal_memmodel::interp::{BlockId, Route};
use sepal_memmodel::path::PathStep;
use sepal_specs::{Place, Step};

use crate::logic::{Env, Logic};

/// No block is this large, and offsets below it can be counted in bits.
const OUT_OF_REACH: i128 = 1 << 56;

/// Why a place or its contents can't be had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Miss {
    Undecided,
    Null,
    Dead,
    OutOfBounds,
    Reversed,
    Uninitialised,
    NotHeld,
    NotFreeable,
    Cyclic,
    BadFraction,
    /// A made-up function has another instance of the callback type. It might still meet this one.
    OtherInstance,
}

/// One object.
#[derive(Clone, Debug)]
pub struct Spot {
    pub route: Route,
    pub ty: CType,
    /// Its first byte in the block.
    pub offset: u64,
    /// Its bits, and the padding after it: padding goes with the field before.
    pub bits: Range<u64>,
    /// Whether it lies in a struct with a flexible array member, whose padding has no fixed place.
    pub is_flexible: bool,
}

impl Spot {
    pub fn new(block: BlockId, offset: u64, ty: &CType, records: &Records) -> Spot {
        let bits = offset * 8..offset.saturating_add(records.size(ty).unwrap_or(0)).saturating_mul(8);
        let route = Route { block, offset, root: ty.clone(), path: Vec::new() };
        Spot { route, ty: ty.clone(), offset, bits, is_flexible: false }
    }

    fn part(&self, step: PathStep, ty: &CType, offset: u64, bits: Range<u64>) -> Spot {
        let route = Route { path: [&self.route.path[..], &[step]].concat(), ..self.route.clone() };
        Spot { route, ty: ty.clone(), offset, bits, is_flexible: self.is_flexible }
    }

    pub fn field(&self, id: FieldId, records: &Records) -> Spot {
        let (record, field) = (&records[id.record], records.field(id));
        let start_of = |index: usize| {
            let field = record.fields.get(index).filter(|_| index > 0 && !record.is_union)?;
            Some((self.offset + field.offset) * 8 + field.bits.map_or(0, |bits| u64::from(bits.shift)))
        };
        let index = id.index as usize;
        let bits = start_of(index).unwrap_or(self.bits.start)..start_of(index + 1).unwrap_or(self.bits.end);
        let mut part = self.part(PathStep::Field(id), &field.ty, self.offset + field.offset, bits);
        part.is_flexible |=
            record.fields.last().is_some_and(|last| matches!(last.ty, CType::Array(_, None | Some(0))));
        part
    }

    pub fn element(&self, index: i128, records: &Records) -> Result<Spot, Miss> {
        let CType::Array(element, length) = &self.ty else { return Err(Miss::Undecided) };
        let length = length.filter(|length| *length > 0).map(i128::from);
        let stride = records.size(element).ok_or(Miss::Undecided)?;
        if index < 0 || length.is_some_and(|length| index >= length) {
            return Err(Miss::OutOfBounds);
        }
        let offset = advance(self.offset.into(), index, stride)?;
        let end = if length == Some(index + 1) {
            self.bits.end
        } else {
            offset.saturating_add(stride).saturating_mul(8)
        };
        Ok(self.part(PathStep::Index(index as u64), element, offset, offset * 8..end))
    }

    /// The members of a struct or an array, in order. Absent for a scalar.
    pub fn parts(&self, logic: &Logic) -> Result<Option<Vec<Spot>>, Miss> {
        let records = logic.records();
        match self.ty {
            _ if self.ty.is_scalar() => Ok(None),
            CType::Record(id) if !records[id].is_union => {
                Ok(Some(records.fields(id).map(|(id, _)| self.field(id, records)).collect()))
            }
            CType::Array(_, Some(length)) if logic.spend_if_allowed(length) => (0..length)
                .map(|index| self.element(index.into(), records))
                .collect::<Result<_, _>>()
                .map(Some),
            _ => Err(Miss::Undecided),
        }
    }
}

fn advance(offset: i128, index: i128, stride: u64) -> Result<u64, Miss> {
    let target = index.saturating_mul(stride.into()).saturating_add(offset);
    if (0..OUT_OF_REACH).contains(&target) { Ok(target as u64) } else { Err(Miss::OutOfBounds) }
}

#[derive(Clone, Debug)]
pub enum Region {
    One(Spot),
    /// A slice.
    Many(Vec<Region>),
}

impl Region {
    pub fn spots<'r>(&'r self, found: &mut Vec<&'r Spot>) {
        match self {
            Region::One(spot) => found.push(spot),
            Region::Many(parts) => parts.iter().for_each(|part| part.spots(found)),
        }
    }
}

#[derive(Clone, Copy)]
enum Reach {
    Field(FieldId),
    Index(i128),
    Range(i128, i128),
}

/// The steps of a place, evaluated.
pub struct Shape<'p> {
    pointee: &'p CType,
    steps: Vec<Reach>,
    /// If the contents don't matter, one spot may span the innermost slice.
    ignores_contents: bool,
}

impl<'p> Shape<'p> {
    pub fn of(logic: &Logic, place: &'p Place, env: &Env, ignores_contents: bool) -> Result<Self, Miss> {
        let int = |term| logic.int(term, env).ok_or(Miss::Undecided);
        let reach = |step: &'p Step| match step {
            Step::Field(field) => Ok(Reach::Field(*field)),
            Step::Index(index) => int(index).map(Reach::Index),
            Step::Range(low, high) => match (int(low)?, int(high)?) {
                (low, high) if low > high => Err(Miss::Reversed),
                (low, high) => Ok(Reach::Range(low, high)),
            },
        };
        let steps = place.steps.iter().map(reach).collect::<Result<_, _>>()?;
        Ok(Shape { pointee: &place.pointee, steps, ignores_contents })
    }

    /// An empty place says nothing about its pointer.
    pub fn is_empty(&self) -> bool {
        self.steps.iter().any(|step| matches!(step, Reach::Range(low, high) if low == high))
    }

    /// `pointer` is a block and an offset, and is needed unless the place is empty.
    pub fn at(&self, logic: &Logic, pointer: Option<(BlockId, i128)>) -> Result<Region, Miss> {
        let records = logic.records();
        let Some((block, offset)) = pointer else { return self.hollow(logic, &self.steps) };
        let stride = records.size(self.pointee).ok_or(Miss::Undecided)?;
        let element = |index| Ok(Spot::new(block, advance(offset, index, stride)?, self.pointee, records));
        self.index(logic, &self.steps, &element)
    }

    fn hollow(&self, logic: &Logic, steps: &[Reach]) -> Result<Region, Miss> {
        match steps {
            [Reach::Range(low, high), rest @ ..] if !self.ignores_contents => {
                slice(logic, *low..*high, |_| self.hollow(logic, rest))
            }
            [_, rest @ ..] => self.hollow(logic, rest),
            [] => Ok(Region::Many(Vec::new())),
        }
    }

    fn index(
        &self,
        logic: &Logic,
        steps: &[Reach],
        element: &dyn Fn(i128) -> Result<Spot, Miss>,
    ) -> Result<Region, Miss> {
        match *steps {
            [Reach::Range(low, high)] if self.ignores_contents => {
                let (first, last) = (element(low)?, element(high - 1)?);
                Ok(Region::One(Spot { bits: first.bits.start..last.bits.end, ..last }))
            }
            [Reach::Range(low, high), ref rest @ ..] => {
                element(high - 1)?;
                slice(logic, low..high, |index| self.within(logic, element(index)?, rest))
            }
            [Reach::Index(index), ref rest @ ..] => self.within(logic, element(index)?, rest),
            _ => Err(Miss::Undecided),
        }
    }

    fn within(&self, logic: &Logic, spot: Spot, steps: &[Reach]) -> Result<Region, Miss> {
        match steps {
            [] => Ok(Region::One(spot)),
            [Reach::Field(field), rest @ ..] => self.within(logic, spot.field(*field, logic.records()), rest),
            _ => self.index(logic, steps, &|index| spot.element(index, logic.records())),
        }
    }
}

fn slice(
    logic: &Logic,
    indices: Range<i128>,
    part: impl Fn(i128) -> Result<Region, Miss>,
) -> Result<Region, Miss> {
    if !logic.spend_if_allowed(indices.end.abs_diff(indices.start).try_into().unwrap_or(u64::MAX)) {
        return Err(Miss::Undecided);
    }
    indices.map(part).collect::<Result<_, _>>().map(Region::Many)
}
