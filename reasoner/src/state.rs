//! A symbolic state: a `∗` of atoms, the path condition, and the values of names.

use std::rc::Rc;

use im::{OrdMap, Vector};
use sepal_memmodel::ctype::{FieldId, RecordId};
use sepal_memmodel::ir::LocalId;
use sepal_memmodel::source::Span;
use sepal_specs::{Subst, Term, work};

use crate::algebra::Atom;
use sepal_prover::Facts;

/// Names one held atom. An atom that changes gets a new id, so an id that is still there shows that
/// its atom was never touched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct HeldId(pub u32);

/// A set of the enclosing loops that have a `reads` clause, by nesting depth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Loans(u64);

impl Loans {
    pub const NONE: Loans = Loans(0);

    pub fn of_loop(depth: u32) -> Option<Loans> {
        1u64.checked_shl(depth).map(Loans)
    }

    pub fn with(self, other: Loans) -> Loans {
        Loans(self.0 | other.0)
    }

    pub fn without(self, other: Loans) -> Loans {
        Loans(self.0 & !other.0)
    }

    pub fn meets(self, other: Loans) -> bool {
        self.0 & other.0 != 0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    /// Writing it or giving it away revokes these loans.
    Owned(Loans),
    /// Read-only; may be copied, dropped and aliased. Lasts until one of these loans is revoked.
    Lent(Loans),
}

impl Access {
    pub const OWNED: Access = Access::Owned(Loans::NONE);
    pub const LENT: Access = Access::Lent(Loans::NONE);

    pub fn is_owned(self) -> bool {
        matches!(self, Access::Owned(_))
    }

    pub fn loans(self) -> Loans {
        let (Access::Owned(loans) | Access::Lent(loans)) = self;
        loans
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Held {
    pub atom: Atom,
    pub access: Access,
    /// It owns nothing, so taking it leaves it in place.
    pub is_pure: bool,
    /// For a user's type: the cases that it would unfold to.
    pub cases: Option<Rc<[Case]>>,
}

impl Held {
    pub fn has_one_case(&self) -> bool {
        self.cases.as_ref().is_some_and(|cases| cases.len() == 1)
    }
}

/// One way in which a held atom may have been derived, with symbols for that derivation's witnesses.
/// The path condition already says what follows from the selector, and exactly one selector is true.
#[derive(Debug)]
pub(crate) struct Case {
    pub selector: Term,
    pub parts: Vec<Rc<Held>>,
}

pub(crate) type Heap = OrdMap<HeldId, Rc<Held>>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Slot {
    Register {
        value: Term,
        is_initialised: Term,
    },
    /// A frozen one is `const`, and only half of it is held.
    Memory {
        address: Term,
        is_frozen: bool,
    },
}

impl Slot {
    pub fn address(&self) -> Option<&Term> {
        if let Slot::Memory { address, .. } = self { Some(address) } else { None }
    }
}

/// Where a place is.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Target {
    Register(LocalId),
    Memory(Term),
}

/// An access by the current full expression that another may conflict with.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Touch {
    /// The address of the expression in the IR, which tells it from equal ones.
    pub expr: usize,
    pub target: Target,
    pub bytes: u64,
}

/// A heap block that was seen to start at `pointer`. Stays true after the block is freed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Allocation {
    pub pointer: Term,
    pub bytes: Term,
}

/// The address of a union, and one of its members.
pub(crate) type Member = (Term, FieldId);

/// A branch of the C program that a path took.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Turn {
    pub condition: Span,
    pub is_true: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    pub facts: Facts,
    pub heap: Heap,
    pub locals: OrdMap<LocalId, Slot>,
    /// The values of the names that annotations have bound.
    pub names: Subst,
    pub allocations: Vector<Allocation>,
    /// Earlier heaps. What they imply is costly to state, so it waits until a proof needs it.
    pub earlier: Vector<Rc<Heap>>,
    /// The structs of which a heap block may have been retyped, each with the newest atom at that time.
    pub retyped: OrdMap<RecordId, HeldId>,
    /// The newest heap whose implications have been stated.
    pub stated: Option<Rc<Heap>>,
    /// The loans revoked since the innermost loop's round began.
    pub revoked: Loans,
    pub turns: Vector<Turn>,
    /// The statements that wrote or gave away an atom, oldest first.
    pub changes: Vector<(Rc<Held>, Span)>,
    /// The members of unions of which some memory was written or given away, oldest first.
    pub members_given: Vector<Member>,
    /// How many joins this path has been through.
    pub joins: u32,
    pub touches: Vec<Touch>,
}

/// States that together cover every execution, each with its own result.
pub(crate) type Paths<T> = Vec<(State, T)>;

impl State {
    pub fn of_facts(facts: &Facts) -> State {
        State { facts: facts.clone(), ..State::default() }
    }

    pub fn assume(&mut self, fact: Term) {
        for conjunct in fact.conjuncts() {
            self.facts.push(conjunct);
        }
    }

    pub fn assuming(mut self, fact: Term) -> State {
        self.assume(fact);
        self
    }

    /// Whether it stands for so many paths that work on each of them must be avoided.
    pub fn has_joined_often(&self) -> bool {
        self.joins >= 6
    }

    /// Newest first, since what was touched last is most often needed next.
    pub fn held(&self) -> Vec<(HeldId, Rc<Held>)> {
        let mut held: Vec<_> = self.heap.iter().map(|(id, held)| (*id, held.clone())).collect();
        held.reverse();
        held
    }

    pub fn retain(&mut self, keep: impl Fn(HeldId, &Held) -> bool) {
        for (id, held) in self.held() {
            if !keep(id, &held) {
                self.heap.remove(&id);
            }
        }
    }

    /// Takes out an atom that the statement at `span` writes or gives away.
    pub fn give_up(&mut self, id: HeldId, span: Span) {
        let Some(held) = self.heap.remove(&id) else { return };
        self.revoke(held.access.loans());
        self.changes.push_back((held, span));
    }

    /// Ends the views that depend on these loans.
    fn revoke(&mut self, loans: Loans) {
        if loans != Loans::NONE {
            self.revoked = self.revoked.with(loans);
            self.retain(|_, held| held.access.is_owned() || !held.access.loans().meets(loans));
        }
    }

    /// Remembers the heap before atoms leave it: the first one, and the last few.
    pub fn remember_heap(&mut self) {
        const KEPT: usize = 6;
        if self.heap.is_empty() || self.earlier.last().is_some_and(|last| last.ptr_eq(&self.heap)) {
            return;
        }
        if self.earlier.len() == KEPT {
            self.earlier.remove(1);
        }
        self.earlier.push_back(Rc::new(self.heap.clone()));
    }
}

/// An atom that is held if `guard` is true, perhaps inside a folded type.
pub(crate) struct Part {
    pub guard: Term,
    pub held: Rc<Held>,
    /// The outermost atom that it is part of.
    pub owner: HeldId,
    pub access: Access,
    /// The share that the folded types around it are held in; absent for a whole.
    pub scale: Option<Term>,
    pub is_inside: bool,
}

/// Every atom of a heap, and those that its folded types would unfold to.
pub(crate) fn parts(heap: &Heap) -> Vec<Part> {
    let outermost = |(id, held): (&HeldId, &Rc<Held>)| Part {
        guard: Term::bool(true),
        held: held.clone(),
        owner: *id,
        access: held.access,
        scale: None,
        is_inside: false,
    };
    let mut found: Vec<_> = heap.iter().map(outermost).collect();
    found.reverse();
    let mut next = 0;
    while let Some(part) = found.get(next) {
        let scale = match (&part.scale, part.held.atom.ty.fraction()) {
            (Some(outer), Some(inner)) => Some(outer.times(inner)),
            (outer, inner) => outer.clone().or(inner.cloned()),
        };
        let cases = part.held.cases.iter().flat_map(|cases| cases.iter());
        let inner: Vec<_> = cases
            .flat_map(|case| case.parts.iter().map(move |held| (case, held)))
            .map(|(case, held)| Part {
                guard: part.guard.and(&case.selector),
                held: held.clone(),
                owner: part.owner,
                access: part.access,
                scale: scale.clone(),
                is_inside: true,
            })
            .collect();
        work::spend(work::STEPS_PER_VISIT);
        found.extend(inner);
        next += 1;
    }
    found
}
