//! Whether a goal holds of a state, and whether a claim is refuted by one.

use std::rc::Rc;

use sepal_kernel::Goal;
use sepal_prover::Facts;
use sepal_specs::Contract;

use crate::matching::{Attempt, guesses};
use crate::meaning::Meaning;
use crate::scope::Scope;
use crate::world::{State, World};

#[derive(Debug, PartialEq)]
pub enum Truth<T> {
    Holds(T),
    Fails,
    Undecided,
}

impl<T> Truth<T> {
    pub fn any(all: impl IntoIterator<Item = Truth<T>>) -> Truth<T> {
        let mut so_far = Truth::Fails;
        for truth in all {
            match truth {
                Truth::Holds(_) => return truth,
                Truth::Undecided => so_far = truth,
                Truth::Fails => {}
            }
        }
        so_far
    }

    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Truth<U> {
        match self {
            Truth::Holds(witness) => Truth::Holds(change(witness)),
            Truth::Fails => Truth::Fails,
            Truth::Undecided => Truth::Undecided,
        }
    }
}

pub fn decide(world: &World, attempt: Attempt) -> Truth<Attempt> {
    let (meaning, mut solution) = (Meaning::new(world), None);
    meaning.solve(attempt, &mut |found| solution.replace(found).is_none());
    solution.map_or(if meaning.is_cut_short.get() { Truth::Undecided } else { Truth::Fails }, Truth::Holds)
}

/// The states of a world, with values, of which an open attempt holds.
fn states(world: &Rc<World>, attempt: Attempt, is_real: bool) -> Vec<(State, Attempt)> {
    let mut all = Vec::new();
    Meaning::new(world).solve(attempt, &mut |found| {
        let state = State { world: world.clone(), ledger: found.owned().clone(), lent: found.viewed() };
        all.extend((!is_real || state.is_real()).then_some((state, found)));
        all.len() == 4
    });
    all
}

/// A state and values of which a goal holds. A rule must keep those values, and find some for its new symbols.
#[derive(Clone)]
pub struct Model {
    pub state: State,
    pub scope: Scope,
    pub limit: Option<u32>,
    /// Those that were found true. They stay so, since the values stay.
    pub facts: Facts,
}

impl Model {
    pub fn all(world: &Rc<World>, scope: &Scope, goal: &Goal) -> Vec<Model> {
        let attempt = Attempt::open(scope.clone()).meeting(goal, goal.facts().since(&Facts::default()));
        let model = |(state, found): (State, Attempt)| Model {
            state,
            scope: found.scope,
            limit: found.limit,
            facts: goal.facts().clone(),
        };
        states(world, attempt, goal.is_real()).into_iter().map(model).collect()
    }

    pub fn extended_to(&self, goal: &Goal) -> Truth<Model> {
        let new_facts = goal.facts().since(&goal.facts().common(&self.facts));
        let mut attempt = Attempt::of_state(&self.state, self.scope.clone()).meeting(goal, new_facts);
        attempt.limit = Some(self.limit.unwrap_or(0));
        let extended =
            |found: Attempt| Model { scope: found.scope, facts: goal.facts().clone(), ..self.clone() };
        decide(&self.state.world, attempt).map(extended)
    }
}

/// For each state of the precondition, whether the postcondition holds. In a real one, unions may change members.
pub fn outcomes(world: &Rc<World>, scope: &Scope, claim: &Contract, is_real: bool) -> Vec<Truth<()>> {
    let pre = claim.pre.iter().fold(Attempt::open(scope.clone()), |attempt, clause| {
        if clause.is_lent { attempt.viewing(&clause.assertion) } else { attempt.owning(&clause.assertion) }
    });
    let outcome = |(state, Attempt { mut scope, .. }): (State, Attempt)| {
        for var in &claim.parameters {
            if !scope.has(var) {
                scope.bind(var, guesses(&var.sort).remove(0));
            }
        }
        let others = std::iter::once_with(|| state.with_members_picked()).filter(|_| is_real).flatten();
        let post =
            |state: State| decide(&state.world, Attempt::of_state(&state, scope.clone()).owning(&claim.post));
        Truth::any([state.clone()].into_iter().chain(others).map(post)).map(drop)
    };
    states(world, pre, is_real).into_iter().map(outcome).collect()
}
