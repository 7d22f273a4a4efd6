//! What holding memory says about pointers and abstractions. It is costly to state, so it waits until a proof needs it.

use std::rc::Rc;

use sepal_kernel::Snapshot;
use sepal_specs::{Sort, Term};

use crate::{Paths, Reasoner, State, TyExt};

/// Up to here, every pair of atoms is worth comparing.
const FEW_ATOMS: usize = 12;

impl Reasoner<'_> {
    /// Takes a snapshot before atoms leave the heap.
    pub(crate) fn remember_heap(&self, state: &mut State) {
        if !state.heap.is_empty() && !state.remembered.as_ref().is_some_and(|last| last.ptr_eq(&state.heap)) {
            _ = self.kernel.remember(&mut state.goal, state.heap.keys().copied());
            state.remembered = Some(state.heap.clone());
        }
    }

    /// The snapshots, one of the present among them, whose implications have not been stated.
    fn unstated(&self, state: &mut State) -> Vec<Rc<Snapshot>> {
        self.remember_heap(state);
        state.earlier().iter().filter(|snapshot| snapshot.time > state.stated).cloned().collect()
    }

    /// Adds the facts that were put off. Says whether there were any.
    pub(crate) fn strengthen(&mut self, state: &mut State) -> bool {
        let (kernel, before) = (self.kernel.clone(), state.facts().len());
        for snapshot in self.unstated(state) {
            // Without them, a proof can only fail.
            _ = kernel.apart(&mut state.goal, &snapshot, &|_| true);
            _ = kernel.deduce(&mut state.goal, &snapshot, &mut |ty| self.invariants(ty));
            state.stated = snapshot.time;
        }
        state.facts().len() > before
    }

    /// Whether no execution evidently has any of these states, going by their memory as well as their facts.
    pub fn are_impossible<T>(&mut self, paths: &Paths<T>) -> bool {
        paths.iter().all(|(state, _)| {
            let (types, mut goal) = (state.heap.values().map(|held| &held.atom.ty), state.goal.clone());
            let roots: Vec<_> = types.filter(|ty| ty.root().is_some()).filter_map(TyExt::anchor).collect();
            let is_repeated = |start: &Term| {
                roots.iter().filter(|root| root.free_vars().iter().any(|var| start.mentions(var.id))).count()
                    > 1
            };
            if roots.len() <= FEW_ATOMS
                && let Ok(snapshot) = self.kernel.remember(&mut goal, state.heap.keys().copied())
            {
                _ = self.kernel.apart(&mut goal, &snapshot, &is_repeated);
            }
            self.is_contradictory(goal.facts())
        })
    }

    /// Adds what the heap, now and earlier, says of the objects that these pointers may be in.
    pub(crate) fn separate(&mut self, state: &mut State, pointers: [&Term; 2]) {
        let symbols: Vec<_> = pointers.iter().flat_map(|pointer| pointer.free_vars()).collect();
        for snapshot in self.unstated(state) {
            let is_small = snapshot.heap.len() <= FEW_ATOMS;
            let is_relevant = |start: &Term| {
                is_small || start.free_vars().iter().all(|var| var.sort != Sort::Ptr || symbols.contains(var))
            };
            _ = self.kernel.apart(&mut state.goal, &snapshot, &is_relevant);
        }
    }
}
