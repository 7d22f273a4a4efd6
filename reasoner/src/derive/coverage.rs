//! How much of a place a type argument owns. A law that is proved of a type parameter takes it to own all of
//! its place, so a record type that leaves out fields needs a proof of its own.

use sepal_memmodel::ctype::{FieldId, Records};
use sepal_specs::{ParamId, RType};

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
            RType::Record(fields) if !covers_subject(ty, records) => Coverage::Fields(
                fields.iter().map(|(field, ty)| (*field, Coverage::of(ty, records))).collect(),
            ),
            _ => Coverage::Whole,
        }
    }
}

impl Reasoner<'_> {
    /// An arbitrary argument for `param` with this coverage. `made_up` counts the parameters that this makes up.
    pub(super) fn arbitrary_argument(
        &mut self,
        param: ParamId,
        coverage: &Coverage,
        made_up: &mut u32,
    ) -> RType {
        let Coverage::Fields(fields) = coverage else { return RType::Param(param) };
        let field = |(field, inner): &(FieldId, Coverage)| match inner {
            Coverage::Whole => {
                *made_up += 1;
                (*field, self.made_up(*made_up, param))
            }
            Coverage::Fields(_) => (*field, self.arbitrary_argument(param, inner, made_up)),
        };
        RType::Record(fields.iter().map(field).collect())
    }
}
