//! The types of generic callbacks. `_ :: compare<T>(f, less)` says that `f` meets the typedef's contract
//! at `T` and `less`. It owns nothing, and has no cases: a named function gets it by refinement.

use sepal_kernel::{Check, Fault, Leaf, Refusal, Ty, named_function};
use sepal_memmodel::ir::FunctionId;
use sepal_memmodel::source::Origin;
use sepal_specs::survey::walk;
use sepal_specs::{self as specs, Op, RType, Sort, Subst, Term, TypeKind, Var};

use super::extract::{Extraction, Quest};
use super::is_closed;
use crate::{Cause, Reasoner, Rule, ShowTy};

impl<'a> Reasoner<'a> {
    /// For a callback type at a named function: the function.
    fn implementation(&self, ty: &Ty) -> Option<FunctionId> {
        let Leaf::Refines(RType::Named { id, .. }, subject) = &ty.leaf else { return None };
        let is_callback = matches!(self.specs().types[*id].kind, TypeKind::Callback(_));
        named_function(subject).filter(|_| is_callback && !ty.has_container())
    }

    /// Absent unless the target is a callback type at a named function.
    pub(super) fn by_refinement(&mut self, quest: &mut Quest) -> Option<Extraction> {
        let (kernel, mut state, target) = (self.kernel.clone(), quest.state.clone(), quest.target);
        let function = self.implementation(target).filter(|function| !self.refining.contains(function))?;
        self.note(Rule::AdHoc, |unit| format!("`{}` by its own contract", target.show(unit)));
        self.refining.push(function);
        let refined = kernel.refine(&mut state.goal, target, self);
        self.refining.pop();
        Some(match refined.map_err(|fault| *fault) {
            Ok(id) => {
                state.expose(id);
                state.by(|goal| kernel.look(goal, id)).map(|copy| vec![(state, copy)])
            }
            Err(Fault::Unmet { check: Check::CallbackMeasure(_), failure, .. })
                if self.specs().contract(function).decreases.is_none() =>
            {
                Cause::Unbounded(self.unit.program.functions[function].name.clone()).at(failure.state)
            }
            Err(Fault::Unmet { failure, .. }) => Err(failure),
            Err(Fault::Refused(refusal)) if refusal != Refusal::Mismatch => Cause::from(refusal).at(state),
            Err(_) => return None,
        })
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
        if let Some(contract) = self.implementation(ty).and_then(|id| self.specs().contracts.get(&id)) {
            contract.pre.iter().for_each(|clause| walk(&clause.assertion, visit));
            walk(&contract.post, visit);
        }
    }
}
