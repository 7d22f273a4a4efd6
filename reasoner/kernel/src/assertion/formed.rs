//! Checks the types that the search passes in.

use crate::prelude::*;

impl Kernel<'_> {
    /// Checks a type from the search.
    pub(crate) fn admit_type(&self, ty: &Ty) -> Ruled<()> {
        ensure(self.is_formed(ty), IllFormed)?;
        let points = ty.ops.iter().filter_map(|op| op.point().cloned()).collect::<Vec<_>>();
        self.admit_all(ty.ops.iter().flat_map(|op| op.scalar.terms()))?;
        ty.leaf.terms().into_iter().try_for_each(|term| self.admit_under(&points, term, term.sort()))
    }

    pub(crate) fn admit_all<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> Ruled<()> {
        terms.into_iter().try_for_each(|term| self.admit(term, term.sort()))
    }

    fn is_formed<'t>(&self, ty: &'t Ty) -> bool {
        let (unit, records, mut at) = (self.unit(), self.records(), None::<&CType>);
        let is_int = |scalar: &Scalar| scalar.terms().iter().all(|term| *term.sort() == Sort::Int);
        let first = usize::from(ty.fraction().is_some());
        let is_step = |(depth, op): (usize, &'t Operator)| match (&op.family, &op.scalar, at) {
            (Family::Share, Scalar::Fraction(share), _) => depth == 0 && *share.sort() == Sort::Rat,
            (Family::Each(point), scalar, None) => {
                let is_domain = match scalar {
                    Scalar::Interval(..) => point.sort == Sort::Int && is_int(scalar),
                    Scalar::Set(set) => *set.sort() == Sort::Set(point.sort.clone().into()),
                    _ => false,
                };
                let is_placed = depth == first && matches!(ty.leaf, Leaf::Refines(..));
                is_domain && is_placed && point.id == self.each_point()
            }
            (Family::Ref(pointee), Scalar::Point(address), None) => {
                at = Some(pointee);
                depth == first && *address.sort() == Sort::Ptr && ty.ops.len() > depth + 1
            }
            (Family::Index, Scalar::Point(_), Some(outer))
            | (Family::Slice, Scalar::Interval(..), Some(outer)) => {
                if depth > first + 1 {
                    at = if let CType::Array(element, _) = outer { Some(element) } else { None };
                }
                // Only a flexible array has no size, and it is no element.
                at.is_some_and(|it| records.size(it).is_some()) && is_int(&op.scalar)
            }
            (Family::Path, Scalar::Path(fields), _) => {
                for field in fields {
                    let record = (at == Some(&CType::Record(field.record))).then(|| &records[field.record]);
                    at = record.and_then(|record| Some(&record.fields.get(field.index as usize)?.ty));
                }
                at.is_some() && depth > first + 1
            }
            _ => false,
        };
        if !ty.ops.iter().enumerate().all(is_step) {
            return false;
        }
        let is_leaf = match &ty.leaf {
            Leaf::Cell(_, Content::Refined(RType::Val(_))) => false,
            Leaf::Cell(cell, Content::Refined(inner)) => {
                at == Some(cell) && unit.applies_to(inner, cell) && unit.is_formed_type(inner)
            }
            Leaf::Cell(cell, _) => at == Some(cell) && !matches!(cell, CType::Array(..)),
            Leaf::Freeable(pointer) => at.is_none() && *pointer.sort() == Sort::Ptr,
            Leaf::Refines(inner, subject) => {
                let has_sort = || unit.subject_sort(inner).is_none_or(|it| it == *subject.sort());
                at.is_none() && unit.is_formed_type(inner) && has_sort()
            }
        };
        is_leaf && *ty == Ty::from(ty.leaf.clone()).wrapped_in(&ty.ops)
    }

    /// Whether the type refines values of this C type.
    pub fn applies_to(&self, ty: &RType, subject: &CType) -> bool {
        self.unit().applies_to(ty, subject)
    }

    /// Whether what is proved of the parameter holds of the type.
    pub fn may_stand_for(&self, param: ParamId, ty: &RType) -> bool {
        self.unit().may_stand_for(param, ty)
    }

    /// The names of a type's definition, for one use of it.
    pub fn instance(&self, id: TypeId, types: &[RType], arguments: &[Term], subject: &Term) -> Subst {
        self.unit().instance(id, types, arguments, subject)
    }

    /// Adds the types that the search has chosen for these parameters.
    pub(crate) fn choose_types(&self, names: &mut Subst, params: &[ParamId], chosen: &Subst) -> Ruled<()> {
        for param in params {
            let plain = || chosen.get_sort(*param).cloned().map(RType::Val);
            let ty = chosen.get_type(*param).cloned().or_else(plain).ok_or(IllFormed)?;
            ensure(self.may_stand_for(*param, &ty), IllFormed)?;
            self.admit_all(ty.terms())?;
            names.bind_type(*param, ty.clone(), self.specs().abstraction(&ty, self.records()));
        }
        Ok(())
    }

    /// Adds the values that the search has chosen for these variables.
    pub(crate) fn choose_values<'v>(
        &self,
        names: &mut Subst,
        vars: impl IntoIterator<Item = &'v Var>,
        chosen: &Subst,
    ) -> Valid {
        for var in vars {
            let value = chosen.get(var.id).ok_or(IllFormed)?;
            self.admit(value, &names.sort(&var.sort))?;
            names.bind(var, value.clone());
        }
        Ok(())
    }

    /// Adds both, for the parameters of a contract.
    pub(crate) fn instantiate(&self, names: &mut Subst, contract: &Contract, chosen: &Subst) -> Ruled<()> {
        self.choose_types(names, &contract.params, chosen)?;
        self.choose_values(names, &contract.parameters, chosen)
    }

    /// Whether the type has no place, share or `freeable`, so that its atoms may be copied and dropped.
    pub fn owns_nothing(&self, ty: &Ty) -> bool {
        matches!(&ty.leaf, Leaf::Refines(ty, _) if self.is_pure_type(ty))
    }

    pub fn is_pure_type(&self, ty: &RType) -> bool {
        self.specs().is_pure_type(ty)
    }
}
