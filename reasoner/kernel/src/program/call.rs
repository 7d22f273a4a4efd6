//! Calls: by contract, or inlined.

use sepal_memmodel::ir::{Callee, Definition};

use super::*;

/// Why the function's contract is taken on trust, if it is.
pub fn assumed_because(unit: &Unit, id: FunctionId) -> Option<Reason> {
    let is_external = matches!(unit.program.functions[id].definition, Definition::External);
    match unit.specs.contracts.get(&id) {
        _ if unit.has_builtin_contract(id) => None,
        Some(contract) if contract.is_trusted => Some(Reason::Trusted),
        _ if is_external || unit.is_library(id) => Some(Reason::NoBody(id)),
        _ => None,
    }
}

/// What a call calls, and its arguments.
type Parts<'u> = (&'u Callee, &'u [Expr]);

/// A contract, and the call that goes by it.
type Called<'u> = (&'u Contract, Site<'u>);

/// The values of a call's arguments, and the sorts that are given for the contract's type parameters.
pub(super) type Arguments<'a> = (&'a [Term], &'a [Option<Sort>]);

/// The contract whose postcondition a path must end in.
#[derive(Clone, Copy)]
pub(super) struct End<'e> {
    pub contract: &'e Contract,
    pub names: &'e Subst,
    pub may_stay: &'e dyn Fn(&Ty) -> bool,
}

/// That a measure was non-negative, and has got smaller.
pub(super) fn descends(before: &Term, after: &Term) -> Term {
    Term::int(0).at_most(before).and(&after.below(before))
}

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    pub fn call(&mut self, goal: Goal, expr: &'u Expr, parts: Parts<'u>, known: &Known<'u>) -> Values<'u, S> {
        let ((callee, arguments), span) = (parts, expr.span);
        let values: Vec<_> = arguments.iter().map(|it| known.value(it).clone()).collect();
        let pointer = match *callee {
            Callee::Indirect(ref pointer) => pointer,
            Callee::Direct(id) => {
                let goal = self.check_arguments(goal, id, &values, span)?;
                if !self.calls.is_inlined(self.unit(), id) {
                    let (name, values) = (&self.function(id).name, &values);
                    return self.call_by_name(goal, &libc::Call { id, name, arguments, values, span });
                }
                let paths = self.inline(goal, id, values, span)?;
                return self.join(paths, Juncture::Branches);
            }
        };
        let callback = self.specs().callback_of(&pointer.ty).ok_or_else(|| {
            unsupported(span, "a call through a function pointer with no contract")
                .help("put a contract before a typedef of the pointer's type")
        })?;
        let site = Site { name: &callback.name, callee: None, result: &expr.ty, span };
        let (callee, code, mut first_fault) = ((&callback.contract, site), known.value(pointer), None);
        let Some(id) = callback.instances else {
            let goal = self.require(goal, &code.differs(&Term::null()), Check::NullCallback, pointer.span)?;
            return self.call_contract((goal, Subst::default()), callee, &values);
        };
        // The goal must say which instance of a generic callback type the pointer meets.
        for ty in self.strategy.instances(&goal, id, code) {
            let meets = Ty::refines(ty, code.clone());
            self.admit_type(&meets)?;
            let (other, names) = self.instance_in(&meets)?;
            ensure(other == id, Mismatch)?;
            let (request, duty) = ((Lent, Need::Required, Evidence::Past), (Check::Instance(callback), span));
            let Ok(paths) = self.obtain(goal.clone(), &meets, request, duty) else { continue };
            match for_all(paths, |(goal, _)| self.call_contract((goal, names.clone()), callee, &values)) {
                Ok(paths) => return Ok(paths),
                Err(fault) => first_fault = first_fault.or(Some(fault)),
            }
        }
        first_fault.map_or_else(|| self.refute(goal, Check::Instance(callback), span), Err)
    }
}

impl<'u, S: Tactics> Executor<'_, 'u, S> {
    /// No `nonnull` argument may be `NULL`.
    pub fn check_arguments(&mut self, goal: Goal, id: FunctionId, all: &[Term], span: Span) -> Next<'u, S> {
        let function = self.function(id);
        self.require(goal, &survey::has_arguments(function, all), Check::NonNullArguments(function), span)
    }

    pub fn call_function(&mut self, goal: Goal, id: FunctionId, with: &[Term], span: Span) -> Values<'u, S> {
        let callee = self.contract_of(id, span)?;
        let paths = self.call_contract((goal, Subst::default()), callee, with)?;
        let promised = |result: &Term| survey::has_result(self.function(id), result);
        for_all(paths, |(goal, result)| Ok(goal.narrowed(promised(&result), result)))
    }

    /// The contract that a call may rely on, which is listed if it is assumed.
    pub fn contract_of(&mut self, id: FunctionId, span: Span) -> Checked<'u, Called<'u>, S> {
        self.unit().refusal_of_call(id, span).map_or(Ok(()), Err)?;
        let Function { name, signature, span: declared, .. } = self.function(id);
        if let Some(reason) = assumed_because(self.unit(), id) {
            self.rests_on().note(name, reason, *declared);
        }
        Ok((self.specs().contract(id), Site { name, callee: Some(id), result: &signature.result, span }))
    }

    /// **call.** Exchanges a contract's precondition for its postcondition. The path has the values of its free names.
    fn call_contract(&mut self, path: Bound, (contract, site): Called<'u>, values: &[Term]) -> Values<'u, S> {
        let duty = (Check::Precondition(contract, site), site.span);
        for_all(self.pass(path, contract, (values, &[]), duty)?, |(goal, names)| {
            let goal = self.check_descent(goal, (contract, site), &names)?;
            self.receive((goal, names), contract, site)
        })
    }

    /// Gives away a precondition, at types that the search picks. Gives the values of the contract's names.
    pub fn pass(&mut self, path: Bound, contract: &Contract, with: Arguments, by: Duty<'u>) -> Named<'u, S> {
        let (goal, names) = path;
        let paths = self.ask(goal, by, |search, goal| search.precondition(goal, contract, &names, with))?;
        map_all(paths, |(mut goal, mut witness)| {
            witness.names.bind_all(&contract.parameters, with.0);
            let mut found = Found::new(names.clone(), &witness);
            self.instantiate(&mut found.names, contract, &witness.names)?;
            self.check_all(&mut goal, &mut found, &contract.pre, Manner::default())?;
            self.hand_over(&mut goal, &contract.pre, &found)?;
            Ok((goal, found.names))
        })
    }

    /// Adds a postcondition, for any result.
    pub fn receive(&mut self, (mut goal, mut names): Bound, from: &Contract, site: Site) -> Values<'u, S> {
        let result = self.arbitrary(&mut goal, &format!("{}(..)", site.name), site.result);
        from.result.iter().for_each(|var| names.bind(var, result.clone()));
        let start = vec![(goal, Witness::of(names))];
        let paths = self.produce(start, &from.post, &Source::outside(Owned), Manner::default())?;
        Ok(map_paths(self.adopt_all(paths)?, |_| result.clone()))
    }

    /// **leave.** The postcondition holds, and nothing else is owned but what may stay.
    pub fn leave(&mut self, (goal, result): (Goal, Term), end: End, duty: Duty<'u>) -> Done<'u, S> {
        let (post, may_stay, mut names) = (&end.contract.post, end.may_stay, end.names.clone());
        end.contract.result.iter().for_each(|var| names.bind(var, result.clone()));
        for path in self.ask(goal, duty, |search, goal| search.postcondition(goal, post, &names, may_stay))? {
            ensure(self.conclude(path, &names, post)?.iter().all(may_stay), Leftover)?;
        }
        Ok(())
    }

    /// In a function that must terminate, so must each callee; and one that may call back must get closer to the end.
    fn check_descent(&mut self, goal: Goal, (contract, site): Called<'u>, names: &Subst) -> Next<'u, S> {
        let Some(Descent::Function(caller, before)) = &self.descent else { return Ok(goal) };
        let (fact, check) = match &contract.decreases {
            _ if site.callee.is_some_and(|id| self.unit().has_builtin_contract(id)) => return Ok(goal),
            None => (Term::bool(false), Check::CalleeMeasure(site.name)),
            Some(_) if !self.calls.may_return_to(site.callee, *caller) => return Ok(goal),
            Some(measure) => (descends(before, &names.term(&measure.term)), Check::Descent(measure.span)),
        };
        self.require(goal, &fact, check, site.span)
    }
}
