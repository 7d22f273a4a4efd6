//! Answering the kernel's questions about contracts.

use sepal_kernel::{Goal, HeldId, Tactics, Ty, Witness};
use sepal_specs::{Conjunct, Contract, Sort, Subst, Term};

use super::Claim;
use crate::{Attempt, Failure, Mode, Paths, Reasoner, State};

impl Reasoner<'_> {
    pub(crate) fn state_of(&self, goal: Goal) -> State {
        State::of(goal, Some(self.span))
    }

    /// Runs a search from the state, and gives its goals back to the kernel. `used` says which atoms an answer has. The
    /// other views that the search has made are dropped, and those that it has only put out of sight come back.
    pub(crate) fn answer<T>(
        &mut self,
        state: &State,
        used: impl Fn(&T) -> &[HeldId],
        search: impl FnOnce(&mut Self) -> Attempt<Paths<T>>,
    ) -> Attempt<sepal_kernel::Paths<T>> {
        let start = self.tick();
        let paths = search(self)?;
        let tidy = |(mut end, answer): (State, T)| {
            let is_idle = |id: &HeldId| !end.heap.contains_key(id) && !used(&answer).contains(id);
            let made: Vec<_> = end.goal.heap().range(start..).map(|(id, _)| *id).filter(is_idle).collect();
            // An owned one stays, for the kernel to object to.
            made.into_iter().for_each(|id| _ = self.kernel.discard(&mut end.goal, id));
            for (id, held) in state.heap.iter().filter(|(_, held)| !held.access.is_owned()) {
                if !end.heap.contains_key(id) && end.goal.held(*id).is_ok() {
                    end.heap.insert(*id, held.clone());
                }
            }
            (end.into_goal(), answer)
        };
        Ok(paths.into_iter().map(tidy).collect())
    }
}

pub(crate) fn atoms_of(witness: &Witness) -> &[HeldId] {
    &witness.atoms
}

impl Tactics for Reasoner<'_> {
    type Failure = Box<Failure>;

    fn prove(&mut self, goal: Goal, fact: &Term) -> Attempt<Goal> {
        self.oblige(self.state_of(goal), fact).map(State::into_goal)
    }

    fn precondition(
        &mut self,
        goal: Goal,
        contract: &Contract,
        names: &Subst,
        arguments: (&[Term], &[Option<Sort>]),
    ) -> Attempt<sepal_kernel::Paths<Witness>> {
        let state = self.state_of(goal);
        self.answer(&state, atoms_of, |this| {
            this.entail(|this| this.consume_precondition(state.clone(), contract, names.clone(), arguments))
        })
    }

    fn postcondition(
        &mut self,
        goal: Goal,
        post: &[Conjunct],
        names: &Subst,
        may_stay: &dyn Fn(&Ty) -> bool,
    ) -> Attempt<sepal_kernel::Paths<Witness>> {
        let paths = self.conclude(self.state_of(goal), names, (post, Claim::new(Mode::Take)), may_stay)?;
        Ok(paths.into_iter().map(|(state, witness)| (state.goal, witness)).collect())
    }

    fn adopt(&mut self, goal: Goal, atoms: &[HeldId]) -> Goal {
        let mut state = self.state_of(goal);
        atoms.iter().for_each(|id| self.hold(&mut state, *id));
        state.into_goal()
    }
}
