//! How much of a place a type argument owns. A law that is proved of a type parameter takes it to own all of
//! its place, so a record type that leaves out fields needs a proof of its own.

use sepal_memmodel::ctype::{FieldId, Records};
use sepal_specs::{Atom, Content, ParamId, RType, TypeId};

use crate::context::Reasoner;
use crate::entail::{covers_subject, records_in, records_owned};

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
    /// Whether a law that was proved of the type's own parameters holds at these arguments. It does for one
    /// that leaves out fields too, if the definition has no other way to own that struct.
    pub(crate) fn has_generic_laws(&self, id: TypeId, types: &[RType]) -> bool {
        let (specs, records) = (self.specs(), self.records());
        let definition = &specs.types[id];
        let subject = |param: &ParamId| specs.params[*param].subject.as_ref();
        let partial = definition.params.iter().zip(types).filter(|(_, ty)| !covers_subject(ty, records));
        partial.filter_map(|(param, _)| subject(param)).all(|own| {
            let inside = records_in(own, records);
            let is_rival = |atom: &Atom| {
                let is_its_place = matches!(atom, Atom::PointsTo { place, content: Content::Value { ty: RType::Param(_), .. } }
                    if place.ty(records) == *own);
                !is_its_place && !records_owned(atom, records).is_disjoint(&inside)
            };
            let mut atoms = definition.cases.iter().flat_map(|case| self.atoms_behind(&case.assertion));
            definition.params.iter().filter(|param| subject(param) == Some(own)).count() == 1 && !atoms.any(is_rival)
        })
    }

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
