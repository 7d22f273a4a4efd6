//! A whole function: from its precondition, through its body, to its postcondition.

use std::mem::take;

use sepal_memmodel::ir::Definition;

use super::*;

/// How a path left a body: with a value if it gave one, at this `return` or closing brace.
type Exit = (Option<Term>, Span);

impl<'u> Kernel<'u> {
    /// Why the function, or one inlined into it, can't be verified at all.
    pub fn refusals(&self, id: FunctionId) -> Vec<Diagnostic> {
        self.calls.refusals(self.unit(), id)
    }

    /// **enter.** A function is right if each path from its precondition is, up to its postcondition.
    pub fn verify_function<S: Strategy<'u>>(&self, id: FunctionId, search: &mut S) -> Checked<'u, Proof, S> {
        let refusal = self.refusals(id).into_iter().next().or_else(|| self.disagreement(id, search));
        refusal.map_or(Ok(()), Err)?;
        let Definition::Body(body) = &self.function(id).definition else { return Err(Mismatch.into()) };
        ensure(!self.specs().broken_contracts.contains_key(&id), IllFormed)?;
        let mut executor = Executor::new(self, search, &self.function(id).name);
        executor.run_function(id, body)?;
        Ok(self.seal(ItemId::Function(id), &[&executor.rests_on()])?)
    }
}

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    fn run_function(&mut self, id: FunctionId, body: &'u Body) -> Done<'u, S> {
        let (kernel, function, contract) = (self.kernel, self.function(id), self.specs().contract(id));
        let is_main = &*function.name == "main" && !function.is_static;
        let (mut goal, mut names) = (self.blank.clone(), Subst::default());
        let parameters = body.parameters.iter().map(|id| &body.locals[*id]);
        let arguments: Vec<_> = parameters.map(|it| self.arbitrary(&mut goal, &it.name, &it.ty)).collect();
        names.bind_all(&contract.parameters, &arguments);
        goal.assume(survey::has_arguments(function, &arguments));
        self.activate(body, arguments.clone(), None)?;
        let goal = self.hold_globals(goal, id, is_main)?;
        let entered = match is_main {
            true => self.enter_main(goal, names, id, &arguments)?,
            false => self.adopt_all(kernel.assume_clauses(goal, names, &contract.pre)?)?,
        };
        self.strategy.notice(Event::Entered(id, &entered));
        let may_stay = &|ty: &Ty| is_main && kernel.may_outlast(function, ty);
        for (mut goal, names) in entered {
            self.descent = contract.decreases.as_ref().map(|it| Descent::Function(id, names.term(&it.term)));
            goal.frame.names = names.clone();
            let end = End { contract, names: &names, may_stay };
            self.strategy.notice(Event::Started(id, &arguments, &goal));
            for (mut goal, (mut value, span)) in self.run_body(goal)? {
                self.strategy.notice(Event::At(span));
                // The front end has added `return 0` wherever gcc does.
                if value.is_none() && is_main && function.signature.result == CType::INT {
                    value = Some(self.arbitrary(&mut goal, "result", &CType::INT));
                }
                for path in self.returned(goal, (value, span), function)? {
                    self.strategy.notice(Event::Returning(&path.1));
                    self.leave(path, end, (Check::Postcondition, span))?;
                }
            }
        }
        Ok(())
    }

    /// The value that a path returns. One that gave none, and should have, must be impossible.
    fn returned(&mut self, goal: Goal, (value, span): Exit, function: &'u Function) -> Values<'u, S> {
        if function.signature.result == CType::Void {
            return Ok(vec![(goal, Term::unit())]);
        }
        let Some(value) = value else { return self.refute(goal, Check::Result(function), span) };
        let promised = survey::has_result(function, &value);
        Ok(vec![(self.require(goal, &promised, Check::NonNullResult(function), span)?, value)])
    }

    /// The front end bounds the depth of each body, but not that of bodies inside one another.
    fn activate(&mut self, body: &'u Body, entries: Vec<Term>, call: Option<Span>) -> Done<'u, S> {
        const MOST_CALLS: usize = 200;
        const MOST_STACK_BYTES: usize = 64 << 20;
        let stack_address = std::ptr::from_ref(&call).addr();
        let used = self.stack.first().map_or(0, |outermost| outermost.stack_address.abs_diff(stack_address));
        if let Some(call) = call.filter(|_| self.stack.len() > MOST_CALLS || used > MOST_STACK_BYTES) {
            let message = format!("the inlined calls in `{}` are nested too deeply", self.item);
            let help = "give some of the `static` helpers contracts, so that they are not inlined";
            return Err(Diagnostic::error(Code::Unsupported, call, message).help(help).into());
        }
        self.stack.push(Activation { body, entries, call, jumps: self.jumps.len(), stack_address });
        self.strategy.notice(Event::Running(&self.stack));
        Ok(())
    }

    /// Runs the body of the innermost activation, with locals of its own.
    fn run_body(&mut self, mut goal: Goal) -> Forked<'u, Exit, S> {
        let Activation { body, entries, jumps, .. } = self.activation().clone();
        let (locals, touches) = (take(&mut goal.frame.locals), take(&mut goal.frame.touches));
        let names = goal.names().clone();
        let mut goals = vec![self.allocate(goal, &body.parameters)?];
        for (id, value) in body.parameters.iter().zip(&entries) {
            goals = for_all(goals, |goal| self.initialise(goal, *id, value, body.locals[*id].span))?;
        }
        let (ended, mut exits) = (self.block(&body.block, goals)?, Vec::new());
        let ended = ended.into_iter().map(|goal| (Jump::Return(None, body.block.end), goal));
        for (jump, goal) in self.jumps.split_off(jumps).into_iter().chain(ended) {
            let Jump::Return(value, span) = jump else {
                return Err(unsupported(body.block.end, "a jump that goes backward").into());
            };
            for mut goal in self.deallocate(goal, &body.parameters, span)? {
                (goal.frame.locals, goal.frame.touches) = (locals.clone(), touches.clone());
                goal.frame.names = names.clone();
                exits.push((goal, (value.clone(), span)));
            }
        }
        Ok(exits)
    }

    pub fn inline(&mut self, goal: Goal, id: FunctionId, arguments: Vec<Term>, call: Span) -> Values<'u, S> {
        let function = self.function(id);
        let Definition::Body(body) = &function.definition else {
            unreachable!("a caller of a refused function is refused")
        };
        self.activate(body, arguments, Some(call))?;
        let within = |fault| Box::new(Fault::Within(Context::Inlined(function, call), fault));
        let exits = self.run_body(goal).map_err(within)?;
        self.stack.pop();
        self.strategy.notice(Event::Running(&self.stack));
        let paths = for_all(exits, |(goal, exit)| self.returned(goal, exit, function)).map_err(within)?;
        self.strategy.notice(Event::At(call));
        Ok(paths)
    }
}
