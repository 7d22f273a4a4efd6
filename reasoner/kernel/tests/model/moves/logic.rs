//! Facts, cases, views and snapshots.

use std::rc::Rc;

use sepal_kernel::{Goal, Refusal, Ruled, Snapshot};
use sepal_prover::{Effort, Facts, Verdict};
use sepal_specs::{Sort, Subst, Term};

use crate::bench::int;
use crate::scene::pick;
use crate::walk::Walk;

impl Walk<'_> {
    pub(super) fn pure(&mut self, goal: &mut Goal) -> Ruled<()> {
        let fact = match self.rng.u32(..4) {
            0 => Term::bool(false),
            1 | 2 => self.one_of(&goal.facts().since(&Facts::default()))?.or(&self.fact(goal)),
            _ => self.fact(goal),
        };
        let is_new = self.k.pure(goal, &fact, Effort::Quick)? == Verdict::Proved && !fact.is_true();
        is_new.then_some(()).ok_or(Refusal::Unproved(fact))
    }

    pub(super) fn generalise(&mut self, goal: &mut Goal) -> Ruled<()> {
        let [low, high] = [(); 2].map(|_| self.term(goal, &Sort::Int));
        let own = high.as_var().filter(|_| self.is_hostile()).cloned();
        let var = own.unwrap_or_else(|| self.k.fresh("i", Sort::Int));
        let (premise, fact) =
            (low.at_most(&high), high.at_most(&var.term()).implies(&low.at_most(&var.term())));
        self.k.generalise(goal, &[premise], &[var], &fact)
    }

    pub(super) fn choose(&mut self, goal: &mut Goal) -> Ruled<()> {
        let (var, term) = (self.k.fresh("i", Sort::Int), self.term(goal, &Sort::Int));
        let limit = term.plus(&int(self.rng.i64(0..4)));
        let fact = var.term().equals(&term.plus(&int(1))).and(&var.term().below(&limit));
        self.k.choose(goal, &[var], &fact).map(drop)
    }

    pub(super) fn least(&mut self, goal: &mut Goal) -> Ruled<()> {
        let (var, term) = (self.k.fresh("i", Sort::Int), self.term(goal, &Sort::Int));
        let [low, high] = [(); 2].map(|_| self.index());
        let fact = pick(
            &mut self.rng,
            &[var.term().differs(&term), var.term().below(&term), term.below(&var.term())],
        );
        self.k.least(goal, "first", [&low, &high], &var, &fact).map(drop)
    }

    pub(super) fn cases(&mut self, goal: &Goal) -> Ruled<Vec<Goal>> {
        let ([left, right], fact) = ([(); 2].map(|_| self.term(goal, &Sort::Int)), self.fact(goal));
        let mut conditions = match self.rng.bool() {
            true => vec![fact.negated(), fact],
            false => vec![left.below(&right), left.equals(&right), right.below(&left)],
        };
        conditions.retain(|_| !self.is_hostile());
        self.k.cases(goal, &conditions)
    }

    pub(super) fn look(&mut self, goal: &mut Goal) -> Ruled<()> {
        let id = self.atom(goal, |_| true)?;
        self.k.look(goal, id).map(drop)
    }

    pub(super) fn discard(&mut self, goal: &mut Goal) -> Ruled<()> {
        let id = self.atom(goal, |held| held.is_pure || !held.access.is_owned())?;
        self.k.discard(goal, id)
    }

    pub(super) fn observe(&mut self, goal: &mut Goal) -> Ruled<()> {
        let id = self.atom(goal, |_| true)?;
        self.k.observe(goal, id)
    }

    pub(super) fn remember(&mut self, goal: &mut Goal) -> Ruled<()> {
        let mut ids: Vec<_> = goal.heap().keys().copied().filter(|_| self.rng.u32(..8) > 0).collect();
        ids.extend(self.atom(goal, |_| true));
        self.k.remember(goal, ids.into_iter()).map(drop)
    }

    /// Half of the time it is new, and else older, or another goal's.
    fn snapshot(&mut self, goal: &mut Goal) -> Ruled<Rc<Snapshot>> {
        if goal.earlier().is_empty() || self.rng.bool() {
            self.remember(goal)?;
            return goal.earlier().last().cloned().ok_or(Refusal::NotHeld);
        }
        let is_hostile = self.is_hostile();
        let source = self.rng.choice(&self.strays).filter(|_| is_hostile).unwrap_or(goal);
        let all: Vec<_> = source.earlier().iter().cloned().collect();
        self.one_of(&all)
    }

    pub(super) fn deduce(&mut self, goal: &mut Goal) -> Ruled<()> {
        let (snapshot, before) = (self.snapshot(goal)?, goal.facts().len());
        // No claim of the hostile search has the form that `deduce` takes, so no hypothesis is used here.
        let theorems: Vec<_> = self.theorems.iter().map(|it| (it.clone(), Subst::default())).collect();
        self.k.deduce(goal, &snapshot, &mut |_| theorems.clone())?;
        (goal.facts().len() > before).then_some(()).ok_or(Refusal::Mismatch)
    }

    pub(super) fn apart(&mut self, goal: &mut Goal) -> Ruled<()> {
        let (snapshot, before) = (self.snapshot(goal)?, goal.facts().len());
        self.k.apart(goal, &snapshot, &|_| true)?;
        (goal.facts().len() > before).then_some(()).ok_or(Refusal::Mismatch)
    }
}
