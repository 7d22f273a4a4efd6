//! A function meets a callback type if its own contract implies the type's.

use sepal_memmodel::ctype::Signature;
use sepal_specs::survey::is_spatial;

use super::*;

/// The arguments of a function, and the goals in which it starts.
type Entered<'u, S> = Checked<'u, (Vec<Term>, Paths<Subst>), S>;

/// The function that a pointer evidently is.
pub fn named_function(pointer: &Term) -> Option<FunctionId> {
    if let Some((Op::Function(id), _)) = pointer.as_app() { Some(*id) } else { None }
}

impl<'u> Kernel<'u> {
    /// **refine.** A named function has a generic callback type at any instance that its contract implies. The proof may
    /// use the goal's facts, but nothing of its memory, since the call comes at another time.
    pub fn refine<T: Tactics>(&self, goal: &mut Goal, ty: &Ty, tactics: &mut T) -> Checked<'u, HeldId, T> {
        self.rule(goal, |goal| {
            self.admit_type(ty)?;
            let (id, names) = self.instance_in(ty)?;
            let (definition, subject) = (&self.specs().types[id], ty.leaf.terms()[0]);
            let TypeKind::Callback(callback) = definition.kind else { return Err(Mismatch.into()) };
            let function = named_function(subject).ok_or(Mismatch)?;
            let declared = self.function(function);
            let has_signature = matches!(definition.subject_type.pointee(), Some(CType::Function(wanted))
                if Signature { callback: None, ..(**wanted).clone() } == declared.signature);
            // A function whose address the code doesn't take may be inlined, and never checked against a contract.
            ensure(has_signature && declared.address_taken && ty.ops.is_empty(), Mismatch)?;
            let mut executor = Executor::new(self, tactics, &declared.name);
            executor.blank = Goal { facts: goal.facts.clone(), ..Goal::new(goal.attempt.clone(), true) };
            executor.refine(function, &self.specs().callbacks[callback].contract, names, declared.span)?;
            let atom = Atom { ty: ty.clone(), value: subject.clone() };
            goal.assume(self.implied_facts(&atom));
            Ok(self.put(goal, &Source::outside(Owned), atom.ty, atom.value))
        })
    }

    /// Refuses the user's version of a library function if the library's, where both can be called, may break its
    /// contract: the compiler is free to use either.
    pub fn disagreement<T: Tactics>(&self, own: FunctionId, tactics: &mut T) -> Option<Diagnostic> {
        let (function, library) = (self.function(own), self.calls.stand_in(self.unit(), own)?);
        let [ours, theirs] = [own, library].map(|id| self.specs().contract(id));
        // Memory that both ask for would be there twice.
        let has_memory = ours.pre.iter().any(|clause| is_spatial(&clause.assertion));
        let conditions = theirs.pre.iter().filter(|clause| !(has_memory && is_spatial(&clause.assertion)));
        let both: Vec<_> = ours.pre.iter().chain(conditions).cloned().collect();
        let (mut executor, span) = (Executor::new(self, tactics, &function.name), function.span);
        let entered = executor.enter(own, &[ours, theirs], &both, Subst::default()).ok();
        let differs = entered.is_none_or(|(arguments, paths)| {
            paths.into_iter().any(|(goal, names)| {
                let goal = goal.assuming(survey::has_arguments(function, &arguments));
                let Ok(paths) = executor.call_function(goal, library, &arguments, span) else { return true };
                let end = End { contract: ours, names: &names, may_stay: &|_| true };
                paths.into_iter().any(|path| executor.leave(path, end, (Check::Refinement, span)).is_err())
            })
        });
        let what = format!("a version of `{}` that may differ from the C library's", function.name);
        let why = "gcc may replace a call of it by its own version, which is not shown to meet this contract";
        differs.then(|| unsupported(span, &what).note(why).help("give the function another name"))
    }
}

impl<'u, S: Tactics> Executor<'_, 'u, S> {
    /// Where a function converts to a callback type that is not generic, it must meet that. Which instance of a generic
    /// one it meets is settled where an assertion asks for it.
    pub fn function_address(&mut self, id: FunctionId, expr: &Expr) -> Checked<'u, Term, S> {
        match self.specs().callback_of(&expr.ty) {
            Some(callback) if callback.instances.is_some() => _ = self.contract_of(id, expr.span)?,
            Some(callback) => {
                let context = Context::Conversion(self.function(id), callback);
                self.refine(id, &callback.contract, Subst::default(), expr.span)
                    .map_err(|fault| Fault::Within(context, fault))?;
            }
            None => {}
        }
        Ok(Term::app(Op::Function(id), vec![], Sort::Ptr))
    }

    /// Arbitrary arguments for a function, as the parameters of these contracts, and the goals that the clauses give.
    fn enter(&mut self, id: FunctionId, of: &[&Contract], pre: &[Clause], free: Subst) -> Entered<'u, S> {
        let (mut goal, mut names) = (self.blank.clone(), free);
        let types = self.function(id).signature.parameters.iter().enumerate();
        let name = |at: usize| of[0].parameters.get(at).map_or("_", |var| &var.name);
        let arguments: Vec<_> = types.map(|(at, ty)| self.arbitrary(&mut goal, name(at), ty)).collect();
        of.iter().for_each(|contract| names.bind_all(&contract.parameters, &arguments));
        Ok((arguments, self.adopt_all(self.assume_clauses(goal, names, pre)?)?))
    }

    fn refine(&mut self, id: FunctionId, wanted: &Contract, names: Subst, span: Span) -> Done<'u, S> {
        let (own, site) = self.contract_of(id, span)?;
        let (arguments, entered) = self.enter(id, &[wanted], &wanted.pre, names)?;
        for (goal, names) in entered {
            let goal = self.check_arguments(goal, id, &arguments, span)?;
            let end = End { contract: wanted, names: &names, may_stay: &|_| false };
            let duty = (Check::Precondition(own, site), span);
            for (mut goal, inner) in self.pass((goal, Subst::default()), own, (&arguments, &[]), duty)? {
                // Callers compare their measure with the callback type's, so the function's must be no larger.
                if let Some(bound) = &wanted.decreases {
                    let measure = own.decreases.as_ref().map(|measure| inner.term(&measure.term));
                    let is_within = Term::any(measure.map(|it| it.at_most(&names.term(&bound.term))));
                    goal = self.require(goal, &is_within, Check::CallbackMeasure(id), span)?;
                }
                for (goal, result) in self.receive((goal, inner), own, site)? {
                    let goal = goal.assuming(survey::has_result(self.function(id), &result));
                    self.leave((goal, result), end, (Check::Refinement, span))?;
                }
            }
        }
        Ok(())
    }
}
