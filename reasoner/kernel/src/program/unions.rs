//! Unions as values. The logic can't look inside one, so the member that a copy or an initialiser
//! carries is kept on the side, and written again where the value is stored.

use sepal_specs::c_values::union_components;

use super::*;

/// For each symbol that stands for a union with a known member: that member, and its value.
pub(super) type Members = BTreeMap<specs::VarId, (FieldId, Term)>;

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    pub fn union_holding(&mut self, member: FieldId, value: &Term) -> Term {
        let symbol = self.fresh("_", Sort::Opaque);
        self.unions.insert(symbol.id, (member, value.clone()));
        symbol.term()
    }

    /// What an initialiser leaves out is zero; in a union, that is its first member.
    pub fn zero_value(&mut self, ty: &CType) -> Term {
        let (records, zero) = (self.records(), self.zero_of(ty));
        if let CType::Record(record) = ty
            && let Some((id, first)) = records.fields(*record).next().filter(|_| records[*record].is_union)
        {
            let member = self.zero_value(&first.ty);
            return self.union_holding(id, &member);
        }
        let components = union_components(&Term::null(), ty, records).into_iter();
        components.fold(zero, |whole, (step, _, ty)| step.replaced(&whole, &self.zero_value(&ty)))
    }

    /// `value`, which was read from this address and type, with the members that its unions hold there.
    pub fn with_members(&mut self, goal: &mut Goal, from: (&Term, &CType), value: &Term, span: Span) -> Term {
        let (records, (address, ty)) = (self.records(), from);
        if let CType::Record(record) = ty
            && records[*record].is_union
        {
            for (id, field) in records.fields(*record) {
                let at = address.field_pointer(id, records);
                if let Some(member) = self.peek(goal, &self.cell(&at, &field.ty, Content::Value), span) {
                    let member = self.with_members(goal, (&at, &field.ty), &member, span);
                    return self.union_holding(id, &member);
                }
            }
        }
        union_components(address, ty, records).into_iter().fold(value.clone(), |whole, (step, at, ty)| {
            step.replaced(&whole, &self.with_members(goal, (&at, &ty), &step.of(&whole), span))
        })
    }

    /// The address, type and value of each known member of a union in `value`, if it were at `address`.
    pub fn members_in(&self, address: &Term, ty: &CType, value: &Term) -> Writes<'u> {
        let records = self.records();
        if let Some((id, value)) = value.as_var().and_then(|symbol| self.unions.get(&symbol.id)) {
            return vec![(address.field_pointer(*id, records), &records.field(*id).ty, value.clone())];
        }
        let components = union_components(address, ty, records).into_iter();
        components.flat_map(|(step, at, ty)| self.members_in(&at, &ty, &step.of(value))).collect()
    }
}
