//! Which refinement types agree with the unit's declarations, and which may stand for a type parameter.

use sepal_memmodel::ctype::{CType, RecordId};

use super::{covers_subject, mentions};
use crate::{ParamId, RType, Sort, Subst, Term, TypeId, Unit};

impl Unit {
    pub fn is_formed_type(&self, ty: &RType) -> bool {
        let (specs, records) = (&self.specs, &self.program.records);
        let is_formed = ty.children().into_iter().all(|ty| self.is_formed_type(ty));
        is_formed
            && match ty {
                RType::Val(_) | RType::Param(_) => true,
                RType::Record(fields) => fields.first().is_some_and(|(first, _)| {
                    let is_field = |(field, ty): &(_, _)| {
                        let declared = records.fields(first.record).find(|(id, _)| id == field);
                        declared.is_some_and(|(_, declared)| self.applies_to(ty, &declared.ty))
                    };
                    !records[first.record].is_union
                        && fields.is_sorted_by(|a, b| a.0 < b.0)
                        && fields.iter().all(is_field)
                }),
                RType::Named { id, types, arguments } => specs.types.get(*id).is_some_and(|definition| {
                    let names = self.instance(*id, types, &[], &definition.subject.term());
                    let fits = |(param, ty): (&ParamId, _)| {
                        specs.params[*param].subject.as_ref().is_none_or(|it| self.applies_to(ty, it))
                    };
                    types.len() == definition.params.len()
                        && definition.params.iter().zip(types).all(fits)
                        && definition
                            .parameters
                            .iter()
                            .map(|var| names.sort(&var.sort))
                            .eq(arguments.iter().map(|it| it.sort().clone()))
                }),
            }
    }

    /// The C type of the values that a type refines, if it says.
    fn subject_type(&self, ty: &RType) -> Option<CType> {
        match ty {
            RType::Val(_) => None,
            RType::Named { id, .. } => Some(self.specs.types.get(*id)?.subject_type.clone()),
            RType::Param(param) => self.specs.params.get(*param)?.subject.clone(),
            RType::Record(fields) => Some(CType::Record(fields.first()?.0.record)),
        }
    }

    pub fn subject_sort(&self, ty: &RType) -> Option<Sort> {
        if let RType::Val(sort) = ty {
            Some(sort.clone())
        } else {
            Some(Sort::of(&self.subject_type(ty)?, &self.program.records))
        }
    }

    /// The sort of the values that a parameter refines, among these arguments of a type. It must stand in one position only.
    pub fn subject_of_param(&self, id: TypeId, types: &[RType], param: ParamId) -> Option<Sort> {
        let (specs, records) = (&self.specs, &self.program.records);
        (types.iter().flat_map(RType::params).filter(|it| *it == param).count() == 1).then_some(())?;
        let (mut ty, own) = types.iter().zip(&specs.types[id].params).find(|(ty, _)| mentions(ty, param))?;
        let mut subject = specs.params[*own].subject.as_ref();
        while let RType::Record(fields) = ty {
            let (field, inner) = fields.iter().find(|(_, ty)| mentions(ty, param))?;
            (ty, subject) = (inner, Some(&records.field(*field).ty));
        }
        Some(Sort::of(subject?, records))
    }

    /// Whether the type refines values of this C type. Two structs may have one sort, but not the same fields.
    pub fn applies_to(&self, ty: &RType, subject: &CType) -> bool {
        fn record_in(ty: &CType) -> Option<RecordId> {
            match ty {
                CType::Array(element, _) => record_in(element),
                CType::Record(record) => Some(*record),
                _ => None,
            }
        }
        self.subject_sort(ty).is_none_or(|sort| sort == Sort::of(subject, &self.program.records))
            && self.subject_type(ty).is_none_or(|own| record_in(&own) == record_in(subject))
    }

    /// What is proved of a parameter takes it to own all of a place that it is stored in.
    pub fn may_stand_for(&self, param: ParamId, ty: &RType) -> bool {
        self.is_formed_type(ty)
            && self.subject_type(&RType::Param(param)).is_none_or(|subject| self.applies_to(ty, &subject))
            && covers_subject(ty, &self.program.records)
            && (!self.specs.is_pure_type(&RType::Param(param)) || self.specs.is_pure_type(ty))
    }

    /// The names of a type's definition, for one use of it.
    pub fn instance(&self, id: TypeId, types: &[RType], arguments: &[Term], subject: &Term) -> Subst {
        let definition = &self.specs.types[id];
        let mut names = Subst::single(&definition.subject, subject);
        names.bind_all(&definition.parameters, arguments);
        for (param, ty) in definition.params.iter().zip(types) {
            names.bind_type(*param, ty.clone(), self.specs.abstraction(ty, &self.program.records));
        }
        names
    }
}
