//! The type arguments that a law is stated at. A law that is proved of a type parameter takes it to own all of
//! its place, so a record type that leaves out fields needs a proof of its own.

use sepal_kernel::{Leaf, Ty, spare_param};
use sepal_memmodel::ctype::{FieldId, Records};
use sepal_specs::survey::covers_subject;
use sepal_specs::{ParamId, RType, Term, TypeId, Var, VarId};

use crate::Reasoner;

/// How much of a place a type argument owns.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Coverage {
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

/// The types with each of their terms changed.
pub(super) fn map_terms(types: &[RType], change: &dyn Fn(&Term) -> Term) -> Vec<RType> {
    let changed = |ty: &RType| match Ty::refines(ty.clone(), Term::unit()).map_terms(change).leaf {
        Leaf::Refines(ty, _) => ty,
        _ => unreachable!("only terms change"),
    };
    types.iter().map(changed).collect()
}

/// The same for all types that differ only in their terms.
pub(super) fn erased(types: &[RType]) -> Vec<RType> {
    map_terms(types, &|term| Var { id: VarId(0), name: "_".into(), sort: term.sort().clone() }.term())
}

impl Reasoner<'_> {
    pub(crate) fn coverage(&self, types: &[RType]) -> Vec<Coverage> {
        types.iter().map(|ty| Coverage::of(ty, self.records())).collect()
    }

    /// Arguments for a type that stand for any with this coverage.
    pub(crate) fn pattern(&self, id: TypeId, coverage: &[Coverage]) -> Vec<RType> {
        let mut made = 0;
        let argument = |(param, coverage): (&ParamId, &Coverage)| match coverage {
            Coverage::Whole => RType::Param(*param),
            Coverage::Fields(_) => self.arbitrary_argument(*param, coverage, &mut made),
        };
        self.specs().types[id].params.iter().zip(coverage).map(argument).collect()
    }

    /// A type with this coverage, of which nothing else is known but that it is as pure as `like`. `made` counts the
    /// parameters that have been made up.
    pub(super) fn arbitrary_argument(&self, like: ParamId, coverage: &Coverage, made: &mut u32) -> RType {
        if let Coverage::Fields(fields) = coverage {
            let each =
                fields.iter().map(|(field, inner)| (*field, self.arbitrary_argument(like, inner, made)));
            return RType::Record(each.collect());
        }
        *made += 1;
        RType::Param(spare_param(self.specs(), *made - 1, self.specs().params[like].is_pure))
    }
}
