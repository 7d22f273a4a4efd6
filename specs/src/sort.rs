//! The sorts of the pure logic.

use std::sync::Arc;

use sepal_memmodel::ctype::{CType, FieldId, IntType, Records};
use sepal_memmodel::handle;
use sepal_memmodel::source::Name;

handle!(DatatypeId);
handle!(
    /// A sort parameter, or a type parameter, which as a sort means its abstraction's.
    ParamId
);

/// Every sort has a value, and equality is extensional in all but those of functions.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sort {
    Bool,
    Int,
    Rat,
    /// A block and a byte offset.
    Ptr,
    /// A C value that can only be stored and copied: a float or a whole union.
    Opaque,
    Seq(Arc<Sort>),
    Set(Arc<Sort>),
    Bag(Arc<Sort>),
    Map(Arc<Sort>, Arc<Sort>),
    /// Compared by structure. A tuple's fields are named `0`, `1` and so on.
    Record(Arc<[(Name, Sort)]>),
    Data(DatatypeId, Arc<[Sort]>),
    Param(ParamId),
    /// A logical function: its parameters' sorts, then its result's. No datatype has a field of one.
    Function(Arc<[Sort]>),
}

impl Sort {
    /// The empty tuple.
    pub fn unit() -> Sort {
        Sort::Record(Arc::new([]))
    }

    #[must_use]
    pub fn seq(self) -> Sort {
        Sort::Seq(Arc::new(self))
    }

    /// What indexing yields: a sequence's element or a map's value.
    pub fn element(&self) -> Option<&Sort> {
        match self {
            Sort::Seq(element) | Sort::Map(_, element) => Some(element),
            _ => None,
        }
    }

    /// The sort of a C type's values. A struct's is a record of all its fields, in order.
    pub fn of(ty: &CType, records: &Records) -> Sort {
        crate::work::spend(crate::work::STEPS_PER_VISIT);
        match ty {
            CType::Void => Sort::unit(),
            CType::Int(IntType::Bool) => Sort::Bool,
            CType::Int(_) => Sort::Int,
            CType::Pointer(_) | CType::Function(_) => Sort::Ptr,
            CType::Array(element, _) => Sort::of(element, records).seq(),
            CType::Record(record) if !records[*record].is_union => Sort::Record(
                records
                    .fields(*record)
                    .map(|(id, field)| (Sort::field_name(id, records), Sort::of(&field.ty, records)))
                    .collect(),
            ),
            CType::Record(_) | CType::Float(_) | CType::Unmodelled { .. } => Sort::Opaque,
        }
    }

    /// A C field's name in a record sort. An anonymous member goes by its position.
    pub fn field_name(field: FieldId, records: &Records) -> Name {
        records.field(field).name.clone().unwrap_or_else(|| field.index.to_string().into())
    }

    /// Replaces each parameter for which `replacement` has a sort.
    #[must_use]
    pub fn instantiate(&self, replacement: &impl Fn(ParamId) -> Option<Sort>) -> Sort {
        let inner = |sort: &Sort| sort.instantiate(replacement);
        match self {
            Sort::Bool | Sort::Int | Sort::Rat | Sort::Ptr | Sort::Opaque => self.clone(),
            Sort::Seq(element) => inner(element).seq(),
            Sort::Set(element) => Sort::Set(inner(element).into()),
            Sort::Bag(element) => Sort::Bag(inner(element).into()),
            Sort::Map(key, value) => Sort::Map(inner(key).into(), inner(value).into()),
            Sort::Record(fields) => {
                Sort::Record(fields.iter().map(|(name, sort)| (name.clone(), inner(sort))).collect())
            }
            Sort::Data(id, arguments) => Sort::Data(*id, arguments.iter().map(inner).collect()),
            Sort::Function(sorts) => Sort::Function(sorts.iter().map(inner).collect()),
            Sort::Param(param) => replacement(*param).unwrap_or_else(|| self.clone()),
        }
    }

    /// The parameters in it, in order and with repeats.
    pub fn params(&self) -> Vec<ParamId> {
        let found = std::cell::RefCell::new(Vec::new());
        let _ = self.instantiate(&|param| {
            found.borrow_mut().push(param);
            None
        });
        found.into_inner()
    }

    pub fn mentions(&self, param: ParamId) -> bool {
        match self {
            Sort::Bool | Sort::Int | Sort::Rat | Sort::Ptr | Sort::Opaque => false,
            Sort::Seq(element) | Sort::Set(element) | Sort::Bag(element) => element.mentions(param),
            Sort::Map(key, value) => key.mentions(param) || value.mentions(param),
            Sort::Record(fields) => fields.iter().any(|(_, sort)| sort.mentions(param)),
            Sort::Data(_, arguments) | Sort::Function(arguments) => {
                arguments.iter().any(|sort| sort.mentions(param))
            }
            Sort::Param(other) => *other == param,
        }
    }
}
