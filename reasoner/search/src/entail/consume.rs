//! Proving an assertion from a state (Fig. 5): each conjunct in turn, with its binders as evars.

use sepal_kernel::{
    Content, Evidence, HeldId, Leaf, Resource, Ty, Witness, as_pure, for_paths, parts, unshare,
};
use sepal_prover::budget::{Activity, Doing};
use sepal_specs::survey::bound_by;
use sepal_specs::{self as specs, Binder, Conjunct, Domain, Op, Sort, Subst, Term, Var};

use super::pattern::mentions_any;
use crate::{Attempt, Cause, Mode, Paths, Reasoner, Rule, State};

/// How an assertion's atoms are wanted.
#[derive(Clone, Copy)]
pub(crate) struct Claim<'a> {
    pub mode: Mode,
    pub scale: Option<&'a Term>,
    /// Evars besides the assertion's own binders, unless they have a value already.
    pub open: &'a [Var],
    /// Whether the binders keep the values that an earlier proof of the same assertion gave them.
    pub is_repeat: bool,
    /// The atom for this one, which is out of sight already.
    pub given: Option<(&'a specs::Atom, HeldId)>,
}

impl Claim<'_> {
    pub fn new(mode: Mode) -> Self {
        Claim { mode, scale: None, open: &[], is_repeat: false, given: None }
    }
}

impl Reasoner<'_> {
    /// Gives the witness with the assertion's binders and atoms added.
    pub(crate) fn consume(
        &mut self,
        state: State,
        witness: Witness,
        assertion: &[Conjunct],
        claim: Claim,
    ) -> Attempt<Paths<Witness>> {
        assertion.iter().try_fold(vec![(state, witness)], |paths, conjunct| {
            let _doing = Doing(Activity::Clause(conjunct.span));
            for_paths(paths, |state, witness| self.consume_conjunct(state, witness, conjunct, claim)).map_err(
                |mut failure| {
                    failure.conjuncts.push(conjunct.span);
                    failure
                },
            )
        })
    }

    fn consume_conjunct(
        &mut self,
        state: State,
        mut witness: Witness,
        conjunct: &Conjunct,
        claim: Claim,
    ) -> Attempt<Paths<Witness>> {
        let names = &mut witness.names;
        if !claim.is_repeat {
            conjunct.binds.iter().for_each(|var| names.unbind(var));
        }
        let unbound = conjunct.binds.iter().chain(claim.open).filter(|var| names.get(var.id).is_none());
        let evars: Vec<_> = unbound.map(|var| Var { sort: names.sort(&var.sort), ..var.clone() }).collect();
        let resource = self.resource(&conjunct.atom, names, claim.scale);
        let has_bounds = resource.as_ref().is_some_and(|resource| !resource.bounds.is_true());
        let paths = match resource {
            Some(resource) => {
                self.consume_resource(state, witness, &conjunct.atom, resource, &evars, claim)?
            }
            None => self.consume_condition(state, witness, &conjunct.atom, &evars, claim)?,
        };
        for_paths(paths, |state, mut witness| {
            // A binder that was simplified away can have any value.
            self.bind_arbitrarily(&mut witness.names, &conjunct.binds);
            if self.check_objects(&state, &conjunct.atom, &witness.names).is_err()
                && let Some(resource) = self.resource(&conjunct.atom, &witness.names, claim.scale)
            {
                return self.fail_if_reachable(state, Cause::Missing(resource.ty));
            }
            // The bounds may speak of the abstraction, which is known only now.
            let resource = has_bounds.then(|| self.resource(&conjunct.atom, &witness.names, None)).flatten();
            let bounds = resource.map_or(Term::bool(true), |resource| resource.bounds);
            Ok(vec![(self.oblige(state, &bounds)?, witness)])
        })
    }

    /// Gives those that have no value one of which nothing is known.
    fn bind_arbitrarily<'v>(&self, names: &mut Subst, vars: impl IntoIterator<Item = &'v Var>) {
        for var in vars {
            if names.get(var.id).is_none() {
                names.bind(var, self.symbol(var.name.clone(), names.sort(&var.sort)));
            }
        }
    }

    fn consume_condition(
        &mut self,
        state: State,
        mut witness: Witness,
        atom: &specs::Atom,
        evars: &[Var],
        claim: Claim,
    ) -> Attempt<Paths<Witness>> {
        let names = &mut witness.names;
        let (atom, scale, is_proper) = unshare(atom, names, claim.scale);
        if let Some(fact) = as_pure(atom) {
            let goal = is_proper.and(&names.term(&fact));
            return Ok(vec![(self.satisfy(state, names, &goal, evars)?, witness)]);
        }
        let specs::Atom::If { condition, then, otherwise } = atom else {
            unreachable!("the other atoms are resources")
        };
        let state = self.satisfy(state, names, &is_proper, evars)?;
        for var in evars.iter().filter(|var| names.term(condition).mentions(var.id)).collect::<Vec<_>>() {
            names.bind(var, self.symbol(var.name.clone(), var.sort.clone()));
        }
        let cases = self.branch(state, &names.term(condition))?;
        if cases.len() > 1 {
            self.note(Rule::CaseSplit, |unit| format!("on `{}`", unit.show(&names.term(condition))));
        }
        for_paths(cases, |state, is_true| {
            let ((taken, skipped), mut witness) =
                (if is_true { (then, otherwise) } else { (otherwise, then) }, witness.clone());
            if !claim.is_repeat {
                bound_by(skipped).into_iter().for_each(|var| witness.names.unbind(var));
            }
            let absent = bound_by(skipped).into_iter().filter(|var| !bound_by(taken).contains(var));
            self.bind_arbitrarily(&mut witness.names, absent);
            self.consume(state, witness, taken, Claim { scale: scale.as_ref(), ..claim })
        })
    }

    /// Proves a formula for some values of its evars: those that its equations give, or else any.
    fn satisfy(&mut self, state: State, names: &mut Subst, goal: &Term, evars: &[Var]) -> Attempt<State> {
        let mut found = Subst::default();
        for conjunct in goal.conjuncts().iter().filter(|conjunct| mentions_any(conjunct, evars)) {
            if let Some((Op::Eq, [left, right])) = found.term(conjunct).as_app() {
                match (mentions_any(left, evars), mentions_any(right, evars)) {
                    (true, false) => self.unify(left, right, evars, &mut found),
                    (false, true) => self.unify(right, left, evars, &mut found),
                    _ => {}
                }
            }
        }
        let goal = found.term(goal);
        let open: Vec<_> = evars.iter().filter(|var| goal.mentions(var.id)).cloned().collect();
        let closed = open
            .iter()
            .fold(goal.clone(), |body, var| Term::bind(Binder::Exists, var.clone(), Domain::All, body));
        let mut state = self.oblige(state, &closed)?;
        if !open.is_empty() {
            extend(&mut found, &state.by(|it| self.kernel.choose(it, &open, &goal))?, &open);
        }
        extend(names, &found, evars);
        Ok(state)
    }

    /// biTP: the solver finds the abstraction, and what is left is that it be the one wanted.
    fn consume_resource(
        &mut self,
        state: State,
        mut witness: Witness,
        atom: &specs::Atom,
        resource: Resource,
        evars: &[Var],
        claim: Claim,
    ) -> Attempt<Paths<Witness>> {
        let Resource { ty, value, condition, .. } = resource;
        if ty.terms().into_iter().any(|term| mentions_any(term, evars)) {
            return self.guess_parameters(state, witness, atom, &ty, evars, claim);
        }
        let state = self.satisfy(state, &mut witness.names, &condition, evars)?;
        let paths = match claim.given.filter(|(own, _)| std::ptr::eq(*own, atom)) {
            Some((_, id)) => vec![(state, id)],
            None => self.extract(state, &ty, claim.mode)?,
        };
        for_paths(paths, |state, id| {
            let (state, mut witness) = (self.serving_as(state, id, &ty)?, witness.clone());
            witness.atoms.push(id);
            let Some(pattern) = &value else { return Ok(vec![(state, witness)]) };
            let (found, mut guess) = (state.atom(id).atom.value.clone(), Subst::default());
            self.unify(pattern, &found, evars, &mut guess);
            let wanted = guess.term(pattern);
            extend(&mut witness.names, &guess, evars);
            match self.satisfy(state, &mut witness.names, &wanted.equals(&found), evars) {
                Ok(state) => Ok(vec![(state, witness)]),
                Err(mut failure) => {
                    failure.cause = Cause::Differs { ty: Box::new(self.located(&ty)), found, wanted };
                    Err(failure)
                }
            }
        })
    }

    /// Checks ahead of the kernel that an atom of the target's memory may go by the target's name.
    pub(crate) fn serving_as(&self, state: State, id: HeldId, target: &Ty) -> Attempt<State> {
        let own = state.atom(id).atom.ty.unshared();
        match self.is_same_memory(&state, &own, &target.unshared(), Evidence::Current) {
            true => Ok(state),
            false => Cause::Missing(self.located(target)).at(state),
        }
    }

    /// An evar in a type's parameters, as in `share(?q)` or `a[0..?n]`, takes its value from what is held.
    fn guess_parameters(
        &mut self,
        state: State,
        witness: Witness,
        atom: &specs::Atom,
        ty: &Ty,
        evars: &[Var],
        claim: Claim,
    ) -> Attempt<Paths<Witness>> {
        const GUESSES: usize = 8;
        let ty = &self.spelling(&state, ty.clone());
        let held: Vec<_> = parts(&state.heap)
            .into_iter()
            .map(|part| part.held.atom.ty.clone().scaled(part.scale.as_ref()))
            .collect();
        let mut guesses: Vec<_> = held.iter().filter_map(|held| self.unify_types(ty, held, evars)).collect();
        // A single place is held apart from the type of its value, whose subject is not known yet.
        if let (Leaf::Cell(cell, Content::Refined(refinement)), false) = (&ty.leaf, ty.has_container()) {
            let stored = Ty::refines(refinement.clone(), self.symbol("_", Sort::of(cell, self.records())));
            guesses.extend(held.iter().filter_map(|held| self.unify_types(&stored, held, evars)));
        }
        guesses.sort_by_key(|(differences, _)| *differences);
        let mut guesses: Vec<_> = guesses.into_iter().map(|(_, guess)| guess).collect();
        guesses.extend(self.offered_functions(ty, evars));
        if let Some(fraction) = ty.fraction() {
            let whole = Term::number(1, &Sort::Rat);
            for held in [&whole].into_iter().chain(held.iter().filter_map(|held| held.fraction())) {
                let mut guess = Subst::default();
                self.unify(fraction, held, evars, &mut guess);
                guesses.push(guess);
            }
            // A later conjunct may want a share of the same memory.
            if let (Some(var), Some(all)) =
                (fraction.as_var(), guesses.first().and_then(|guess| guess.get(fraction.as_var()?.id)))
            {
                let mut half = guesses[0].clone();
                half.bind(var, all.over(&Term::number(2, &Sort::Rat)));
                guesses.insert(1, half);
            }
        }
        let (mut tried, mut first_failure) = (Vec::new(), None);
        for guess in guesses {
            let mut witness = witness.clone();
            extend(&mut witness.names, &guess, evars);
            let Some(resource) = self.resource(atom, &witness.names, claim.scale) else { continue };
            if tried.len() == GUESSES
                || tried.contains(&resource.ty)
                || resource.ty.terms().into_iter().any(|term| mentions_any(term, evars))
            {
                continue;
            }
            tried.push(resource.ty.clone());
            let rest: Vec<_> =
                evars.iter().filter(|var| witness.names.get(var.id).is_none()).cloned().collect();
            match self
                .speculate(|this| this.consume_resource(state.clone(), witness, atom, resource, &rest, claim))
            {
                Ok(_) if !self.choose() => {}
                Ok(paths) => return Ok(paths),
                Err(failure) => first_failure = first_failure.or(Some(failure)),
            }
        }
        self.fail_if_reachable(state, Cause::Missing(ty.clone()))
            .map_err(|missing| first_failure.unwrap_or(missing))
    }
}

fn extend(names: &mut Subst, found: &Subst, evars: &[Var]) {
    for var in evars {
        if let (None, Some(value)) = (names.get(var.id), found.get(var.id)) {
            names.bind(var, value.clone());
        }
    }
}
