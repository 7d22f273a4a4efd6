//! Types that a header declares without cases, and that one file defines.

use sepal_memmodel::ctype::CType;
use sepal_specs::{Atom, Conjunct, Content, ParamId, RType, Sort, Specs, Subst, TypeDef, TypeId, TypeKind};

use super::Checker;
use crate::annot::ast::{Generic, Item, ItemKind};
use crate::annot::scope::{Namespace, Symbol};
use crate::error::{Result, ill_typed};

impl Checker<'_> {
    /// The earlier declaration without cases that the item defines, if any.
    pub(super) fn declaration_of(&self, item: &Item) -> Option<(TypeId, TypeDef)> {
        let Symbol::Type(id) = self.declared.get(Namespace::Sorts, &item.name.name)?.symbol else {
            return None;
        };
        let is_definition = matches!(item.kind, ItemKind::Type { cases: Some(_), .. });
        let earlier = &self.specs.types[id];
        (is_definition && earlier.kind == TypeKind::Declared).then(|| (id, earlier.clone()))
    }

    /// Settles what each parameter refines where that is written, or where no case could show it.
    pub(super) fn give_subjects(
        &mut self,
        item: &Item,
        params: &[ParamId],
        earlier: Option<&TypeDef>,
    ) -> Result<()> {
        let is_bare = matches!(item.kind, ItemKind::Type { cases: None, .. });
        for (position, param) in params.iter().enumerate() {
            let declared =
                earlier.and_then(|earlier| self.specs.params[*earlier.params.get(position)?].subject.clone());
            if let Some(ty) = declared.or(is_bare.then(|| CType::Void.pointer())) {
                self.give_subject(*param, ty)?;
            }
        }
        self.give_written_subjects(&item.generics, params)
    }

    pub(super) fn give_written_subjects(&mut self, generics: &[Generic], params: &[ParamId]) -> Result<()> {
        for (subject, param) in
            generics.iter().zip(params).filter_map(|(it, param)| Some((it.subject.as_ref()?, param)))
        {
            let (ty, _) = self.c_parameter(subject)?;
            self.give_subject(*param, ty)?;
        }
        Ok(())
    }

    fn give_subject(&mut self, param: ParamId, ty: CType) -> Result<()> {
        let sort = self.c_sort(&ty, self.span)?;
        self.declared.subjects.insert(param, sort);
        Ok(())
    }

    /// Contracts were checked against the declaration, so the definition must fit in its place.
    pub(super) fn check_against_declaration(
        &self,
        id: TypeId,
        earlier: &TypeDef,
        group: &[TypeId],
    ) -> Result<()> {
        let (specs, later) = (&*self.specs, &self.specs.types[id]);
        let own: Vec<_> = later.params.iter().copied().map(Sort::Param).collect();
        let renaming = Subst::of_sorts(&earlier.params, &own);
        let head = |ty: &TypeDef| {
            let params = ty.params.iter().map(|param| &specs.params[*param]);
            let sorts = ty.parameters.iter().map(|var| &var.sort).chain([&ty.sort]);
            (
                ty.subject_type.clone(),
                params.map(|param| (param.is_pure, param.subject.clone())).collect::<Vec<_>>(),
                sorts.map(|sort| renaming.sort(sort)).collect::<Vec<_>>(),
            )
        };
        let problem = if head(earlier) != head(later) {
            "has other parameters or another sort than its declaration"
        } else if types_below(specs, id)
            .into_iter()
            .any(|other| !group.contains(&other) && types_below(specs, other).contains(&id))
        {
            "recurs through a type that is defined before it"
        } else {
            return Ok(());
        };
        Err(ill_typed(later.span, format!("`{}` {problem}", later.name)).label(earlier.span, "declared here"))
    }
}

/// The types that a definition mentions, directly or not.
fn types_below(specs: &Specs, id: TypeId) -> Vec<TypeId> {
    fn of_type(ty: &RType, found: &mut Vec<TypeId>) {
        match ty {
            RType::Named { id, types, .. } => {
                found.extend((!found.contains(id)).then_some(*id));
                types.iter().for_each(|ty| of_type(ty, found));
            }
            RType::Record(fields) => fields.iter().for_each(|(_, ty)| of_type(ty, found)),
            RType::Val(_) | RType::Param(_) => {}
        }
    }
    fn of_atom(atom: &Atom, found: &mut Vec<TypeId>) {
        match atom {
            Atom::Refines { ty, .. }
            | Atom::Each { ty, .. }
            | Atom::PointsTo { content: Content::Value { ty, .. }, .. } => of_type(ty, found),
            Atom::Share { atom, .. } => of_atom(atom, found),
            Atom::If { then, otherwise, .. } => {
                then.iter().chain(otherwise).for_each(|conjunct| of_atom(&conjunct.atom, found));
            }
            Atom::Pure(_) | Atom::PointsTo { .. } | Atom::Freeable { .. } => {}
        }
    }
    let (mut found, mut next, mut seen) = (Vec::new(), Some(id), 0);
    while let Some(id) = next {
        let conjuncts = specs.types[id].cases.iter().flat_map(|case| &case.assertion);
        conjuncts.for_each(|Conjunct { atom, .. }| of_atom(atom, &mut found));
        next = found.get(seen).copied();
        seen += 1;
    }
    found
}
