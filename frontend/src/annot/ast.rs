//! Annotations as written, before any name is resolved.

use num_bigint::BigInt;
use num_rational::BigRational;
use sepal_memmodel::ctype::{CType, IntType};
use sepal_memmodel::ir::{BinaryOp, CompareOp};
use sepal_memmodel::source::{Name, Span};
use sepal_specs::Property;

#[derive(Clone, Debug)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

/// A sort or a C type: which one, the context and the names decide.
#[derive(Debug)]
pub struct SortExpr {
    pub base: Base,
    /// Applied to `base`, first to last.
    pub derived: Vec<Derived>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Base {
    Builtin(CType),
    Tag(Ident),
    Named(Ident, Vec<SortExpr>),
    /// A tuple's fields are named by position.
    Record(Vec<(Ident, SortExpr)>),
    TypeOf(Box<Expr>),
    /// A logical function, by its result and parameters.
    Function(Box<SortExpr>, Vec<Parameter>),
}

#[derive(Debug)]
pub enum Derived {
    Pointer,
    Array(Option<Expr>),
    Function(Vec<Parameter>),
}

#[derive(Debug)]
pub struct Parameter {
    pub name: Option<Ident>,
    pub sort: SortExpr,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    pub is_parenthesised: bool,
    /// Whether all of it comes from one use of a macro.
    pub is_expanded: bool,
}

#[derive(Debug)]
pub enum ExprKind {
    /// `ty` is the type that C gives the literal, if it fits any.
    Int {
        value: BigInt,
        ty: Option<IntType>,
        has_unsigned_suffix: bool,
    },
    Decimal(BigRational),
    Name(Name),
    /// `?x`
    Binder(Name),
    /// `_`
    Wildcard,
    Prefix(Prefix, Box<Expr>),
    Infix(Infix, Box<Expr>, Box<Expr>),
    /// One comparison, or a chain of them.
    Compare(Vec<Expr>, Vec<CompareOp>),
    Is(Box<Expr>, Ident),
    Conditional(Box<[Expr; 3]>),
    Cast(Box<SortExpr>, Box<Expr>),
    SizeOf(Box<SortExpr>),
    AlignOf(Box<SortExpr>),
    Call(Ident, Vec<Expr>),
    Index(Box<Expr>, Box<Expr>),
    Slice(Box<[Expr; 3]>),
    Update(Box<[Expr; 3]>),
    /// `p->f` is `(*p).f`.
    Field(Box<Expr>, Ident),
    WithField(Box<Expr>, Ident, Box<Expr>),
    Sequence(Vec<Expr>),
    /// A tuple's fields are named by position.
    Record(Vec<(Ident, Expr)>),
    Quantified(Quantifier, Vec<Variables>, Box<Expr>),
    Let(Ident, Box<Expr>, Box<Expr>),
    Match(Box<Match<Expr>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    Not,
    Plus,
    Minus,
    Complement,
    Deref,
    Address,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Arithmetic(BinaryOp),
    Concat,
    In,
    And,
    Or,
    Implies,
    Iff,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Forall,
    Exists,
    Seq,
    Map,
}

/// Quantified variables that range over the same thing.
#[derive(Debug)]
pub struct Variables {
    pub names: Vec<Ident>,
    pub over: Over,
}

#[derive(Debug)]
pub enum Over {
    /// All values of the sort, which is inferred if absent.
    Sort(Option<SortExpr>),
    Range(Expr, Expr),
    Collection(Expr),
}

#[derive(Debug)]
pub struct Match<Body> {
    pub scrutinee: Expr,
    pub arms: Vec<(Pattern, Body)>,
}

#[derive(Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum PatternKind {
    Wildcard,
    /// A constructor without fields, `true`, `false`, or else a new variable.
    Name(Ident),
    Int(BigInt),
    Constructor(Ident, Vec<Pattern>),
    Tuple(Vec<Pattern>),
}

/// A refinement type. Its first argument, if it has any, is the subject or the `_` in its place.
#[derive(Debug)]
pub struct TypeExpr {
    pub head: TypeHead,
    pub arguments: Vec<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub enum TypeHead {
    Named(Ident, Vec<TypeExpr>),
    Binder(Generic),
    Record(Vec<(Ident, TypeExpr)>),
}

/// A sort or type parameter.
#[derive(Debug)]
pub struct Generic {
    pub name: Ident,
    pub is_pure: bool,
    /// The C type that it refines, as in `T(int)`.
    pub subject: Option<SortExpr>,
}

#[derive(Debug)]
pub struct Conjunct {
    /// Each `?x` in the atom's own expressions.
    pub binders: Vec<Ident>,
    pub atom: Atom,
    pub span: Span,
}

#[derive(Debug)]
pub enum Atom {
    Emp,
    Pure(Expr),
    Refines(Expr, TypeExpr),
    Each { value: Expr, variable: Box<Variables>, ty: TypeExpr },
    PointsTo { place: Expr, value: Expr, ty: Option<TypeExpr> },
    Freeable(Expr, Option<Expr>),
    Share(Expr, Box<Atom>),
    If(Expr, Vec<Conjunct>, Vec<Conjunct>),
}

#[derive(Debug)]
pub struct Clause {
    pub kind: ClauseKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ClauseKind {
    /// `requires`, or a loop's `invariant`.
    Owns(Vec<Conjunct>),
    Reads(Vec<Conjunct>),
    Ensures(Vec<Conjunct>),
    Decreases(Expr),
    Trusted,
    /// The parameters of a typedef's contract.
    Generic(Vec<Generic>, Vec<Parameter>),
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    Assert(Vec<Conjunct>),
    Assume(Expr),
    Use(Ident, Vec<Expr>),
    Fold(Conjunct),
    Unfold(Conjunct),
    If(Expr, Vec<Statement>, Vec<Statement>),
    Match(Match<Vec<Statement>>),
}

#[derive(Debug)]
pub struct Item {
    pub name: Ident,
    pub generics: Vec<Generic>,
    /// None for a datatype.
    pub parameters: Vec<Parameter>,
    pub kind: ItemKind,
}

#[derive(Debug)]
pub enum ItemKind {
    Datatype(Vec<(Ident, Vec<Parameter>)>),
    Function { result: SortExpr, decreases: Option<Expr>, body: Option<Expr> },
    Type { sort: SortExpr, cases: Option<Vec<Case>>, derives: Vec<(Property, Span)> },
    Lemma { is_auto: bool, clauses: Vec<Clause>, body: Option<Vec<Statement>> },
}

#[derive(Debug)]
pub struct Case {
    pub assertion: Vec<Conjunct>,
    pub result: Expr,
    pub span: Span,
}
