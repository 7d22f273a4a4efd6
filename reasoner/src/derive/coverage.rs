//! How much of a place a type argument owns. A law that is proved of a type parameter takes it to own all of
//! its place, so a record type that leaves out fields needs a proof of its own.

use sepal_memmodel::ctype::{FieldId, Records};
use sepal_specs::{ParamId, RType, TypeId};

use crate::context::Reasoner;
use crate::entail::covers_subject;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Coverage {
    Whole,
    Fields(Vec<(FieldId, Coverage)>),
}

impl Coverage {
    pub fn of(ty: &RType, records: &Records) -> Coverage {
        match ty {
            RType::Record(fields) if !covers_subject(ty, records) => Coverage::of_fields(fields, records),
            _ => Coverage::Whole,
        }
    }

    /// Field by field, even if none is left out.
    pub fn of_fields(fields: &[(FieldId, RType)], records: &Records) -> Coverage {
        Coverage::Fields(fields.iter().map(|(field, ty)| (*field, Coverage::of(ty, records))).collect())
    }
}

/// The parameters in a type that [`Reasoner::arbitrary_argument`] made.
pub(super) fn parameters_in(ty: &RType) -> Vec<ParamId> {
    match ty {
        RType::Param(param) => vec![*param],
        RType::Record(fields) => fields.iter().flat_map(|(_, ty)| parameters_in(ty)).collect(),
        RType::Val(_) | RType::Named { .. } => Vec::new(),
    }
}

impl Reasoner<'_> {
    pub(super) fn coverage(&self, types: &[RType]) -> Vec<Coverage> {
        types.iter().map(|ty| Coverage::of(ty, self.records())).collect()
    }

    /// From here on, laws of the type are stated at any arguments with this coverage.
    pub(super) fn state_laws_at(&mut self, id: TypeId, coverage: &[Coverage]) {
        let pairs = self.specs().types[id].params.iter().zip(coverage);
        let arguments = pairs.map(|(param, coverage)| match coverage {
            Coverage::Whole => RType::Param(*param),
            Coverage::Fields(_) => self.arbitrary_argument(*param, coverage),
        });
        self.induction.arguments = Some(arguments.collect());
    }

    /// A type with this coverage, of which nothing else is known but that it is as pure as `like`.
    pub(super) fn arbitrary_argument(&mut self, like: ParamId, coverage: &Coverage) -> RType {
        if let Coverage::Fields(fields) = coverage {
            let each = fields.iter().map(|(field, inner)| (*field, self.arbitrary_argument(like, inner)));
            return RType::Record(each.collect());
        }
        let param = ParamId(self.specs().params.next_handle().0 + self.induction.made_up);
        self.induction.made_up += 1;
        if self.specs().params[like].is_pure {
            self.induction.pure.push(param);
        }
        RType::Param(param)
    }
}
