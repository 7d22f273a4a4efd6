//! Joining paths at one point whose goals have the same shape, so that `n` branches in a row don't make `2^n` paths.

use sepal_specs::Choice;

use super::*;

/// Atoms of one side, each with the one that it goes with on the other.
type Pairs = [[HeldId; 2]];

impl Goal {
    /// Whether the two have the same locals in the same places, and the same accesses under way.
    pub fn has_frame_of(&self, other: &Goal) -> bool {
        let (mine, theirs) = (&self.frame, &other.frame);
        let [a, b] = [mine, theirs].map(|it| it.locals.iter().map(|(id, it)| (id, it.address().map(|_| it))));
        mine.touches == theirs.touches && mine.variables == theirs.variables && a.eq(b)
    }
}

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    pub fn join_goals(&mut self, goals: Vec<Goal>, juncture: Juncture) -> Goals<'u, S> {
        self.join(paths_of(goals, &Term::unit()), juncture).map(goals_of)
    }

    /// Joins the paths that the search picks.
    pub fn join(&mut self, mut paths: Paths<Term>, juncture: Juncture) -> Values<'u, S> {
        const MOST_PATHS: usize = 1024;
        let count = paths.len();
        while count > 1
            && let Some(pairing) = self.strategy.pairing(&paths, count, juncture)
        {
            let [first, second] = pairing.paths;
            ensure(first < second && second < paths.len(), Mismatch)?;
            let right = paths.remove(second);
            paths[first] = self.merge([&paths[first], &right], &pairing.atoms)?;
        }
        if let Some(span) = self.span.filter(|_| paths.len() > MOST_PATHS) {
            let message = format!("more than {MOST_PATHS} paths that own different memory reach this point");
            let error = Diagnostic::error(Code::Limit, span, message);
            return Err(error.help("move some of the branches into functions with contracts").into());
        }
        Ok(paths)
    }

    /// **merge.** One goal for two: a selector says whose facts and values it has. What either owns must be in both, or
    /// be paired with an atom of the same type.
    fn merge(&mut self, sides: [&(Goal, Term); 2], pairs: &Pairs) -> Computed<'u, S> {
        let [(left, result), (right, other)] = sides;
        ensure(left.has_frame_of(right), Mismatch)?;
        let common = left.facts.common(&right.facts);
        let (mine, theirs) = (left.facts.since(&common), right.facts.since(&common));
        let selector = match (mine.first(), theirs.first()) {
            (Some(fact), Some(opposite)) if fact.negated() == *opposite => fact.clone(),
            _ => self.symbol("branch", Sort::Bool),
        };
        let mut goal = Goal { facts: common, ..left.clone() };
        let given = |facts: Vec<Term>, condition: Term| {
            condition.implies(&Term::all(facts.into_iter().filter(|fact| *fact != condition)))
        };
        goal.assume(given(mine, selector.clone()).and(&given(theirs, selector.negated())));
        let kernel = self.kernel;
        let fresh = &|name: &str, sort| kernel.fresh(name, sort);
        let mut choice = Choice { fresh, selector: selector.clone(), symbols: Vec::new() };
        self.merge_names(&mut goal, right, &mut choice);
        let atoms = self.merge_heaps(&mut goal, right, pairs, &mut choice)?;
        let result = choice.either("result", result, other);
        let symbols = &choice.symbols;
        goal.assume(Term::all(symbols.iter().map(|(symbol, [a, b])| symbol.equals(&selector.ite(a, b)))));
        goal.allocations.retain(|block| right.allocations.contains(block));
        goal.earlier.retain(|snapshot| right.earlier.iter().any(|other| Rc::ptr_eq(snapshot, other)));
        let in_both = |(claim, time): &(_, HeldId)| {
            right.seen.iter().find(|it| it.0 == *claim).map(|it| (it.0.clone(), it.1.min(*time)))
        };
        goal.seen = left.seen.iter().filter_map(in_both).collect();
        goal.retyped = left.retyped.clone().union_with(right.retyped.clone(), Ord::max);
        goal.frame.joins = left.joins().max(right.joins()) + 1;
        let joined = Joined { sides: [left, right], selector: &selector, symbols, atoms: &atoms };
        Ok((self.offer(goal, |strategy, goal| strategy.joined(goal, &joined))?, result))
    }

    fn merge_names(&self, goal: &mut Goal, right: &Goal, choice: &mut Choice) {
        let left = goal.clone();
        for id in left.locals().keys() {
            if let Some((a, b)) = left.register(*id).zip(right.register(*id)).filter(|(a, b)| a != b) {
                let value = choice.either(&self.local(*id).name, a.0, b.0);
                goal.set_register(*id, value, choice.selector.ite(a.1, b.1));
            }
        }
        for (var, a) in left.names().vars() {
            let name = a.as_var().map_or("_", |var| &var.name);
            match right.names().get(var.id) {
                Some(b) if a == b => {}
                Some(b) if a.sort() == b.sort() => goal.frame.names.bind(&var, choice.either(name, a, b)),
                _ => goal.frame.names.unbind(&var),
            }
        }
    }

    /// Gives the atoms that are new.
    fn merge_heaps(&self, goal: &mut Goal, right: &Goal, pairs: &Pairs, choice: &mut Choice) -> Made {
        let (mut sides, mut new) = ([goal.heap.clone(), right.heap.clone()], Vec::new());
        for ids in pairs {
            let (a, b) = sides[0].remove(&ids[0]).zip(sides[1].remove(&ids[1])).ok_or(NotHeld)?;
            ensure(a.atom.ty == b.atom.ty && a.access == b.access, Mismatch)?;
            let (id, name) = (self.tick(), self.strategy.name_of(&a.atom.ty));
            let atom = Atom { value: choice.either(&name, &a.atom.value, &b.atom.value), ..a.atom.clone() };
            let held = Held { atom, cases: common_cases(&a, &b), height: Height::Unknown, ..(*a).clone() };
            goal.heap.remove(&ids[0]);
            goal.heap.insert(id, Rc::new(held));
            new.push(id);
        }
        for (id, held) in &sides[0] {
            match sides[1].get(id) {
                Some(other) if Rc::ptr_eq(held, other) => {}
                Some(other) => _ = goal.heap.insert(*id, held.with_cases(common_cases(held, other))),
                None => _ = goal.heap.remove(id),
            }
        }
        let is_kept = |(id, held): (&HeldId, &Rc<Held>)| !held.owns_memory() || goal.heap.contains_key(id);
        ensure(sides.iter().flatten().all(is_kept), Leftover)?;
        let mut loans = BTreeSet::new();
        for (side, own) in [&goal.loans, &right.loans].into_iter().enumerate() {
            let now = |old| pairs.iter().position(|ids| ids[side] == old).map_or(old, |at| new[at]);
            loans.extend(own.iter().map(|loan| Loan { view: now(loan.view), lender: now(loan.lender) }));
        }
        goal.loans = loans.into_iter().filter(|loan| goal.heap.contains_key(&loan.view)).collect();
        Ok(new)
    }
}

/// A preview speaks of its own side's facts, so it lasts only if both sides have it.
fn common_cases(a: &Held, b: &Held) -> Preview {
    a.cases.clone().filter(|own| b.cases.as_ref().is_some_and(|other| Rc::ptr_eq(own, other)))
}
