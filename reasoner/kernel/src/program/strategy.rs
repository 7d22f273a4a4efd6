//! What C's steps ask of the search. No answer is believed: a wrong one is refused, or only makes the proof fail.

use sepal_memmodel::ir::{Block, Stmt};
use sepal_specs::{Ghost, VarId};

use super::*;

type Witnessed<S> = Answer<Witness, S>;

/// An owned atom at the head of a round, and whether it is a lender.
pub(super) type Framed = (HeldId, Rc<Held>, bool);

/// The frame's atoms at the end of a round, and the invariant's.
type Ended<S> = Answer<(Vec<HeldId>, Witness), S>;

/// Enough to compare two contracts.
pub trait Tactics {
    type Failure;

    /// Makes the fact known.
    fn prove(&mut self, goal: Goal, fact: &Term) -> Result<Goal, Self::Failure>;

    /// Finds a precondition, and types for the contract's parameters.
    fn precondition(&mut self, goal: Goal, of: &Contract, names: &Subst, with: Arguments) -> Witnessed<Self>;

    /// Finds a postcondition, and leaves nothing else owned but what may stay.
    fn postcondition(
        &mut self,
        goal: Goal,
        post: &[Conjunct],
        names: &Subst,
        may_stay: &dyn Fn(&Ty) -> bool,
    ) -> Witnessed<Self>;

    /// Is told of new atoms, and may bring them to a form of its own.
    fn adopt(&mut self, goal: Goal, atoms: &[HeldId]) -> Goal;
}

/// Whether a failure is an error, and so worth a long search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    Required,
    Optional,
}

/// Where a store goes.
pub enum Home {
    /// Into this atom, in which the place goes by this type.
    Inside(HeldId, Ty),
    /// To a character of this sign.
    Character(IntType),
    /// To a place that is first cut out.
    Alone,
}

/// What paths have just been through, when they may be joined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Juncture {
    Operator,
    Branches,
    BeforeLoop,
}

/// Two paths to join, by position, and the atoms of the first that go with those of the second.
pub struct Pairing {
    pub paths: [usize; 2],
    pub atoms: Vec<[HeldId; 2]>,
}

pub struct Joined<'j> {
    pub sides: [&'j Goal; 2],
    /// True on the first side.
    pub selector: &'j Term,
    /// Each new symbol, and its value on each side.
    pub symbols: &'j [(Term, [Term; 2])],
    pub atoms: &'j [HeldId],
}

/// A loop, and all of its invariant.
pub struct Annotated<'u> {
    pub repeat: &'u Loop,
    pub keyword: Span,
    pub clauses: Vec<Clause>,
}

/// Once `witness` no longer has the value that it had before the loop, `local` is initialised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Guess {
    pub local: LocalId,
    pub witness: LocalId,
}

/// What the search may want to know, for its messages.
pub enum Event<'e, 'u> {
    At(Span),
    Running(&'e [Activation<'u>]),
    /// The goals that a function's precondition gives.
    Entered(FunctionId, &'e Paths<Subst>),
    Started(FunctionId, &'e [Term], &'e Goal),
    Returning(&'e Term),
    Before(&'u Stmt, &'e [Goal]),
    /// The paths that reach the end of a block, and those that return from inside it.
    End(&'u Block, &'e Paths<Term>, Vec<(&'e Goal, Option<Term>, Span)>),
    /// So many of these annotations are done.
    Ghosts(&'u [Ghost], usize, &'e [Goal]),
    Declared(&'u Local, &'e Term),
    Ended(&'u Local, Option<&'e Slot>, Span),
    /// With the first symbol that the call could have made.
    Called(&'e Paths<Term>, VarId, Span),
    /// The goal before a loop, and at the head of an arbitrary round. With `true`, an earlier try is void.
    Head(&'e Annotated<'u>, [&'e Goal; 2], bool),
    Round(&'u Loop, &'e [Goal]),
}

/// Enough to run a body.
pub trait Strategy<'u>: Tactics {
    /// Finds an atom, or a view, of this memory. A scalar may go by another way than the one asked for.
    fn find(&mut self, goal: Goal, ty: (&Ty, Evidence), access: Access, need: Need) -> Answer<HeldId, Self>;

    fn home(&mut self, goal: &Goal, place: &Ty) -> Home;

    /// May add what the heap says of the objects that these pointers are in.
    fn separate(&mut self, goal: Goal, pointers: [&Term; 2]) -> Goal;

    /// Finds views that make up an assertion. If the check is that of a hint, it also folds or unfolds.
    fn assertion(&mut self, goal: Goal, all: &[Conjunct], names: &Subst, of: &Check) -> Witnessed<Self>;

    /// Absent if the lemma is not proved.
    fn lemma(&mut self, id: LemmaId) -> Option<Theorem>;

    /// Instances of a generic callback type that the pointer may meet.
    fn instances(&mut self, goal: &Goal, id: TypeId, pointer: &Term) -> Vec<RType>;

    /// Clauses to put before those that the loop's annotation has. They may bind only symbols.
    fn more_invariant(&mut self, goal: &Goal, repeat: &'u Loop) -> Vec<Clause>;

    fn guesses(&mut self, goal: &Goal, annotated: &Annotated<'u>) -> Vec<Guess>;

    fn enter_loop(&mut self, goal: Goal, annotated: &Annotated<'u>, names: &Subst) -> Witnessed<Self>;

    /// Finds the frame, each atom with its old abstraction, and then the invariant. Its views may depend only on the
    /// atoms of the frame that are flagged. Nothing else stays owned.
    fn end_round(&mut self, goal: Goal, of: &Annotated<'u>, names: &Subst, frame: &[Framed]) -> Ended<Self>;

    /// Whether a view that depended on more of the frame might avoid the failure.
    fn lacks_memory(&self, failure: &Self::Failure) -> bool;

    /// A path leaves the loop whose head was at `since`. `outer` are copies of the views from before it.
    fn leave_loop(&mut self, goal: Goal, since: HeldId, outer: &[HeldId]) -> Goal;

    /// The next two paths to join, of those that were `count` at first.
    fn pairing(&mut self, paths: &Paths<Term>, count: usize, juncture: Juncture) -> Option<Pairing>;

    /// What to call a symbol for the abstraction of this type.
    fn name_of(&self, ty: &Ty) -> String;

    fn joined(&mut self, goal: Goal, joined: &Joined) -> Goal;

    /// The goal has taken one way at a condition, which another takes the other way.
    fn turned(&mut self, goal: Goal, condition: Span, is_true: bool) -> Goal;

    /// The type of the objects that an argument of a library function points to, if they have one.
    fn element_type(&mut self, goal: &Goal, argument: &Expr, pointer: &Term) -> Option<CType>;

    /// What the elements that are copied from here may be refined by.
    fn contents(&mut self, goal: &Goal, pointer: &Term, element: &CType) -> Vec<Content>;

    /// Opens the types that own parts of the block at a pointer, and says what its objects' type is.
    fn expose(&mut self, goal: Goal, pointer: &Term) -> Paths<CType>;

    fn notice(&mut self, event: Event<'_, 'u>);
}
