//! A kernel goal, and what the search keeps with it.

use std::rc::Rc;

use im::Vector;
use sepal_kernel::{Goal, Heap, Held, HeldId, Ruled};
use sepal_memmodel::source::Span;

use crate::context::{Attempt, Cause, Failure};

/// A branch of the C program that a path took.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turn {
    pub condition: Span,
    pub is_true: bool,
}

#[derive(Clone, Debug)]
pub struct State {
    pub goal: Goal,
    /// The goal's atoms that are in sight. The others have been found for something already, or are the kernel's own.
    pub heap: Heap,
    pub turns: Vector<Turn>,
    /// The statements that wrote or gave away an atom, oldest first.
    pub changes: Vector<(Rc<Held>, Span)>,
    /// The heap of the latest snapshot.
    pub(crate) remembered: Option<Heap>,
    /// What the snapshots up to this time imply has been stated.
    pub(crate) stated: HeldId,
}

/// A state without its goal.
#[derive(Clone)]
struct Notes(Heap, Vector<Turn>, Vector<(Rc<Held>, Span)>, Option<Heap>, HeldId);

/// States that together cover every execution, each with its own result.
pub type Paths<T> = Vec<(State, T)>;

impl std::ops::Deref for State {
    type Target = Goal;

    fn deref(&self) -> &Goal {
        &self.goal
    }
}

impl State {
    /// The state that was stored in a goal, or one with nothing in sight. What the kernel has taken since then is put
    /// down to the statement at `span`.
    pub fn of(mut goal: Goal, span: Option<Span>) -> State {
        let stated = goal.earlier().last().map_or(HeldId(0), |snapshot| snapshot.time);
        let notes = goal.notes.take().and_then(|notes| notes.downcast_ref::<Notes>().cloned());
        let Notes(heap, turns, changes, remembered, stated) =
            notes.unwrap_or_else(|| Notes(Heap::new(), Vector::new(), Vector::new(), None, stated));
        let mut state = State { goal, heap, turns, changes, remembered, stated };
        state.notice_losses(span);
        state
    }

    /// The goal, with the rest stored in it.
    pub(crate) fn into_goal(self) -> Goal {
        let State { mut goal, heap, turns, changes, remembered, stated } = self;
        goal.notes = Some(Rc::new(Notes(heap, turns, changes, remembered, stated)));
        goal
    }

    /// The same state at a goal that a rule made of this one's.
    pub(crate) fn at(&self, goal: Goal) -> State {
        State { goal, ..self.clone() }
    }

    /// Applies a rule of the kernel.
    pub(crate) fn by<T>(&mut self, rule: impl FnOnce(&mut Goal) -> Ruled<T>) -> Attempt<T> {
        rule(&mut self.goal).map_err(|refusal| Failure::new(Cause::from(refusal), false, self.clone()))
    }

    pub(crate) fn notice_losses(&mut self, span: Option<Span>) {
        if self.heap.len() == self.goal.heap().len() && self.heap.keys().eq(self.goal.heap().keys()) {
            return;
        }
        let lost: Vec<_> =
            self.heap.keys().filter(|id| !self.goal.heap().contains_key(id)).copied().collect();
        for held in lost.iter().filter_map(|id| self.heap.remove(id)) {
            self.changes.extend(span.filter(|_| held.access.is_owned()).map(|span| (held, span)));
        }
    }

    /// An atom of the goal, in sight or not.
    pub(crate) fn atom(&self, id: HeldId) -> Rc<Held> {
        self.goal.held(id).expect("a rule has just given the atom")
    }

    /// Brings an atom of the goal into sight, as it is.
    pub(crate) fn expose(&mut self, id: HeldId) {
        if let Ok(held) = self.goal.held(id) {
            self.heap.insert(id, held);
        }
    }

    /// Newest first, since what was touched last is most often needed next.
    pub fn held(&self) -> Vec<(HeldId, Rc<Held>)> {
        let mut held: Vec<_> = self.heap.iter().map(|(id, held)| (*id, held.clone())).collect();
        held.reverse();
        held
    }

    /// Puts the other atoms out of sight.
    pub fn retain(&mut self, keep: impl Fn(HeldId, &Held) -> bool) {
        for (id, held) in self.held() {
            if !keep(id, &held) {
                self.heap.remove(&id);
            }
        }
    }
}
