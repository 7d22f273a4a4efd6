//! Sealed proofs, and what each rests on.

use std::cell::RefCell;

use sepal_specs::SpecFunctionId;

use crate::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ItemId {
    Function(FunctionId),
    Lemma(LemmaId),
    Type(TypeId),
    Definition(SpecFunctionId),
    /// A global that hands callbacks to other units.
    Global(GlobalId),
}

/// Something that a verdict relies on without proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    pub name: Name,
    pub reason: Reason,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// Another unit of the run may have the body, and discharge this.
    NoBody(FunctionId),
    /// An opaque type is declared to be a functor. Another unit of the run may prove that.
    NoCases(TypeId),
    /// An object is only declared `extern`. Another unit of the run may define it.
    NoDefinition(GlobalId),
    /// A call may run the external definition instead of this unit's `inline` one.
    OnlyInline(FunctionId),
    Trusted,
    Assume,
    /// A part of the precondition of `main`, which no caller proves.
    RequiresOfMain,
}

/// That an item is right, given the contracts of the functions that it calls, and its assumptions.
#[derive(Clone, Debug)]
pub struct Proof {
    item: ItemId,
    assumptions: Vec<Assumption>,
}

impl Proof {
    pub fn item(&self) -> ItemId {
        self.item
    }

    pub fn assumptions(&self) -> &[Assumption] {
        &self.assumptions
    }
}

/// What a theorem, or a proof so far, rests on.
#[derive(Clone, Debug)]
pub(crate) struct Basis {
    /// The unit's theory.
    theory: u64,
    /// The claims that were assumed of smaller atoms, and are not proved yet.
    pub hypotheses: BTreeSet<u64>,
    pub assumptions: Vec<Assumption>,
}

impl Basis {
    pub fn note(&mut self, name: &Name, reason: Reason, span: Span) {
        let assumption = Assumption { name: name.clone(), reason, span };
        if !self.assumptions.contains(&assumption) {
            self.assumptions.push(assumption);
        }
    }
}

/// What all the goals of one proof share, those of abandoned tries included.
#[derive(Debug)]
pub(crate) struct Attempt {
    pub kernel: u64,
    pub basis: RefCell<Basis>,
    /// The structs and unions that were taken to be still there, each with the time at which it was seen.
    pub relied_on: RefCell<Vec<(BTreeSet<RecordId>, HeldId)>>,
}

impl Kernel<'_> {
    pub(crate) fn basis(&self) -> Basis {
        Basis { theory: self.theory().serial(), hypotheses: BTreeSet::new(), assumptions: Vec::new() }
    }

    pub(crate) fn attempt(&self) -> Rc<Attempt> {
        Rc::new(Attempt { kernel: self.serial, basis: self.basis().into(), relied_on: RefCell::default() })
    }

    /// Lets the goal's proof rest on a theorem, which is used on an atom of this height.
    pub(crate) fn rely(&self, goal: &Goal, on: &Basis, height: Height) -> Ruled<()> {
        ensure(on.theory == self.theory().serial(), Foreign)?;
        ensure(on.hypotheses.is_empty() || height == Height::Below, Refusal::NotSmaller)?;
        let mut basis = goal.attempt.basis.borrow_mut();
        basis.hypotheses.extend(&on.hypotheses);
        on.assumptions.iter().for_each(|it| basis.note(&it.name, it.reason, it.span));
        Ok(())
    }

    /// **qed.** An item is proved by theorems about its own unit that rest on no open hypothesis.
    pub(crate) fn seal(&self, item: ItemId, parts: &[&Basis]) -> Ruled<Proof> {
        let goal = Goal::new(self.attempt(), false);
        parts.iter().try_for_each(|basis| self.rely(&goal, basis, Height::Unknown))?;
        Ok(Proof { item, assumptions: goal.attempt.basis.borrow().assumptions.clone() })
    }

    /// **define.** A spec function is right if the prover finds that its recursion ends.
    pub fn verify_definition(&self, id: SpecFunctionId) -> Result<Proof, Vec<Diagnostic>> {
        let (item, errors) = (ItemId::Definition(id), self.theory().function_errors(id));
        if errors.is_empty() { Ok(Proof { item, assumptions: Vec::new() }) } else { Err(errors) }
    }
}
