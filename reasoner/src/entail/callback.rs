//! The types of generic callbacks. `_ :: compare<T>(f, less)` says that `f` meets the typedef's contract
//! at `T` and `less`. It owns nothing, and has no cases: a named function gets it by refinement.

use sepal_memmodel::ctype::{CType, Signature};
use sepal_memmodel::ir::FunctionId;
use sepal_memmodel::source::Origin;
use sepal_specs::{self as specs, Callback, Contract, Op, RType, Sort, Subst, Term, TypeKind, Var};

use super::extract::Extraction;
use super::{is_closed, walk};
use crate::Rule;
use crate::algebra::{Atom, Leaf, Ty};
use crate::context::{Attempt, Cause, Reasoner};
use crate::exec::has_arguments;
use crate::state::{Access, State};

/// The function that a pointer evidently is.
pub(crate) fn named_function(pointer: &Term) -> Option<FunctionId> {
    if let Some((Op::Function(id), _)) = pointer.as_app() { Some(*id) } else { None }
}

impl<'a> Reasoner<'a> {
    /// For a callback type at a named function: the callback, and the function.
    fn implementation(&self, ty: &Ty) -> Option<(&'a Callback, FunctionId)> {
        let Leaf::Refines(RType::Named { id, .. }, subject) = &ty.leaf else { return None };
        let TypeKind::Callback(callback) = self.specs().types[*id].kind else { return None };
        Some((&self.specs().callbacks[callback], named_function(subject).filter(|_| !ty.has_container())?))
    }

    /// Absent unless the target is a callback type at a named function.
    pub(super) fn by_refinement(&mut self, state: &State, target: &Ty) -> Option<Extraction> {
        let (callback, function) = self.implementation(target)?;
        let Leaf::Refines(RType::Named { id, types, arguments }, subject) = &target.leaf else { return None };
        let (declared, pointer) =
            (&self.unit.program.functions[function], &self.specs().types[*id].subject_type);
        let has_signature = matches!(pointer.pointee(), Some(CType::Function(wanted))
            if Signature { callback: None, ..(**wanted).clone() } == declared.signature);
        // Only a function whose address the code takes is checked against a contract and listed if assumed.
        if !has_signature || !declared.address_taken || self.refining.contains(&function) {
            return None;
        }
        self.note(Rule::AdHoc, |unit| format!("`{}` by its own contract", target.show(unit)));
        let names = self.instance(*id, types, arguments, subject);
        self.refining.push(function);
        let refined = self.refine(State::of_facts(&state.facts), function, &callback.contract, names);
        self.refining.pop();
        Some(refined.map(|()| {
            let mut state = state.clone();
            self.hold(&mut state, Atom { ty: target.unshared(), value: subject.clone() }, Access::OWNED);
            vec![(state, subject.clone())]
        }))
    }

    /// That the function's own contract implies `wanted`, whose other names are given.
    fn refine(
        &mut self,
        mut state: State,
        id: FunctionId,
        wanted: &Contract,
        mut names: Subst,
    ) -> Attempt<()> {
        let (function, empty) = (&self.unit.program.functions[id], Contract::empty(wanted.span));
        let own = self.specs().contracts.get(&id).unwrap_or(&empty);
        let mut arguments = Vec::new();
        for (var, ty) in wanted.parameters.iter().zip(&function.signature.parameters) {
            arguments.push(self.arbitrary(&mut state, &var.name, ty));
        }
        names.bind_all(&wanted.parameters, &arguments);
        for (state, names) in self.produce_clauses(state, names, &wanted.pre, Access::LENT) {
            let state = self.oblige(state, &has_arguments(function, &arguments))?;
            let entered =
                self.entail(|this| this.consume_precondition(state.clone(), own, &arguments, &[]))?;
            for (mut state, inner) in entered {
                // Callers compare their measure with the callback's, so the function's must be no larger.
                if let Some(bound) = &wanted.decreases {
                    let measure = own.decreases.as_ref().map(|measure| inner.term(&measure.term));
                    let Some(measure) = measure else {
                        return Cause::Unbounded(function.name.clone()).at(state);
                    };
                    state = self.oblige(state, &measure.at_most(&names.term(&bound.term)))?;
                }
                let result = self.arbitrary(&mut state, "result", &function.signature.result);
                for state in self.produce_postcondition(state, inner, own, &result) {
                    self.conclude(state, names.clone(), wanted, Some(&result), &|_, _| false)?;
                }
            }
        }
        Ok(())
    }

    /// For a callback type at a named function: the types that the function's contract speaks of.
    pub(super) fn offered_types(&self, ty: &Ty) -> Vec<RType> {
        let mut found = Vec::new();
        self.visit_contract(ty, &mut |atom| {
            if let specs::Atom::Refines { ty, .. } = atom
                && is_closed(ty, &[])
            {
                found.push(ty.clone());
            }
        });
        found
    }

    /// For a callback type at a named function: guesses at the evars that are logical functions. Those
    /// that the function's contract calls come first.
    pub(super) fn offered_functions(&self, ty: &Ty, evars: &[Var]) -> Vec<Subst> {
        const MOST: usize = 8;
        let mut called = Vec::new();
        self.visit_contract(ty, &mut |atom| {
            if let specs::Atom::Pure(term) | specs::Atom::Refines { value: term, .. } = atom {
                term.visit(&mut |term| {
                    if let Some((Op::Call(id, _), _)) = term.as_app() {
                        called.push(*id);
                    }
                });
            }
        });
        let mut functions: Vec<_> = self.specs().functions.iter().collect();
        functions
            .retain(|(_, it)| it.params.is_empty() && self.unit.sources[it.span.file].origin == Origin::User);
        functions.sort_by_key(|(id, _)| !called.contains(id));
        let values = functions.into_iter().map(|(id, function)| {
            let sorts = function.parameters.iter().map(|var| &var.sort).chain([&function.result]);
            Term::app(Op::Closure(id), vec![], Sort::Function(sorts.cloned().collect()))
        });
        let values: Vec<_> = values.collect();
        let mut guesses = Vec::from_iter(self.implementation(ty).map(|_| Subst::default()));
        for var in evars.iter().filter(|var| ty.terms().iter().any(|term| term.mentions(var.id))) {
            let with = |guess: Subst| {
                values.iter().filter(|value| *value.sort() == var.sort).map(move |value| {
                    let mut guess = guess.clone();
                    guess.bind(var, value.clone());
                    guess
                })
            };
            guesses = guesses.into_iter().flat_map(with).take(MOST).collect();
        }
        guesses
    }

    fn visit_contract(&self, ty: &Ty, visit: &mut dyn FnMut(&'a specs::Atom)) {
        if let Some(contract) = self.implementation(ty).and_then(|(_, id)| self.specs().contracts.get(&id)) {
            contract.pre.iter().for_each(|clause| walk(&clause.assertion, visit));
            walk(&contract.post, visit);
        }
    }

    /// Any value of a C type.
    pub(crate) fn arbitrary(&mut self, state: &mut State, name: &str, ty: &CType) -> Term {
        if *ty == CType::Void {
            return Term::unit();
        }
        let value = self.symbol(name, Sort::of(ty, self.records()));
        state.assume(self.in_range(ty, &value));
        value
    }
}
