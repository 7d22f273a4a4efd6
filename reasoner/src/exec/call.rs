//! Calls: by contract, or inlined.

use sepal_memmodel::ctype::CType;
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::ir::{Callee, Expr, FunctionId};
use sepal_memmodel::source::Span;
use sepal_specs::{Callback, Contract, Op, Sort, Subst, Term};

use super::expr::Known;
use super::join::FEW_PATHS;
use super::libc::LibraryCall;
use super::promise::has_result;
use super::survey::unsupported;
use super::{Checked, Descent, Executor};
use crate::state::{Access, Paths, State};
use crate::verifier::is_library;
use crate::{Assumption, Reason};

impl<'a> Executor<'a> {
    pub(super) fn call(
        &mut self,
        state: State,
        expr: &'a Expr,
        callee: &'a Callee,
        arguments: &'a [Expr],
        known: &Known<'a>,
    ) -> Checked<Paths<Term>> {
        let values: Vec<_> = arguments.iter().map(|argument| known.value(argument).clone()).collect();
        let (unit, span) = (self.logic.unit, expr.span);
        match callee {
            Callee::Direct(id) if self.logic.shared.calls.is_inlined(unit, *id) => {
                let state = self.check_arguments(state, *id, &values, span)?;
                let paths = self.inline(state, *id, values, span)?;
                self.join(paths, FEW_PATHS)
            }
            Callee::Direct(id) => {
                let name = &unit.program.functions[*id].name;
                self.call_by_name(state, &LibraryCall { id: *id, name, arguments, values: &values, span })
            }
            Callee::Indirect(pointer) => {
                let callback = self.callback_of(&pointer.ty).ok_or_else(|| {
                    unsupported(span, "a call through a function pointer with no contract")
                        .help("put a contract before a typedef of the pointer's type")
                })?;
                let site = Site { name: &callback.name, callee: None, result: &expr.ty, span };
                if let Some(ty) = callback.instances {
                    return self.call_instance(state, (callback, ty), known.value(pointer), &values, &site);
                }
                let is_function = known.value(pointer).differs(&Term::null());
                let state = self.require(state, &is_function, Code::Ownership, pointer.span, || {
                    "this function pointer may be `NULL`".into()
                })?;
                self.call_contract(state, &callback.contract, Subst::default(), &values, &site)
            }
        }
    }

    pub(super) fn callback_of(&self, pointer: &CType) -> Option<&'a Callback> {
        let CType::Function(signature) = pointer.pointee()? else { return None };
        Some(&self.logic.specs().callbacks[signature.callback?])
    }

    pub(super) fn call_function(
        &mut self,
        state: State,
        id: FunctionId,
        arguments: &[Term],
        span: Span,
    ) -> Checked<Paths<Term>> {
        let function = &self.logic.unit.program.functions[id];
        let (contract, empty) = (self.contract_of(id, span)?, Contract::empty(function.span));
        let site = Site { name: &function.name, callee: Some(id), result: &function.signature.result, span };
        let paths =
            self.call_contract(state, contract.unwrap_or(&empty), Subst::default(), arguments, &site)?;
        let returning = paths.into_iter().filter_map(|(state, result)| {
            let promised = has_result(function, &result);
            (!promised.is_false()).then(|| (state.assuming(promised), result))
        });
        Ok(returning.collect())
    }

    /// The contract that a call may rely on, which is listed if it is assumed. Absent for the empty one.
    fn contract_of(&mut self, id: FunctionId, span: Span) -> Checked<Option<&'a Contract>> {
        let unit = self.logic.unit;
        let function = &unit.program.functions[id];
        let name = &function.name;
        if unit.specs.broken_contracts.contains_key(&id) {
            return Err(Diagnostic::error(
                Code::Type,
                span,
                format!("the contract of `{name}` has an error, so this call can't be checked"),
            )
            .into());
        }
        if &**name == "main" {
            return Err(Diagnostic::error(
                Code::Precondition,
                span,
                "`main` can't be called: it assumes that the globals have their initial values",
            )
            .into());
        }
        let contract = unit.specs.contracts.get(&id);
        if is_library(unit, id) && contract.is_none() {
            // glibc's macro expands to this call.
            if &**name == "__errno_location" {
                return Err(unsupported(span, "`errno`").into());
            }
            return Err(unsupported(span, &format!("the library function `{name}`"))
                .note("a prototype with a contract makes it usable, as an assumption")
                .into());
        }
        if let Some(reason) = crate::verifier::assumed_because(unit, id) {
            self.assume(Assumption { name: name.clone(), reason, span: function.span });
        }
        Ok(contract)
    }

    pub(super) fn call_contract(
        &mut self,
        state: State,
        contract: &Contract,
        names: Subst,
        arguments: &[Term],
        site: &Site,
    ) -> Checked<Paths<Term>> {
        let entered = self
            .logic
            .entail(|logic| logic.consume_instance(state.clone(), contract, names.clone(), arguments, &[]));
        let entered = entered.map_err(|failure| self.bad_call(&failure, &state.facts, contract, site))?;
        let mut paths = Vec::new();
        for (state, names) in entered {
            let mut state = self.check_descent(state, contract, &names, site)?;
            let result = self.arbitrary(&mut state, &format!("{}(..)", site.name), site.result);
            paths.extend(
                self.logic
                    .produce_postcondition(state, names, contract, &result)
                    .into_iter()
                    .map(|state| (state, result.clone())),
            );
        }
        Ok(paths)
    }

    /// Any value of a C type.
    pub(super) fn arbitrary(&mut self, state: &mut State, name: &str, ty: &CType) -> Term {
        self.logic.arbitrary(state, name, ty)
    }

    /// In a function that must terminate, so must each callee; and one that may call back must get closer to the end.
    fn check_descent(
        &mut self,
        state: State,
        contract: &Contract,
        names: &Subst,
        site: &Site,
    ) -> Checked<State> {
        let (Some(Descent::Function(caller, before)), unit) = (self.descent.clone(), self.logic.unit) else {
            return Ok(state);
        };
        if site.callee.is_some_and(|id| crate::verifier::has_builtin_contract(unit, id)) {
            return Ok(state);
        }
        let Some(measure) = &contract.decreases else {
            let message =
                format!("`{}` has no `decreases` clause, so this call may not terminate", site.name);
            return self.require(state, &Term::bool(false), Code::Termination, site.span, || message);
        };
        if !self.logic.shared.calls.may_return_to(site.callee, caller) {
            return Ok(state);
        }
        let after = names.term(&measure.term);
        let checked = self.require(state, &descends(&before, &after), Code::Termination, site.span, || {
            "the measure may not decrease at this call".into()
        });
        checked.map_err(|error| Box::new(error.label(measure.span, "the measure")))
    }

    /// A function converts to a callback type only if its own contract implies the type's.
    pub(super) fn function_address(&mut self, id: FunctionId, expr: &Expr) -> Checked<Term> {
        let address = Term::app(Op::Function(id), vec![], Sort::Ptr);
        let Some(callback) = self.callback_of(&expr.ty) else { return Ok(address) };
        // Which instance of a generic one it meets is settled where an assertion asks for it.
        if callback.instances.is_some() {
            return self.contract_of(id, expr.span).map(|_| address);
        }
        let (function, contract) = (&self.logic.unit.program.functions[id], &callback.contract);
        let (mut state, mut names) = (State::default(), Subst::default());
        let mut arguments = Vec::new();
        for (index, ty) in function.signature.parameters.iter().enumerate() {
            arguments.push(self.arbitrary(
                &mut state,
                contract.parameters.get(index).map_or("_", |var| &var.name),
                ty,
            ));
        }
        names.bind_all(&contract.parameters, &arguments);
        let outer = self.descent.take();
        let mut check = || {
            for (mut state, names) in
                self.logic.produce_clauses(state.clone(), names.clone(), &contract.pre, Access::LENT)
            {
                if let Some(measure) = &contract.decreases {
                    state =
                        self.measure_within(state, id, &arguments, &names.term(&measure.term), expr.span)?;
                }
                let state = self.check_arguments(state, id, &arguments, expr.span)?;
                for (state, result) in self.call_function(state, id, &arguments, expr.span)? {
                    self.logic
                        .conclude(state, names.clone(), contract, Some(&result), &|_, _| false)
                        .map_err(|failure| {
                            self.blame(
                                &failure,
                                Code::Postcondition,
                                expr.span,
                                "its postcondition may be too weak".into(),
                            )
                        })?;
                }
            }
            Checked::Ok(())
        };
        let checked = check();
        self.descent = outer;
        checked.map_err(|mut error| {
            error.message = format!(
                "`{}` may not meet the contract of `{}`: {}",
                function.name, callback.name, error.message
            );
            // They are for the contract of the function being verified, which is not at fault.
            error.suggestions.clear();
            error
        })?;
        Ok(address)
    }

    /// Callers through a pointer compare their measure with the callback type's, so the function's own
    /// must be no larger.
    fn measure_within(
        &mut self,
        state: State,
        id: FunctionId,
        arguments: &[Term],
        bound: &Term,
        span: Span,
    ) -> Checked<State> {
        let own = self.logic.specs().contracts.get(&id).and_then(|contract| {
            let mut names = Subst::default();
            names.bind_all(&contract.parameters, arguments);
            let measure = &contract.decreases.as_ref()?.term;
            measure.free_vars().iter().all(|var| names.get(var.id).is_some()).then(|| names.term(measure))
        });
        let is_within = own.map_or(Term::bool(false), |own| own.at_most(bound));
        self.require(state, &is_within, Code::Termination, span, || {
            "it needs a `decreases` clause over its parameters that is no larger".into()
        })
    }
}

pub(super) struct Site<'a> {
    pub name: &'a str,
    /// Absent for a call through a pointer.
    pub callee: Option<FunctionId>,
    pub result: &'a CType,
    pub span: Span,
}

/// That a measure was non-negative, and has got smaller.
pub(super) fn descends(before: &Term, after: &Term) -> Term {
    Term::int(0).at_most(before).and(&after.below(before))
}

impl Executor<'_> {
    pub(super) fn note_assume(&mut self, span: Span) {
        self.assume(Assumption { name: self.item.clone(), reason: Reason::Assume, span });
    }
}
