//! Keeps track of case splits, so that the search can't drop a case.
//!
//! Goals are persistent, and the search may try many ways from one. All goals on a branch follow from the
//! branch's start. So a branch is covered by any one goal on it, or by covering all cases of any one split of it.

use std::cell::Cell;
use std::iter::successors;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::prelude::*;

#[derive(Debug, Default)]
pub(crate) struct Branch {
    /// Absent for a root.
    split: Option<Rc<Split>>,
    /// Whether no state reaches it.
    is_closed: Cell<bool>,
}

#[derive(Debug)]
struct Split {
    parent: Rc<Branch>,
    open_cases: Cell<usize>,
}

impl Goal {
    /// Starts a new tree here. Nothing that follows counts towards the old one.
    pub(crate) fn detach(&mut self) -> Root {
        self.branch = Rc::default();
        Root(self.branch.clone())
    }

    /// Copies that together stand for this goal. The caller sees to it that their conditions are exhaustive.
    pub(crate) fn fork(self, cases: usize) -> Vec<Goal> {
        if cases == 1 {
            return vec![self];
        } else if cases == 0 {
            self.close();
        }
        let split = Rc::new(Split { parent: self.branch.clone(), open_cases: Cell::new(cases) });
        let branch = || Rc::new(Branch { split: Some(split.clone()), is_closed: Cell::new(false) });
        (0..cases).map(|_| Goal { branch: branch(), ..self.clone() }).collect()
    }

    /// One goal for each case, in which the case's condition is known. The conditions must be exhaustive.
    pub(crate) fn split<T>(self, cases: Vec<(Term, T)>) -> Paths<T> {
        let goals = self.fork(cases.len()).into_iter();
        goals.zip(cases).map(|(goal, (condition, case))| (goal.assuming(condition), case)).collect()
    }

    /// The goal with one more fact, which closes it if it is `false`.
    pub(crate) fn narrowed<T>(self, fact: Term, result: T) -> Paths<T> {
        self.split(if fact.is_false() { Vec::new() } else { vec![(fact, result)] })
    }

    /// Notes that no state reaches the goal.
    pub(crate) fn close(&self) {
        let mut branch = &self.branch;
        while !branch.is_closed.replace(true)
            && let Some(split) = &branch.split
            && split.open_cases.replace(split.open_cases.get() - 1) == 1
        {
            branch = &split.parent;
        }
    }
}

/// Where the search was handed a goal.
pub(crate) struct Root(Rc<Branch>);

impl Root {
    /// Checks that the goals all follow from the root, and that every case is among them or closed.
    pub fn is_covered_by<'g>(&self, goals: impl IntoIterator<Item = &'g Goal>) -> Ruled<()> {
        let (mut covered, mut cases) = (FxHashSet::default(), FxHashMap::default());
        for goal in goals {
            let mut ancestors = successors(Some(&goal.branch), |it| Some(&it.split.as_ref()?.parent));
            ensure(ancestors.any(|it| Rc::ptr_eq(it, &self.0)), Foreign)?;
            let mut branch = &goal.branch;
            while !branch.is_closed.get()
                && covered.insert(Rc::as_ptr(branch))
                && let Some(split) = &branch.split
            {
                let count = cases.entry(Rc::as_ptr(split)).or_insert(0);
                *count += 1;
                if *count < split.open_cases.get() {
                    break;
                }
                branch = &split.parent;
            }
        }
        ensure(self.0.is_closed.get() || covered.contains(&Rc::as_ptr(&self.0)), Refusal::Uncovered)
    }
}
