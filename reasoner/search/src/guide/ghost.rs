//! Annotations between statements: `assert`, `fold` and `unfold`.

use sepal_kernel::{Access, Witness, for_paths};
use sepal_specs::survey::is_spatial;
use sepal_specs::{Conjunct, Subst};

use crate::entail::Claim;
use crate::{Attempt, Mode, Paths, Reasoner, State};

impl Reasoner<'_> {
    /// Finds the assertion, and then checks on a copy of the state that its parts are separate.
    pub(super) fn assert(
        &mut self,
        state: State,
        names: &Subst,
        assertion: &[Conjunct],
    ) -> Attempt<Paths<Witness>> {
        let paths = self.consume(state, Witness::of(names.clone()), assertion, Claim::new(Mode::Peek))?;
        for (state, witness) in paths.iter().filter(|_| is_spatial(assertion)) {
            let mut copy =
                State { goal: self.supposing_part(state), heap: Default::default(), ..state.clone() };
            for held in state.heap.values() {
                let id = self.suppose_held(&mut copy.goal, held, Access::Owned);
                copy.expose(id);
            }
            let claim = Claim { is_repeat: true, ..Claim::new(Mode::Take) };
            self.consume(copy, Witness::of(witness.names.clone()), assertion, claim)?;
        }
        Ok(paths)
    }

    /// Makes the conjunct one held atom, and with `then_unfold` opens that. The witness is a view of it.
    pub(super) fn gather(
        &mut self,
        state: State,
        names: &Subst,
        hint: &[Conjunct],
        then_unfold: bool,
    ) -> Attempt<Paths<Witness>> {
        let consume = |this: &mut Self, state, mode| {
            this.consume(state, Witness::of(names.clone()), hint, Claim::new(mode))
        };
        let paths = self.speculate(|this| consume(this, state.clone(), Mode::Take)).or_else(|failure| {
            // A view of what is owned would be of no use for long.
            let mut lent = state.clone();
            lent.retain(|_, held| !held.access.is_owned() || held.is_pure);
            let mut paths = consume(self, lent, Mode::Peek).map_err(|_| failure)?;
            let owned = state.held().into_iter().filter(|(_, held)| held.access.is_owned() && !held.is_pure);
            paths.iter_mut().for_each(|(found, _)| found.heap.extend(owned.clone()));
            Attempt::Ok(paths)
        })?;
        for_paths(paths, |mut state, Witness { names, atoms }| {
            let views = state.by(|goal| atoms.iter().map(|id| self.look(goal, *id)).collect())?;
            let witness = Witness { names, atoms: views };
            let state = self.holding(state, &atoms);
            // If it came apart, the type of its value is the newest.
            let whole =
                atoms.last().filter(|id| state.heap.contains_key(id)).or(state.heap.keys().next_back());
            let states = match whole.copied().filter(|_| then_unfold) {
                Some(whole) => self.unfold(state, whole)?,
                None => vec![state],
            };
            Ok(states.into_iter().map(|state| (state, witness.clone())).collect())
        })
    }
}
