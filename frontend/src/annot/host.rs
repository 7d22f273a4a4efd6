//! What the annotation language needs from the C around it.

use sepal_memmodel::ctype::CType;
use sepal_memmodel::ir::{FunctionId, GlobalId, LocalId, Program};
use sepal_memmodel::source::{Name, Span};

/// One annotation after macro expansion, without its delimiters. Consecutive `//@` lines are one.
#[derive(Clone, Debug)]
pub(crate) struct Annotation {
    pub tokens: Vec<Token>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub kind: TokenKind,
    pub text: Name,
    pub span: Span,
    /// Whether it comes from a macro's body, so that `span` holds the macro's use.
    pub is_expanded: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    /// An identifier or a keyword.
    Word,
    Number,
    /// With its prefix and quotes, as is `String`.
    Character,
    String,
    /// One of C's punctuators, or `|->`, `::`, `:=`, `..`, `=>`, `==>` or `<==>`.
    Punctuator,
}

/// What an ordinary C identifier means.
#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    Local { id: LocalId, ty: CType, is_parameter: bool },
    Global(GlobalId),
    Function(FunctionId),
    EnumConstant(i128),
    Typedef(CType),
}

/// The C scope at an annotation.
pub(crate) trait Host {
    /// Absent also for a name whose declaration is not modelled.
    fn lookup(&mut self, name: &str) -> Option<Meaning>;

    /// The struct, union or enum with this tag.
    fn tag(&mut self, name: &str) -> Option<CType>;

    /// The locals in scope, to suggest in place of a misspelt name.
    fn local_names(&self) -> Vec<Name>;

    fn program(&self) -> &Program;

    /// The annotation takes the local's address, so it must live in memory.
    fn take_address(&mut self, local: LocalId);
}

/// What a contract stands before: a function, or a function-pointer typedef.
#[derive(Clone, Debug)]
pub(crate) struct Prototype {
    pub name: Name,
    /// After arrays and functions are adjusted to pointers.
    pub parameters: Vec<(Option<Name>, CType)>,
    pub result: CType,
}
