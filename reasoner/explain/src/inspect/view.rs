//! A state as the user reads it. All text is in annotation syntax.

use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::source::{Name, Span};

/// The states at one point of a function or lemma.
#[derive(Clone, Debug)]
pub struct Inspection {
    pub item: Name,
    pub moment: Moment,
    /// The statement, clause or brace that `moment` speaks of.
    pub span: Span,
    pub paths: Vec<PathView>,
    pub errors: Vec<Diagnostic>,
    /// A proof stops at its first error, which may leave paths that it has not followed this far.
    pub is_complete: bool,
    /// Why no proof was run at all.
    pub unchecked: Option<Unchecked>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    Entry,
    Statement,
    /// After a `for` loop's initialisation, and before the invariant is proved.
    LoopEntry,
    /// The start of an arbitrary round, before the condition is tested.
    Round,
    BlockEnd,
    /// After any `return`, and before the postcondition is proved.
    Exit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unchecked {
    Trusted,
    /// It is checked where it is called, and no checked function of the unit calls it.
    Uncalled,
    /// The errors say why.
    Refused,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PathView {
    /// The calls that were inlined on the way here, outermost first.
    pub calls: Vec<Span>,
    /// The conditions that could have gone either way, and how each went.
    pub branches: Vec<(Span, bool)>,
    /// The `return` statement that the path left by.
    pub returned: Option<Span>,
    pub owns: Vec<String>,
    pub reads: Vec<String>,
    /// Those that are not in memory, and `result`.
    pub locals: Vec<LocalView>,
    pub facts: Vec<String>,
    pub picture: Picture,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LocalView {
    pub name: Name,
    /// Absent if it may be uninitialised.
    pub value: Option<String>,
}

/// The heap as a graph.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Picture {
    pub locals: Vec<Row>,
    pub nodes: Vec<Node>,
    /// Without a `?`, as all text here is: a picture is read in no order.
    pub facts: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    pub shape: Shape,
    pub title: String,
    pub rows: Vec<Row>,
    pub is_lent: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// What is held of one struct, array or scalar.
    Object { is_freeable: bool },
    /// An atom of a user's type. Its rows are the pointers among its other arguments.
    Folded,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub place: String,
    pub value: String,
    /// The positions of the nodes that the value points into.
    pub targets: Vec<usize>,
}
