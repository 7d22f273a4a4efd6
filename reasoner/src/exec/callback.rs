//! Calls through a generic callback: the state must say which instance the pointer meets.

use sepal_memmodel::diagnostic::Code;
use sepal_specs::{self as specs, Callback, Clause, Conjunct, Contract, RType, Subst, Term, TypeId};

use super::call::Site;
use super::{Checked, Executor};
use crate::algebra::{Leaf, Ty};
use crate::context::Cause;
use crate::entail::{for_paths, named_function};
use crate::solver::Mode;
use crate::state::{Paths, State, parts};

impl Executor<'_> {
    pub(super) fn call_instance(
        &mut self,
        state: State,
        (callback, id): (&Callback, TypeId),
        pointer: &Term,
        arguments: &[Term],
        site: &Site,
    ) -> Checked<Paths<Term>> {
        let mut first_error = None;
        for ty in self.instances(&state, id, pointer) {
            let RType::Named { types, arguments: values, .. } = &ty else { continue };
            let names = self.logic.instance(id, types, values, pointer);
            let Ok(paths) = self.demand(state.clone(), &Ty::refines(ty, pointer.clone()), Mode::Peek) else {
                continue;
            };
            let called = for_paths(paths, |state, _| {
                self.call_contract(state, &callback.contract, names.clone(), arguments, site)
            });
            match called {
                Ok(paths) => return Ok(paths),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        if let Some(error) = first_error {
            return Err(error);
        }
        self.logic.fail_if_reachable(state, Cause::Unproved(Term::bool(false))).map_err(|failure| {
            let message = format!("no instance of `{}` is known for this function pointer", callback.name);
            let error = self.blame(&failure, Code::Precondition, site.span, message);
            Box::new(error.note(format!("add `requires _ :: {}<...>(pointer, ...)`", callback.name)))
        })
    }

    /// The instances that the state has of any pointer, those of this one first. For a named function,
    /// also the first that it can be shown to meet.
    fn instances(&mut self, state: &State, id: TypeId, pointer: &Term) -> Vec<RType> {
        let mut held = parts(&state.heap);
        if named_function(pointer).is_some() {
            let (contract, names) = self.any_instance(id, pointer);
            let inferred = self.logic.speculate(|logic| {
                logic
                    .entail(|logic| logic.consume_instance(state.clone(), &contract, names.clone(), &[], &[]))
            });
            held.extend(inferred.iter().flatten().flat_map(|(state, _)| parts(&state.heap)));
        }
        held.sort_by_key(
            |part| !matches!(&part.held.atom.ty.leaf, Leaf::Refines(_, subject) if subject == pointer),
        );
        let mut found = Vec::new();
        for part in held {
            if let Some(ty @ RType::Named { id: other, .. }) = self.logic.refinement_of(&part.held.atom.ty)
                && other == id
                && !found.contains(&ty)
            {
                found.push(ty);
            }
        }
        found
    }

    /// `requires _ :: callback<?T, ..>(pointer, ?x, ..)`
    fn any_instance(&self, id: TypeId, pointer: &Term) -> (Contract, Subst) {
        let definition = &self.logic.specs().types[id];
        let ty = RType::Named {
            id,
            types: definition.params.iter().copied().map(RType::Param).collect(),
            arguments: definition.parameters.iter().map(specs::Var::term).collect(),
        };
        let subject = definition.subject.term();
        let atom = specs::Atom::Refines { value: subject.clone(), ty, subject };
        let conjunct = Conjunct { binds: definition.parameters.clone(), atom, span: definition.span };
        let pre = vec![Clause { is_lent: false, assertion: vec![conjunct] }];
        let contract =
            Contract { params: definition.params.clone(), pre, ..Contract::empty(definition.span) };
        (contract, Subst::single(&definition.subject, pointer))
    }
}
