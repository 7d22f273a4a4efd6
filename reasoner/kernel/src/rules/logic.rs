//! Rules for facts, cases and views.

use crate::prelude::*;

impl Kernel<'_> {
    /// **pure.** Adds a fact that follows from the others. A proof of `false` closes the goal.
    pub fn pure(&self, goal: &mut Goal, fact: &Term, effort: Effort) -> Ruled<Verdict> {
        self.rule(goal, |goal| {
            self.admit(fact, &Sort::Bool)?;
            let verdict = self.verdict(&goal.facts, fact, effort);
            if verdict == Verdict::Proved {
                goal.assume(fact.clone());
                fact.is_false().then(|| goal.close());
            }
            Ok(verdict)
        })
    }

    /// **generalise.** Adds `forall (vars) fact`, if it follows, by induction if need be, from known premises in which
    /// the variables are not free.
    pub fn generalise(&self, goal: &mut Goal, premises: &[Term], vars: &[Var], fact: &Term) -> Ruled<()> {
        self.rule(goal, |goal| {
            let mut facts = Facts::default();
            self.admit_under(vars, fact, &Sort::Bool)?;
            for premise in premises {
                self.admit(premise, &Sort::Bool)?;
                self.demand(goal, premise)?;
                ensure(vars.iter().all(|var| !premise.mentions(var.id)), IllFormed)?;
                facts.push(premise.clone());
            }
            let is_proved = self.verdict(&facts, fact, Effort::Inductive) == Verdict::Proved;
            ensure(is_proved, Refusal::Unproved(fact.clone()))?;
            goal.assume(quantified(Binder::Forall, vars.iter().rev(), fact));
            Ok(())
        })
    }

    /// **choose.** From `exists (vars) fact`, gives new symbols of which the fact holds.
    pub fn choose(&self, goal: &mut Goal, vars: &[Var], fact: &Term) -> Ruled<Subst> {
        self.rule(goal, |goal| {
            self.admit_under(vars, fact, &Sort::Bool)?;
            self.demand(goal, &quantified(Binder::Exists, vars.iter(), fact))?;
            let mut chosen = Subst::default();
            self.bind_new(&mut chosen, vars);
            goal.assume(chosen.term(fact));
            Ok(chosen)
        })
    }

    /// **least.** Gives the first integer from `of[0]` on that is `of[1]` or more, or of which `fact` is false.
    pub fn least(&self, goal: &mut Goal, name: &str, of: [&Term; 2], var: &Var, fact: &Term) -> Ruled<Term> {
        self.rule(goal, |goal| {
            let [low, high] = of;
            [low, high, &var.term()].into_iter().try_for_each(|term| self.admit(term, &Sort::Int))?;
            self.admit_under(std::slice::from_ref(var), fact, &Sort::Bool)?;
            let least = self.symbol(name, Sort::Int);
            let before = fact.clone().for_each(var.clone(), low.clone(), least.clone());
            let stops = least.below(high).implies(&fact.with(var, &least).negated());
            let is_bounded = low.at_most(high).implies(&least.at_most(high));
            goal.assume(Term::all([low.at_most(&least), is_bounded, stops, before]));
            Ok(least)
        })
    }

    /// **cases.** One goal for each condition, of which some must hold.
    pub fn cases(&self, goal: &Goal, conditions: &[Term]) -> Ruled<Vec<Goal>> {
        let goal = self.own(goal)?;
        conditions.iter().try_for_each(|condition| self.admit(condition, &Sort::Bool))?;
        if !matches!(conditions, [one, other] if one.negated() == *other) {
            self.demand(&goal, &Term::any(conditions.to_vec()))?;
        }
        Ok(goals_of(goal.split(conditions.iter().map(|condition| (condition.clone(), ())).collect())))
    }

    /// The goals in which `condition` is true and false, less one that is evidently impossible.
    pub(crate) fn branch(&self, goal: Goal, condition: &Term) -> Paths<bool> {
        let mut sides = vec![(condition.clone(), true), (condition.negated(), false)];
        if let Some(side) = sides.iter().position(|(side, _)| self.is_evident(&goal, side)) {
            sides.remove(1 - side);
        }
        goal.split(sides)
    }

    /// **look.** Adds a view of a held atom, or a copy of a view or of a pure atom.
    pub fn look(&self, goal: &mut Goal, id: HeldId) -> Ruled<HeldId> {
        self.rule(goal, |goal| {
            let held = goal.held(id)?;
            let linked = if held.access.is_owned() { vec![id] } else { goal.lenders(id) };
            let source = Source { access: Lent, height: held.height, linked };
            Ok(self.put_with(goal, &source, held.atom.clone(), held.cases.clone()))
        })
    }

    /// **discard.** Drops a view or a pure atom.
    pub fn discard(&self, goal: &mut Goal, id: HeldId) -> Ruled<()> {
        self.rule(goal, |goal| goal.take(&[id], Lent).map(drop))
    }

    /// **remember.** Notes that these atoms are held now, for the rules that look back. A goal keeps its first
    /// snapshot and its last few.
    pub fn remember(&self, goal: &mut Goal, ids: impl Iterator<Item = HeldId>) -> Ruled<Rc<Snapshot>> {
        const KEPT: usize = 6;
        self.rule(goal, |goal| {
            let heap = ids.map(|id| Ok((id, goal.held(id)?))).collect::<Ruled<Heap>>()?;
            let snapshot = goal.snapshot(heap, self.tick());
            if goal.earlier.len() >= KEPT {
                goal.earlier.remove(1);
            }
            goal.earlier.push_back(snapshot.clone());
            Ok(snapshot)
        })
    }
}

/// Suppositions are for asking "what if". Each cuts its goal off from every proof.
impl Kernel<'_> {
    pub fn supposing(&self, facts: &Facts, is_real: bool) -> Goal {
        Goal { facts: facts.clone(), ..Goal::new(self.attempt(), is_real) }
    }

    /// A goal that knows what this one does, and holds nothing.
    pub fn supposing_part(&self, goal: &Goal) -> Goal {
        let mut part = self.subgoal(goal, Term::bool(true));
        part.detach();
        part
    }

    pub fn suppose(&self, goal: &mut Goal, fact: Term) {
        goal.detach();
        goal.assume(fact);
    }

    pub fn suppose_held(&self, goal: &mut Goal, held: &Held, access: Access) -> HeldId {
        goal.detach();
        self.put_with(goal, &Source::outside(access), held.atom.clone(), held.cases.clone())
    }

    pub fn suppose_atom(&self, goal: &mut Goal, atom: Atom) -> HeldId {
        goal.detach();
        self.put(goal, &Source::outside(Owned), atom.ty, atom.value)
    }

    pub fn suppose_clauses(&self, mut goal: Goal, names: Subst, clauses: &[Clause]) -> Ruled<Paths<Witness>> {
        goal.detach();
        self.assume_clauses(goal, names, clauses)
    }
}

fn quantified<'v>(binder: Binder, vars: impl Iterator<Item = &'v Var>, fact: &Term) -> Term {
    vars.fold(fact.clone(), |body, var| Term::bind(binder, var.clone(), Domain::All, body))
}
