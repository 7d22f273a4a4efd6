//! Unions as values. The logic can't look inside one, so the member that a copy or an initialiser
//! carries is kept on the side, and written again where the value is stored.

use std::collections::BTreeMap;

use sepal_memmodel::ctype::{CType, FieldId};
use sepal_specs::{Sort, Term, VarId};

use super::Executor;
use crate::algebra::{Content, Scalar, Ty};
use crate::state::State;

/// The unions in a longer array forget their members when the array is copied.
const LONGEST_ARRAY: u64 = 16;
/// So do those in an array of arrays with more elements in all.
const MOST_ELEMENTS: u64 = 256;

/// For each symbol that stands for a union with a known member: that member, and its value.
pub(super) type Members = BTreeMap<VarId, (FieldId, Term)>;

/// One step into a struct or an array.
#[derive(Clone, Copy)]
enum Component {
    Field(u32),
    Element(u64),
}

impl Component {
    fn of(self, whole: &Term) -> Term {
        match self {
            Component::Field(index) => whole.field(index),
            Component::Element(index) => whole.at(&Term::int(index)),
        }
    }

    fn replaced(self, whole: &Term, part: &Term) -> Term {
        match self {
            Component::Field(index) => whole.with_field(index, part),
            Component::Element(index) => whole.updated(&Term::int(index), part),
        }
    }
}

impl<'a> Executor<'a> {
    pub(super) fn union_holding(&mut self, member: FieldId, value: &Term) -> Term {
        let symbol = self.logic.fresh("_", Sort::Opaque);
        self.unions.insert(symbol.id, (member, value.clone()));
        symbol.term()
    }

    /// What an initialiser leaves out is zero; in a union, that is its first member.
    pub(super) fn zero_value(&mut self, ty: &CType) -> Term {
        let (records, zero) = (self.logic.records(), self.logic.zero_of(ty));
        if let CType::Record(record) = ty
            && let Some((id, first)) = records.fields(*record).next().filter(|_| records[*record].is_union)
        {
            let member = self.zero_value(&first.ty);
            return self.union_holding(id, &member);
        }
        let components = self.components(&Term::null(), ty).into_iter();
        components.fold(zero, |whole, (step, _, ty)| step.replaced(&whole, &self.zero_value(&ty)))
    }

    /// `value`, which was read from `address`, with the members that its unions hold there.
    pub(super) fn with_members(
        &mut self,
        state: &mut State,
        address: &Term,
        ty: &CType,
        value: &Term,
    ) -> Term {
        let records = self.logic.records();
        if let CType::Record(record) = ty
            && records[*record].is_union
        {
            for (id, field) in records.fields(*record) {
                let at = address.field_pointer(id, records);
                let cell = self.cell(&at, &field.ty, Content::Value);
                if let Some((after, member)) = self.peek(state, &cell) {
                    *state = after;
                    let member = self.with_members(state, &at, &field.ty, &member);
                    return self.union_holding(id, &member);
                }
            }
        }
        self.components(address, ty).into_iter().fold(value.clone(), |whole, (step, at, ty)| {
            step.replaced(&whole, &self.with_members(state, &at, &ty, &step.of(&whole)))
        })
    }

    /// The address, type and value of each known member of a union in `value`, if it were at `address`.
    pub(super) fn members_in(
        &self,
        address: &Term,
        ty: &CType,
        value: &Term,
    ) -> Vec<(Term, &'a CType, Term)> {
        let records = self.logic.records();
        match value.as_var().and_then(|symbol| self.unions.get(&symbol.id)) {
            Some((member, value)) => {
                vec![(address.field_pointer(*member, records), &records.field(*member).ty, value.clone())]
            }
            None => {
                let components = self.components(address, ty).into_iter();
                components.flat_map(|(step, at, ty)| self.members_in(&at, &ty, &step.of(value))).collect()
            }
        }
    }

    /// The fields or elements that are unions or have one inside, with their addresses and types.
    fn components(&self, address: &Term, ty: &CType) -> Vec<(Component, Term, CType)> {
        let records = self.logic.records();
        match ty {
            CType::Record(record) if !records[*record].is_union => records
                .fields(*record)
                .filter(|(_, field)| self.has_union(&field.ty))
                .map(|(id, field)| {
                    (Component::Field(id.index), address.field_pointer(id, records), field.ty.clone())
                })
                .collect(),
            CType::Array(element, Some(length)) if self.has_union(ty) => {
                let at = |index| address.decayed(ty).advanced(&Term::int(index), element, records);
                (0..*length)
                    .map(|index| (Component::Element(index), at(index), (**element).clone()))
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    fn has_union(&self, ty: &CType) -> bool {
        let records = self.logic.records();
        match ty {
            CType::Record(record) => {
                records[*record].is_union
                    || records.fields(*record).any(|(_, field)| self.has_union(&field.ty))
            }
            CType::Array(element, Some(length)) => {
                let rows = std::iter::successors(Some(ty), |ty| {
                    if let CType::Array(row, _) = ty { Some(row) } else { None }
                });
                let lengths =
                    rows.filter_map(|ty| if let CType::Array(_, length) = ty { *length } else { None });
                *length <= LONGEST_ARRAY
                    && lengths.fold(1, u64::saturating_mul) <= MOST_ELEMENTS
                    && self.has_union(element)
            }
            _ => false,
        }
    }

    /// Whether the ways to two places part at a union.
    pub(super) fn is_other_member(&self, held: &Ty, wanted: &Ty) -> bool {
        let fields = |ty: &Ty| -> Vec<FieldId> {
            let paths = ty
                .ops
                .iter()
                .filter_map(|op| if let Scalar::Path(path) = &op.scalar { Some(path) } else { None });
            paths.flatten().copied().collect()
        };
        let fork = fields(held).into_iter().zip(fields(wanted)).find(|(a, b)| a != b);
        fork.is_some_and(|(a, b)| a.record == b.record && self.logic.records()[a.record].is_union)
    }
}
