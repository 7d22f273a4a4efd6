//! The obligations of C's steps, and the ways in which a proof stops.

use sepal_specs::{Callback, Lemma};

use super::*;

/// What had to be shown.
#[derive(Clone)]
pub enum Check<'u> {
    Overflow(IntType),
    Divisor,
    LeastQuotient(IntType),
    ShiftCount(IntType),
    ShiftOfNegative,
    ShiftOverflow(IntType),
    Alignment(u64),
    /// Pointer arithmetic stays in its array.
    Offset,
    /// This place, whose address is taken, is part of an object.
    Address(Span),
    /// A place is an object before the call beside it.
    FoundEarly,
    InsideArray,
    InsideField,
    SameArray,
    SameObject,
    /// An access is apart from this other one.
    Unsequenced(Span),
    /// The sides of a struct's assignment are one object or apart.
    Overlap,
    Initialised(LocalId, &'u Local),
    Read(Ty),
    Write(Ty),
    /// With `true`, what is written is a flexible array in a struct's padding.
    WriteWhole(bool),
    LifetimeEnds(&'u Local),
    /// A `const` local is still there after its initialiser.
    Freeze(&'u Local),
    /// A function doesn't end without a value.
    Result(&'u Function),
    NonNullArguments(&'u Function),
    NonNullResult(&'u Function),
    Precondition(&'u Contract, Site<'u>),
    Postcondition,
    /// A function's contract gives what a callback type's promises.
    Refinement,
    /// What `main` requires holds at the start.
    Start,
    /// A function that must terminate calls one that has no measure.
    CalleeMeasure(&'u str),
    /// This measure is smaller at a call.
    Descent(Span),
    /// A function's measure is no larger than its callback type's.
    CallbackMeasure(FunctionId),
    NullCallback,
    Instance(&'u Callback),
    LoopEntry,
    Round,
    /// A view from before a loop lasts through a round.
    OuterView(Ty),
    /// The loop at this keyword has a measure, if the flag is false, or else one that decreases.
    LoopMeasure(&'u Loop, Span, bool),
    Assertion,
    Fold,
    Unfold,
    LemmaPrecondition(&'u Lemma),
    LemmaDescent,
    LemmaPostcondition(&'u Lemma),
    /// With the call's size, if that may have wrapped.
    Library(&'u str, LibraryNeed, Option<Span>),
}

/// What a function of the library needs.
#[derive(Clone)]
pub enum LibraryNeed {
    SizeAboveZero,
    LiveEvenIfEmpty,
    WholeObjects(CType),
    Copy,
    Move,
    Set,
    Compare,
    Block,
}

#[derive(Clone, Copy)]
pub struct Site<'u> {
    pub name: &'u str,
    /// Absent for a call through a pointer.
    pub callee: Option<FunctionId>,
    pub result: &'u CType,
    pub span: Span,
}

pub enum Fault<'u, F> {
    /// The search could not show it.
    Unmet { check: Check<'u>, span: Span, failure: F },
    /// The code is not modelled, is too large, or is wrong whatever the state.
    Rejected(Diagnostic),
    /// The search gave a wrong answer.
    Refused(Refusal),
    /// These may not hold after a round of the loop at this keyword.
    Guesses(Span, Vec<Guess>),
    /// A fault in the course of something.
    Within(Context<'u>, Box<Fault<'u, F>>),
}

/// What was under way at a fault.
pub enum Context<'u> {
    /// The body of this function, inlined at this call.
    Inlined(&'u Function, Span),
    /// The conversion of a function to a callback type.
    Conversion(&'u Function, &'u Callback),
    /// An initialiser list that names its own object.
    OwnInitialiser(&'u Local),
}

impl<F> From<Refusal> for Box<Fault<'_, F>> {
    fn from(refusal: Refusal) -> Self {
        Box::new(Fault::Refused(refusal))
    }
}

impl<F> From<Diagnostic> for Box<Fault<'_, F>> {
    fn from(error: Diagnostic) -> Self {
        Box::new(Fault::Rejected(error))
    }
}
