//! The lifetimes of locals.

use sepal_memmodel::survey::names_own_object;

use super::*;

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    pub fn local(&self, id: LocalId) -> &'u Local {
        &self.activation().body.locals[id]
    }

    /// **lifetime.** A local in memory starts as a new object, uninitialised.
    pub fn allocate(&mut self, mut goal: Goal, locals: &[LocalId]) -> Next<'u, S> {
        for id in locals {
            let local = self.local(*id);
            let slot = if local.in_memory {
                let address = self.symbol(format!("&{}", local.name), Sort::Ptr);
                goal.assume(is_object(&address).and(&address.offset().is_zero()));
                goal.frame.variables.push_back((address.clone(), local.ty.clone()));
                goal = self.hold_blank(goal, &self.storage(&address, &local.ty))?;
                Slot::Memory { address, is_frozen: false }
            } else {
                let value = self.symbol(local.name.clone(), Sort::of(&local.ty, self.records()));
                Slot::Register { value, is_initialised: Term::bool(false) }
            };
            goal.frame.locals.insert(*id, slot);
        }
        Ok(goal)
    }

    /// Its memory must be back when its lifetime ends.
    pub fn deallocate(&mut self, goal: Goal, locals: &[LocalId], span: Span) -> Goals<'u, S> {
        let mut end = |mut goal: Goal, id: LocalId| {
            let (local, slot) = (self.local(id), goal.frame.locals.remove(&id));
            self.strategy.notice(Event::Ended(local, slot.as_ref(), span));
            let Some(Slot::Memory { address, is_frozen }) = slot else { return Ok(vec![goal]) };
            let object = self.storage(&address, &local.ty).scaled(is_frozen.then(half).as_ref());
            let mut goals = goals_of(self.take(goal, &object, (Check::LifetimeEnds(local), span))?);
            goals.iter_mut().for_each(|goal| goal.frame.variables.retain(|(other, _)| *other != address));
            Ok(goals)
        };
        locals.iter().try_fold(vec![goal], |goals, id| for_all(goals, |goal| end(goal, *id)))
    }

    pub fn declare(&mut self, goal: Goal, id: LocalId, value: Option<&'u Expr>, span: Span) -> Goals<'u, S> {
        // A block's locals start out uninitialised, and only a backward jump could come here twice.
        let Some(initial) = value else { return self.freeze(goal, id, span) };
        match self.initial_value(goal.clone(), id, initial) {
            Err(fault) => self.declare_part(goal, id, initial, fault),
            Ok(paths) => for_all(paths, |(goal, value)| {
                self.strategy.notice(Event::Declared(self.local(id), &value));
                self.initialise(goal, id, &value, span)
            }),
        }
    }

    /// The members of an initialiser list are stored, and the rest is zeroed, in any order with what the list
    /// evaluates. So a list that names its own object gets half of it: enough for addresses, and for no write.
    /// So does any initialiser of a `const` local.
    fn initial_value(&mut self, goal: Goal, id: LocalId, initial: &'u Expr) -> Values<'u, S> {
        let Some(address) =
            goal.address(id).filter(|_| names_own_object(initial, id, self.local(id).is_const))
        else {
            return self.full_expression(goal, initial);
        };
        let local = self.local(id);
        let reserved = self.storage(&address, &local.ty).scaled(Some(&half()));
        let Ok(paths) = self.take(goal, &reserved, (Check::Freeze(local), initial.span)) else {
            return Err(unsupported(initial.span, "this initialiser, which names its own object,").into());
        };
        let values = for_all(paths, |(goal, _)| self.full_expression(goal, initial));
        let values = values.map_err(|fault| Fault::Within(Context::OwnInitialiser(local), fault))?;
        map_all(values, |(goal, value)| Ok((self.hold_blank(goal, &reserved)?, value)))
    }

    /// Gives a local its first value.
    pub fn initialise(&mut self, mut goal: Goal, id: LocalId, value: &Term, span: Span) -> Goals<'u, S> {
        let Some(address) = goal.address(id) else {
            goal.set_register(id, value.clone(), Term::bool(true));
            return Ok(vec![goal]);
        };
        let goals = self.write(goal, &address, &self.local(id).ty, value, span)?;
        for_all(goals, |goal| self.freeze(goal, id, span))
    }

    /// Nobody may write a `const` local, so half of it is put away for good.
    pub fn freeze(&mut self, mut goal: Goal, id: LocalId, span: Span) -> Goals<'u, S> {
        let local = self.local(id);
        let (true, Some(Slot::Memory { address, is_frozen: false })) =
            (local.is_const, goal.locals().get(&id).cloned())
        else {
            return Ok(vec![goal]);
        };
        let object = self.storage(&address, &local.ty).scaled(Some(&half()));
        goal.frame.locals.insert(id, Slot::Memory { address, is_frozen: true });
        self.take(goal, &object, (Check::Freeze(local), span)).map(goals_of)
    }
}

fn half() -> Term {
    Term::number(1, &Sort::Rat).over(&Term::number(2, &Sort::Rat))
}
