//! What the kernel asks, and the wrong answers that it can get.

use sepal_kernel::{Goal, HeldId, Home, Kernel, Pairing, Paths, Theorem, Ty, Witness};
use sepal_specs::{Clause, Conjunct, RType, Subst, Term};

use crate::twins::Program;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Question {
    Prove,
    Precondition,
    Postcondition,
    Adopt,
    FindOwned,
    FindView,
    Home,
    Separate,
    Assertion,
    Lemma,
    Instances,
    MoreInvariant,
    Guesses,
    EnterLoop,
    EndRound,
    LeaveLoop,
    Pairing,
    Joined,
    Turned,
    Contents,
    Expose,
}

/// A lie that doesn't fit its question is not told.
#[derive(Clone, Debug)]
pub enum Lie {
    /// Goes on from a goal in which `false` is supposed.
    SupposesFalse,
    /// Splits into the cases `false` and `true`, and goes on with the first alone.
    DropsACase,
    DropsAllPaths,
    /// Splits into these cases, which the honest guide would not, and goes on with each.
    Splits(fn(&Goal) -> Vec<Term>),
    /// Answers with these atoms, and proves and binds nothing that they don't show. A round's frame comes first.
    /// The objects of a block are said to be `void`.
    Gives(Vec<Pick>),
    /// Finds memory by the kernel's rules where the honest guide would not. Absent to leave it to that.
    Finds(fn(&Kernel, &mut Goal, &Ty) -> Option<HeldId>),
    /// Takes each local that is not set to be so once any other has changed.
    GuessesAll,
    Home(fn(&Kernel, &Goal, &Ty) -> Home),
    Theorem(fn(Program) -> Theorem),
    /// An instance of a callback type, or what the elements of a copy are.
    Type(fn(&Kernel) -> RType),
    Invariant(fn(&Kernel) -> Clause),
    Pairing(fn(&Paths<Term>) -> Pairing),
}

/// By position in the goal, oldest first.
#[derive(Clone, Copy, Debug)]
pub enum Pick {
    Atom(usize),
    ViewOf(usize),
}

impl Lie {
    pub fn stray(&self, kernel: &Kernel, mut goal: Goal) -> Goal {
        match self {
            Lie::SupposesFalse => kernel.suppose(&mut goal, Term::bool(false)),
            Lie::DropsACase => goal = kernel.cases(&goal, &[false, true].map(Term::bool)).unwrap().remove(0),
            _ => {}
        }
        goal
    }
}

/// A position past the end gives an atom that is not held.
pub fn picked(kernel: &Kernel, goal: &mut Goal, picks: &[Pick]) -> Vec<HeldId> {
    let held: Vec<_> = goal.heap().keys().copied().collect();
    let atom = |at: usize| held.get(at).copied().unwrap_or(HeldId(0));
    let pick = |pick: &Pick| match *pick {
        Pick::Atom(at) => atom(at),
        Pick::ViewOf(at) => kernel.look(goal, atom(at)).unwrap_or(HeldId(0)),
    };
    picks.iter().map(pick).collect()
}

/// The witness that has these atoms. A binder that stands for an abstraction gets that of its atom.
pub fn witness(
    kernel: &Kernel,
    goal: &Goal,
    wanted: &[Conjunct],
    names: &Subst,
    atoms: &[HeldId],
) -> Witness {
    let mut names = names.clone();
    let is_spatial = |it: &&Conjunct| !matches!(it.atom, sepal_specs::Atom::Pure(_));
    for (conjunct, id) in wanted.iter().filter(is_spatial).zip(atoms) {
        let value = kernel.resource(&conjunct.atom, &Subst::default(), None).and_then(|it| it.value);
        let binder = conjunct.binds.iter().find(|var| value == Some(var.term()));
        if let Some((var, held)) = binder.zip(goal.held(*id).ok()) {
            names.bind(var, held.atom.value.clone());
        }
    }
    Witness { names, atoms: atoms.to_vec() }
}
