//! Inferring a callee's `?T`s from what the caller holds.

use sepal_kernel::{Content, Kernel, Leaf, Ty, parts};
use sepal_specs::survey::{mentions, refinements_in, walk};
use sepal_specs::{self as specs, Contract, ParamId, RType, Sort, Subst};

use super::fold::subject_of;
use crate::{Reasoner, State};

impl Reasoner<'_> {
    /// `names` with types for the `open` parameters, in each likely way, the likeliest first.
    pub(super) fn type_instances(
        &mut self,
        state: &State,
        contract: &Contract,
        names: &Subst,
        open: &[ParamId],
    ) -> Vec<Subst> {
        const MOST: usize = 8;
        if open.is_empty() {
            return vec![names.clone()];
        }
        let held: Vec<_> = parts(&state.heap).into_iter().map(|part| part.held.atom.ty.unshared()).collect();
        // An argument whose sort is still open can't be put in yet.
        let mut settled = names.clone();
        let is_open = |var: &&specs::Var| open.iter().any(|param| var.sort.mentions(*param));
        contract.parameters.iter().filter(is_open).for_each(|var| settled.unbind(var));
        let mut wanted = Vec::new();
        for clause in &contract.pre {
            walk(&clause.assertion, &mut |atom| {
                if !matches!(atom, specs::Atom::Share { .. }) {
                    wanted.extend(self.resource(atom, &settled, None).map(|it| self.spelling(state, it.ty)));
                }
            });
        }
        let mut instances = vec![names.clone()];
        for param in open {
            let candidates = self.candidates(*param, &wanted, &held, self.expected(*param, contract));
            let with = |names: &Subst, ty: &RType| {
                let mut names = names.clone();
                names.bind_type(*param, ty.clone(), self.specs().abstraction(ty, self.records()));
                names
            };
            instances = instances
                .iter()
                .flat_map(|names| candidates.iter().map(|ty| with(names, ty)))
                .take(MOST)
                .collect();
        }
        instances
    }

    /// What the caller's annotations have for `param` in a type that the callee gives back. Only where a
    /// wrong choice could not be converted later: in an opaque type, or with a callback.
    fn expected(&self, param: ParamId, contract: &Contract) -> Vec<RType> {
        let is_rigid = |ty: &RType| {
            matches!(ty, RType::Named { id, .. } if !self.specs().types[*id].has_cases())
                && mentions(ty, param)
        };
        let given = refinements_in(&contract.post);
        let mut all =
            contract.pre.iter().flat_map(|clause| refinements_in(&clause.assertion)).chain(given.clone());
        let mut found = Vec::new();
        if all.any(is_rigid) {
            for pattern in given.into_iter().filter(|ty| matches!(ty, RType::Named { .. })) {
                self.types_in_sight.iter().for_each(|actual| match_type(pattern, actual, param, &mut found));
            }
        }
        found
    }

    fn candidates(&self, param: ParamId, wanted: &[Ty], held: &[Ty], expected: Vec<RType>) -> Vec<RType> {
        let declared = self.specs().params.get(param);
        let subject = declared
            .and_then(|param| param.subject.as_ref())
            .map_or(Sort::Int, |ty| Sort::of(ty, self.records()));
        let (mut evident, mut elsewhere) = (Vec::new(), Vec::new());
        let mut is_needed = false;
        for pattern in wanted {
            let Some(refinement) = self.refinement_of(pattern).filter(|ty| mentions(ty, param)) else {
                continue;
            };
            is_needed = true;
            elsewhere.extend(self.offered_types(pattern));
            for source in held {
                let Some(actual) = self.refinement_of(source) else { continue };
                let is_evident = match (subject_of(pattern), pattern.root()) {
                    (Some(subject), _) => subject_of(source) == Some(subject),
                    (_, Some(root)) => source.root() == Some(root),
                    _ => source.has_container() && source.root().is_none(),
                };
                if is_evident {
                    match_type(&refinement, &actual, param, &mut evident);
                }
            }
        }
        for ty in held.iter().filter(|_| is_needed).filter_map(|source| self.refinement_of(source)) {
            collect_types(&ty, &mut elsewhere);
        }
        let is_plain = |ty: &RType| matches!(ty, RType::Val(_));
        evident.sort_by_key(is_plain);
        elsewhere.retain(|ty| !is_plain(ty));
        let mut found = Vec::new();
        for ty in evident.into_iter().chain(expected).chain(elsewhere).chain([RType::Val(subject.clone())]) {
            // The index of an `each` means nothing outside it.
            let is_closed = ty.terms().iter().all(|term| !term.mentions(self.each_point()));
            if is_closed && self.may_stand_for(param, &ty) && !found.contains(&ty) {
                found.push(ty);
            }
        }
        found
    }

    pub(crate) fn refinement_of(&self, ty: &Ty) -> Option<RType> {
        match &ty.leaf {
            Leaf::Refines(ty, _) | Leaf::Cell(_, Content::Refined(ty)) => Some(ty.clone()),
            Leaf::Cell(cell, Content::Value) => Some(RType::Val(Sort::of(cell, self.records()))),
            _ => None,
        }
    }
}

/// Whether the type has no variables, and no type parameters but these.
pub(crate) fn is_closed(ty: &RType, params: &[ParamId]) -> bool {
    let is_own_closed = match ty {
        RType::Param(param) => params.contains(param),
        RType::Named { arguments, .. } => arguments.iter().all(|term| term.free_vars().is_empty()),
        _ => true,
    };
    is_own_closed && ty.children().into_iter().all(|ty| is_closed(ty, params))
}

/// Binds each parameter of `pattern` that has no type yet to what `actual` has there.
pub(crate) fn bind_types(kernel: &Kernel, pattern: &RType, actual: &RType, names: &mut Subst) {
    match pattern {
        RType::Param(param) if names.get_type(*param).is_none() => {
            names.bind_type(*param, actual.clone(), kernel.specs().abstraction(actual, kernel.records()))
        }
        _ => {
            let pairs = pattern.children().into_iter().zip(actual.children());
            pairs.for_each(|(pattern, actual)| bind_types(kernel, pattern, actual, names))
        }
    }
}

/// What `actual` has where `pattern` has the parameter.
pub(super) fn match_type(pattern: &RType, actual: &RType, param: ParamId, found: &mut Vec<RType>) {
    let is_alike = match (pattern, actual) {
        (RType::Param(other), _) => return found.extend((*other == param).then(|| actual.clone())),
        (RType::Named { id, .. }, RType::Named { id: other, .. }) => id == other,
        (RType::Record(_), RType::Record(_)) => true,
        _ => false,
    };
    if is_alike {
        pattern
            .children()
            .into_iter()
            .zip(actual.children())
            .for_each(|(pattern, actual)| match_type(pattern, actual, param, found));
    }
}

/// The type arguments inside a type, and then the type.
fn collect_types(ty: &RType, found: &mut Vec<RType>) {
    found.extend(ty.children().into_iter().cloned());
    ty.children().into_iter().for_each(|inner| collect_types(inner, found));
    found.push(ty.clone());
}
