//! A goal: facts, a `∗` of atoms, and the values of locals. Atoms come and go only by the functions here.

use std::any::Any;

use im::{OrdMap, Vector};

use crate::prelude::*;

/// Names one held atom. An atom that changes gets a new id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct HeldId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Owned,
    /// A view: it holds of memory that is lent to the function, or that the view's lenders own. It owns nothing.
    Lent,
}

impl Access {
    pub fn is_owned(self) -> bool {
        self == Owned
    }
}

/// How the derivations of the users' types in an atom compare with that of the subject of the induction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Height {
    Below,
    AtMost,
    Unknown,
}

#[derive(Clone, Debug)]
pub struct Held {
    pub atom: Atom,
    pub access: Access,
    /// It owns nothing and is true of any memory. It counts as owned, and serves as a view too.
    pub is_pure: bool,
    pub height: Height,
    /// A preview: the atom's memory is that of one of these.
    pub cases: Option<Rc<[Case]>>,
}

impl Held {
    pub(crate) fn owns_memory(&self) -> bool {
        self.access.is_owned() && !self.is_pure
    }

    pub(crate) fn cases(&self) -> &[Case] {
        self.cases.as_deref().unwrap_or_default()
    }

    pub(crate) fn with_cases(&self, cases: Preview) -> Rc<Held> {
        Rc::new(Held { cases, ..self.clone() })
    }
}

pub(crate) type Preview = Option<Rc<[Case]>>;

/// The atoms that a rule has added.
pub(crate) type Made = Ruled<Vec<HeldId>>;

/// The facts say what follows from the selector, and exactly one selector is true.
#[derive(Clone, Debug)]
pub struct Case {
    pub selector: Term,
    pub parts: Vec<Rc<Held>>,
    /// The objects that the case shows to be there, each with whether it keeps them so.
    pub(crate) seen: Vec<(Claim, bool)>,
}

pub type Heap = OrdMap<HeldId, Rc<Held>>;

/// Goals that together cover every state, each with its own result.
pub type Paths<T> = Vec<(Goal, T)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Loan {
    pub view: HeldId,
    pub lender: HeldId,
}

/// A heap block that was seen to start at `pointer`. Stays true after the block is freed.
#[derive(Clone, Debug, PartialEq)]
pub struct Allocation {
    pub pointer: Term,
    pub bytes: Term,
}

/// Atoms that were once held together.
#[derive(Debug)]
pub struct Snapshot {
    pub heap: Heap,
    pub time: HeldId,
    pub(crate) loans: Vec<Loan>,
    pub(crate) is_real: bool,
}

#[derive(Clone, Debug)]
pub struct Goal {
    pub(crate) attempt: Rc<Attempt>,
    pub(crate) branch: Rc<Branch>,
    /// Whether the atoms are part of a real state, in which no bit is owned more than wholly. What is
    /// proved without that holds of shares and views too.
    pub(crate) is_real: bool,
    /// The claim whose premise may be used here.
    pub(crate) premise: Option<u64>,
    pub(crate) facts: Facts,
    pub(crate) heap: Heap,
    pub(crate) loans: Vec<Loan>,
    pub(crate) allocations: Vector<Allocation>,
    pub(crate) earlier: Vector<Rc<Snapshot>>,
    /// Objects that were known to be there, each with the time.
    pub(crate) seen: Vector<(Claim, HeldId)>,
    /// When an object of a struct or union may last have lost its type. `None` stands for all of them.
    pub(crate) retyped: OrdMap<Option<RecordId>, HeldId>,
    pub(crate) frame: Frame,
    /// Whatever the search keeps with the goal. No rule reads it.
    pub notes: Option<Rc<dyn Any>>,
}

impl Goal {
    pub(crate) fn new(attempt: Rc<Attempt>, is_real: bool) -> Goal {
        Goal {
            attempt,
            is_real,
            branch: Rc::default(),
            premise: None,
            facts: Facts::default(),
            heap: Heap::new(),
            loans: Vec::new(),
            allocations: Vector::new(),
            earlier: Vector::new(),
            seen: Vector::new(),
            retyped: OrdMap::new(),
            frame: Frame::default(),
            notes: None,
        }
    }

    pub fn facts(&self) -> &Facts {
        &self.facts
    }

    pub fn heap(&self) -> &Heap {
        &self.heap
    }

    pub fn is_real(&self) -> bool {
        self.is_real
    }

    pub fn allocations(&self) -> &Vector<Allocation> {
        &self.allocations
    }

    /// Oldest first.
    pub fn earlier(&self) -> &Vector<Rc<Snapshot>> {
        &self.earlier
    }

    pub fn lenders(&self, view: HeldId) -> Vec<HeldId> {
        self.loans.iter().filter(|loan| loan.view == view).map(|loan| loan.lender).collect()
    }

    /// The views that depend on an owned atom.
    pub fn borrowers(&self, lender: HeldId) -> Vec<HeldId> {
        self.loans.iter().filter(|loan| loan.lender == lender).map(|loan| loan.view).collect()
    }

    /// What the goal's proof rests on so far.
    pub fn assumptions(&self) -> Vec<crate::Assumption> {
        self.attempt.basis.borrow().assumptions.clone()
    }

    pub fn held(&self, id: HeldId) -> Ruled<Rc<Held>> {
        self.heap.get(&id).cloned().ok_or(NotHeld)
    }

    pub(crate) fn value(&self, id: HeldId) -> Ruled<Term> {
        Ok(self.held(id)?.atom.value.clone())
    }

    pub(crate) fn assume(&mut self, fact: Term) {
        fact.conjuncts().into_iter().for_each(|conjunct| self.facts.push(conjunct));
    }

    pub(crate) fn assuming(mut self, fact: Term) -> Goal {
        self.assume(fact);
        self
    }

    /// Takes atoms out, for others to be put in their place. All must have this access, or be pure.
    pub(crate) fn take(&mut self, ids: &[HeldId], access: Access) -> Ruled<Source> {
        let (mut height, mut linked) = (None, Vec::new());
        for id in ids {
            let held = self.heap.remove(id).ok_or(NotHeld)?;
            ensure(held.is_pure || held.access == access, Refusal::Access)?;
            height = height.max(Some(held.height));
            let ended = self.loans.extract_if(.., |loan| [loan.view, loan.lender].contains(id));
            linked.extend(ended.map(|loan| if access.is_owned() { loan.view } else { loan.lender }));
        }
        linked.sort();
        linked.dedup();
        Ok(Source { access, height: height.unwrap_or(Height::Unknown), linked })
    }

    /// Takes owned atoms out to be written or given away, which ends the views that depend on them.
    pub(crate) fn give_up(&mut self, ids: &[HeldId]) -> Ruled<()> {
        let views = self.take(ids, Owned)?.linked;
        self.take(&views, Lent).map(drop)
    }

    pub(crate) fn owned(&self) -> impl Iterator<Item = (HeldId, &Rc<Held>)> {
        self.heap.iter().filter(|(_, held)| held.owns_memory()).map(|(id, held)| (*id, held))
    }

    pub(crate) fn snapshot(&self, heap: Heap, time: HeldId) -> Rc<Snapshot> {
        Rc::new(Snapshot { heap, time, loans: self.loans.clone(), is_real: self.is_real })
    }
}

/// What atoms inherit from those whose memory they are made of.
#[derive(Clone)]
pub(crate) struct Source {
    pub access: Access,
    pub height: Height,
    /// For views, their lenders. For owned atoms, the views that depend on them.
    pub linked: Vec<HeldId>,
}

impl Source {
    /// For memory that comes from outside the goal.
    pub fn outside(access: Access) -> Source {
        Source { access, height: Height::Unknown, linked: Vec::new() }
    }

    pub fn at(&self, height: Height) -> Source {
        Source { height, ..self.clone() }
    }
}

impl Kernel<'_> {
    /// Adds an atom that has no preview.
    pub(crate) fn put(&self, goal: &mut Goal, source: &Source, ty: Ty, value: Term) -> HeldId {
        self.put_with(goal, source, Atom { ty, value }, None)
    }

    /// Adds an atom, with its preview. A share of a view or of a pure atom is as good as the whole.
    pub(crate) fn put_with(&self, goal: &mut Goal, source: &Source, atom: Atom, cases: Preview) -> HeldId {
        let (id, is_pure) = (self.tick(), self.owns_nothing(&atom.ty));
        let access = if is_pure { Owned } else { source.access };
        let ty = if is_pure || !access.is_owned() { atom.ty.unshared() } else { atom.ty };
        let atom = if ty.leaf.is_any() { Atom::any(ty, self.unit()) } else { Atom { ty, value: atom.value } };
        if let Leaf::Freeable(pointer) = &atom.ty.leaf {
            let allocation = Allocation { pointer: pointer.clone(), bytes: atom.value.clone() };
            if !goal.allocations.contains(&allocation) {
                goal.allocations.push_back(allocation);
            }
        }
        goal.loans.extend(source.linked.iter().filter(|_| !is_pure).map(|other| match access {
            Owned => Loan { view: *other, lender: id },
            Lent => Loan { view: id, lender: *other },
        }));
        goal.heap.insert(id, Rc::new(Held { atom, access, is_pure, height: source.height, cases }));
        id
    }

    /// Puts one atom in the place of another, of whose memory it holds.
    pub(crate) fn replace(&self, goal: &mut Goal, id: HeldId, atom: Atom, cases: Preview) -> Ruled<HeldId> {
        let source = goal.take(&[id], goal.held(id)?.access)?;
        Ok(self.put_with(goal, &source, atom, cases))
    }
}

/// An atom that is held if `guard` is true, perhaps inside a preview.
pub struct Part {
    pub guard: Term,
    pub held: Rc<Held>,
    /// The outermost atom that it is part of.
    pub owner: HeldId,
    pub access: Access,
    /// The share that the atoms around it are held in; absent for a whole.
    pub scale: Option<Term>,
    pub is_inside: bool,
}

/// Every atom of a heap, newest first, and then those in their previews.
pub fn parts(heap: &Heap) -> Vec<Part> {
    let outermost = |(id, held): (&HeldId, &Rc<Held>)| {
        let (guard, owner, access) = (Term::bool(true), *id, held.access);
        Part { guard, held: held.clone(), owner, access, scale: None, is_inside: false }
    };
    let mut found: Vec<_> = heap.iter().map(outermost).collect();
    found.reverse();
    let mut next = 0;
    while let Some(part) = found.get(next) {
        let (mut inner, owner, access) = (Vec::new(), part.owner, part.access);
        for case in part.held.cases() {
            let (guard, scale) = (part.guard.and(&case.selector), part.share());
            for held in case.parts.iter().cloned() {
                let (guard, scale) = (guard.clone(), scale.clone());
                inner.push(Part { guard, held, owner, access, scale, is_inside: true });
            }
        }
        work::spend(work::STEPS_PER_VISIT);
        found.extend(inner);
        next += 1;
    }
    found
}

impl Part {
    /// Absent for a whole.
    pub fn share(&self) -> Option<Term> {
        match (&self.scale, self.held.atom.ty.fraction()) {
            (Some(outer), Some(inner)) => Some(outer.times(inner)),
            (outer, inner) => outer.clone().or(inner.cloned()),
        }
    }
}
