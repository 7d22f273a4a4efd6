//! Transforming to `emp` (Fig. 6): what can't is a leak.

use sepal_kernel::{Held, HeldId, Leaf, is_empty};
use sepal_specs::Property;

use crate::{Attempt, Cause, Mode, Reasoner, Rule, ShowTy, State};

impl Reasoner<'_> {
    /// Proves that nothing in sight owns anything. Absent if no execution reaches the state.
    pub(crate) fn release_all(&mut self, state: State) -> Attempt<Option<State>> {
        let (mut rest, mut leaked, mut is_certain) = (state.clone(), Vec::new(), false);
        for (id, held) in state.heap.iter().filter(|(_, held)| held.access.is_owned() && !held.is_pure) {
            match self.release(rest.clone(), *id, held) {
                Ok(released) => {
                    let property =
                        if held.atom.ty.has_container() { Property::Zero } else { Property::Empty };
                    self.note(Rule::Template(property), |unit| {
                        format!("`{}` owns nothing", held.atom.ty.show(unit))
                    });
                    rest = released;
                }
                Err(failure) => {
                    is_certain |= !failure.gave_up;
                    leaked.push(held.atom.ty.clone());
                }
            }
        }
        if leaked.is_empty() {
            return Ok(Some(rest));
        }
        self.fail_if_reachable::<()>(state, Cause::Leak(leaked)).map(|_| None).map_err(|mut failure| {
            failure.gave_up = !is_certain;
            failure
        })
    }

    fn release(&mut self, mut state: State, id: HeldId, held: &Held) -> Attempt<State> {
        let (ty, condition) = (&held.atom.ty, is_empty(held));
        if ty.has_container()
            && matches!(ty.leaf, Leaf::Refines(..))
            && !self.holds(state.facts(), &condition)
        {
            self.off_the_record(|this| this.entail(|this| this.convert(&mut state, &[id], &[], Mode::Take)))?;
        } else if condition.is_false() {
            return Cause::Leak(Vec::new()).at(state);
        } else {
            state = self.oblige(state, &condition)?;
            state.by(|goal| self.kernel.vanish(goal, id))?;
        }
        state.heap.remove(&id);
        Ok(state)
    }
}
