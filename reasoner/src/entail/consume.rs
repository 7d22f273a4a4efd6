//! Proving an assertion from a state (Fig. 5): each conjunct in turn, with its binders as evars.

use sepal_specs::{self as specs, Binder, Conjunct, Domain, Op, Sort, Subst, Term, Var};

use super::for_paths;
use super::pattern::mentions_any;
use super::produce::as_pure;
use super::resource::{Resource, unshare};
use crate::Rule;
use crate::algebra::{Content, Leaf, Ty};
use crate::context::{Attempt, Cause, Reasoner};
use crate::solver::Mode;
use crate::state::{Paths, State, parts};
use sepal_prover::budget::{Activity, Doing};

/// How an assertion's atoms are wanted.
#[derive(Clone, Copy)]
pub(crate) struct Claim<'a> {
    pub mode: Mode,
    pub scale: Option<&'a Term>,
    /// Evars besides the assertion's own binders, unless they have a value already.
    pub open: &'a [Var],
    /// Whether the binders keep the values that an earlier proof of the same assertion gave them.
    pub is_repeat: bool,
}

impl Claim<'_> {
    pub fn new(mode: Mode) -> Self {
        Claim { mode, scale: None, open: &[], is_repeat: false }
    }
}

impl Reasoner<'_> {
    /// Gives `names` with the assertion's binders added.
    pub(crate) fn consume(
        &mut self,
        state: State,
        names: Subst,
        assertion: &[Conjunct],
        claim: Claim,
    ) -> Attempt<Paths<Subst>> {
        let mut paths = vec![(state, names)];
        for conjunct in assertion {
            let _doing = Doing(Activity::Clause(conjunct.span));
            paths = for_paths(paths, |state, names| self.consume_conjunct(state, names, conjunct, claim))
                .map_err(|mut failure| {
                    failure.conjuncts.push(conjunct.span);
                    failure
                })?;
        }
        Ok(paths)
    }

    fn consume_conjunct(
        &mut self,
        state: State,
        mut names: Subst,
        conjunct: &Conjunct,
        claim: Claim,
    ) -> Attempt<Paths<Subst>> {
        if !claim.is_repeat {
            conjunct.binds.iter().for_each(|var| names.unbind(var));
        }
        let unbound = conjunct.binds.iter().chain(claim.open).filter(|var| names.get(var.id).is_none());
        let evars: Vec<_> = unbound.map(|var| Var { sort: names.sort(&var.sort), ..var.clone() }).collect();
        let resource = self.resource(&conjunct.atom, &names, claim.scale);
        let has_bounds = resource.as_ref().is_some_and(|resource| !resource.bounds.is_true());
        let mut paths = match resource {
            Some(resource) => self.consume_resource(state, names, &conjunct.atom, resource, &evars, claim)?,
            None => self.consume_condition(state, names, &conjunct.atom, &evars, claim)?,
        };
        // A binder that was simplified away can have any value.
        for (_, names) in &mut paths {
            for var in conjunct.binds.iter().filter(|var| names.get(var.id).is_none()).collect::<Vec<_>>() {
                names.bind(var, self.symbol(var.name.clone(), names.sort(&var.sort)));
            }
        }
        for_paths(paths, |state, names| {
            // The bounds may speak of the abstraction, which is known only now.
            let resource = has_bounds.then(|| self.resource(&conjunct.atom, &names, None)).flatten();
            let bounds = resource.map_or(Term::bool(true), |resource| resource.bounds);
            Ok(vec![(self.oblige(state, &bounds)?, names)])
        })
    }

    fn consume_condition(
        &mut self,
        state: State,
        names: Subst,
        atom: &specs::Atom,
        evars: &[Var],
        claim: Claim,
    ) -> Attempt<Paths<Subst>> {
        let (atom, scale, is_proper) = unshare(atom, &names, claim.scale);
        if let Some(fact) = as_pure(atom) {
            return Ok(vec![self.satisfy(
                state,
                names.clone(),
                &is_proper.and(&names.term(&fact)),
                evars,
            )?]);
        }
        let specs::Atom::If { condition, then, otherwise } = atom else {
            unreachable!("the other atoms are resources")
        };
        let (state, mut names) = self.satisfy(state, names, &is_proper, evars)?;
        for var in evars.iter().filter(|var| names.term(condition).mentions(var.id)).collect::<Vec<_>>() {
            names.bind(var, self.symbol(var.name.clone(), var.sort.clone()));
        }
        let cases = self.branch(state, &names.term(condition));
        if cases.len() > 1 {
            self.note(Rule::CaseSplit, |unit| format!("on `{}`", unit.show(&names.term(condition))));
        }
        for_paths(cases, |state, is_true| {
            let (taken, skipped) = if is_true { (then, otherwise) } else { (otherwise, then) };
            let mut names = names.clone();
            if !claim.is_repeat {
                self.bind_arbitrarily(&mut names, skipped);
            }
            self.consume(state, names, taken, Claim { scale: scale.as_ref(), ..claim })
        })
    }

    /// Proves a formula for some values of its evars: those that its equations give, or else any.
    fn satisfy(
        &mut self,
        state: State,
        mut names: Subst,
        goal: &Term,
        evars: &[Var],
    ) -> Attempt<(State, Subst)> {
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
        let open: Vec<_> = evars.iter().filter(|var| goal.mentions(var.id)).collect();
        let closed = open
            .iter()
            .fold(goal.clone(), |body, var| Term::bind(Binder::Exists, (*var).clone(), Domain::All, body));
        let mut state = self.oblige(state, &closed)?;
        if !open.is_empty() {
            open.into_iter().for_each(|var| found.bind(var, self.symbol(var.name.clone(), var.sort.clone())));
            state.assume(found.term(&goal));
        }
        extend(&mut names, &found, evars);
        Ok((state, names))
    }

    /// biTP: the solver finds the abstraction, and what is left is that it be the one wanted.
    fn consume_resource(
        &mut self,
        state: State,
        names: Subst,
        atom: &specs::Atom,
        resource: Resource,
        evars: &[Var],
        claim: Claim,
    ) -> Attempt<Paths<Subst>> {
        let Resource { ty, value, condition, .. } = resource;
        if ty.terms().into_iter().any(|term| mentions_any(term, evars)) {
            return self.guess_parameters(state, names, atom, &ty, evars, claim);
        }
        let (state, names) = self.satisfy(state, names, &condition, evars)?;
        let paths = self.extract(state, &ty, claim.mode)?;
        let Some(pattern) = value else { return Ok(super::map_paths(paths, |_| names.clone())) };
        for_paths(paths, |state, found| {
            let mut guess = Subst::default();
            self.unify(&pattern, &found, evars, &mut guess);
            let (mut names, wanted) = (names.clone(), guess.term(&pattern));
            extend(&mut names, &guess, evars);
            self.satisfy(state, names, &wanted.equals(&found), evars).map(|path| vec![path]).map_err(
                |mut failure| {
                    failure.cause = Cause::Differs { ty: Box::new(ty.clone()), found, wanted };
                    failure
                },
            )
        })
    }

    /// An evar in a type's parameters, as in `share(?q)` or `a[0..?n]`, takes its value from what is held.
    fn guess_parameters(
        &mut self,
        state: State,
        names: Subst,
        atom: &specs::Atom,
        ty: &Ty,
        evars: &[Var],
        claim: Claim,
    ) -> Attempt<Paths<Subst>> {
        const GUESSES: usize = 8;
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
            let mut names = names.clone();
            extend(&mut names, &guess, evars);
            let Some(resource) = self.resource(atom, &names, claim.scale) else { continue };
            if tried.len() == GUESSES
                || tried.contains(&resource.ty)
                || resource.ty.terms().into_iter().any(|term| mentions_any(term, evars))
            {
                continue;
            }
            tried.push(resource.ty.clone());
            let rest: Vec<_> = evars.iter().filter(|var| names.get(var.id).is_none()).cloned().collect();
            match self
                .speculate(|this| this.consume_resource(state.clone(), names, atom, resource, &rest, claim))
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
