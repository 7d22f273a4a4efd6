//! The IR: typed C in which every load, store and conversion is an operator.
//!
//! The interpreter and the sp-transformer are two readings of it. Operands are unsequenced unless
//! their operator says otherwise.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use crate::ctype::{CType, FieldId, Records, Signature};
use crate::diagnostic::Diagnostic;
use crate::source::{Name, Span};
use crate::{Table, handle};

handle!(FunctionId);
handle!(GlobalId);
handle!(
    /// A parameter, variable or temporary of one function.
    LocalId
);
handle!(
    /// A jump target in one function.
    LabelId
);
handle!(
    /// The annotation of a loop. Its meaning is in `sepal-specs`.
    LoopSpecId
);
handle!(
    /// An annotation between two statements. Its meaning is in `sepal-specs`.
    GhostId
);

/// One translation unit.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub records: Records,
    pub globals: Table<GlobalId, Global>,
    pub functions: Table<FunctionId, Function>,
    pub caveats: Vec<Caveat>,
}

/// A definition that can act on the built program in a way that the IR doesn't show.
#[derive(Clone, Debug)]
pub struct Caveat {
    pub name: Name,
    pub kind: CaveatKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CaveatKind {
    /// It runs before `main`.
    Constructor,
    /// It runs after `main`.
    Destructor,
    /// The loader runs a function to choose its code.
    Ifunc,
    /// It is a second name for a function or an object.
    Alias,
    /// It stands in a section whose contents run before or after `main`.
    Section,
    /// The compiler or the C library has its own idea of what the name means.
    LibraryName,
}

impl CaveatKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Constructor => "constructor",
            Self::Destructor => "destructor",
            Self::Ifunc => "ifunc",
            Self::Alias => "alias",
            Self::Section => "section",
            Self::LibraryName => "library name",
        }
    }
}

impl Program {
    /// Why the function or object of this name has a caveat, if it has.
    pub fn caveat(&self, name: &str) -> Option<CaveatKind> {
        self.caveats.iter().find(|caveat| &*caveat.name == name).map(|caveat| caveat.kind)
    }
}

/// An object with static storage: a global, a `static` local or a string literal.
#[derive(Clone, Debug)]
pub struct Global {
    pub name: Name,
    pub ty: CType,
    pub kind: GlobalKind,
    pub is_static: bool,
    /// A constant expression of type `ty`. Absent if the object is only declared `extern`.
    pub initial: Option<Expr>,
    /// Its type, its attributes or its initial value is not modelled, so no proof may use it.
    pub is_refused: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GlobalKind {
    Mutable,
    Const,
    /// Read-only, and free to share storage with other literals.
    StringLiteral,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Name,
    pub signature: Signature,
    pub is_static: bool,
    /// Whether it is named anywhere other than as the callee of a call.
    pub address_taken: bool,
    /// Its body is an inline definition: other units can't call it, and this one may call theirs instead.
    pub is_inline: bool,
    /// Those that the user wrote, and those that the user's definition inherits with a library's name.
    pub promises: BTreeSet<Promise>,
    pub definition: Definition,
    /// The name in the definition, or else in the first declaration.
    pub span: Span,
}

impl Function {
    /// The stronger of `const` and `pure`, if it promises either.
    pub fn purity(&self) -> Option<Promise> {
        [Promise::Const, Promise::Pure].into_iter().find(|promise| self.promises.contains(promise))
    }
}

/// What a declaration lets the compiler rely on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Promise {
    NoReturn,
    /// The argument at this position is not `NULL`.
    NonNull(usize),
    ReturnsNonNull,
    /// It returns, and changes nothing.
    Pure,
    /// It is pure, and reads nothing that can change.
    Const,
}

impl Promise {
    pub fn attribute(self) -> &'static str {
        match self {
            Promise::NoReturn => "noreturn",
            Promise::NonNull(_) => "nonnull",
            Promise::ReturnsNonNull => "returns_nonnull",
            Promise::Pure => "pure",
            Promise::Const => "const",
        }
    }
}

#[derive(Clone, Debug)]
pub enum Definition {
    /// Only declared in this unit.
    External,
    Body(Body),
    /// Defined with a construct that is not modelled, or with an error.
    Refused(Vec<Diagnostic>),
}

#[derive(Clone, Debug)]
pub struct Body {
    pub locals: Table<LocalId, Local>,
    /// These live for the whole call, and are in no block's `locals`.
    pub parameters: Vec<LocalId>,
    pub block: Block,
    /// Constructs that run as the IR says, but bring undefined behaviour that it can't express, as
    /// `restrict` does. The verifier must refuse a body that has any.
    pub unverifiable: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
pub struct Local {
    pub name: Name,
    pub ty: CType,
    /// False only for a scalar whose address is never taken.
    pub in_memory: bool,
    /// Only [`StmtKind::Declare`] may write it.
    pub is_const: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Block {
    /// Alive, and at first uninitialised, from any entry into the block until any exit from it.
    pub locals: Vec<LocalId>,
    pub statements: Vec<Stmt>,
    /// The closing brace.
    pub end: Span,
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    Eval(Expr),
    /// Control reaches a declaration: the local takes the value, or becomes uninitialised again.
    Declare(LocalId, Option<Expr>),
    Block(Block),
    /// Here and in loops, a condition is an integer that is tested against zero.
    If {
        condition: Expr,
        then: Block,
        otherwise: Block,
    },
    Loop(Box<Loop>),
    /// Jumps to a label in `body`, or past it. `Break` leaves it.
    Switch {
        value: Expr,
        cases: Vec<Case>,
        default: Option<LabelId>,
        body: Block,
    },
    Label(LabelId),
    Goto(LabelId),
    Break,
    Continue,
    /// The value has the function's result type.
    Return(Option<Expr>),
    Ghost(GhostId),
}

/// `while`, `for` and `do`. A `for` loop's declaration stands in a block around it.
#[derive(Clone, Debug)]
pub struct Loop {
    /// Absent in `for (;;)`.
    pub condition: Option<Expr>,
    pub body: Block,
    /// Runs after the body, also on `Continue`.
    pub step: Option<Expr>,
    /// False for `do`.
    pub tests_first: bool,
    pub spec: Option<LoopSpecId>,
}

/// The values `low..=high`, already converted to the type of the switch's value.
#[derive(Clone, Debug)]
pub struct Case {
    pub low: i128,
    pub high: i128,
    pub label: LabelId,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: CType,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// In the range of the expression's type.
    Int(i128),
    Float(f64),
    /// All zeros, of any type: the null pointer, or a zeroed struct or array.
    Zero,
    Load(Box<Place>),
    /// `&*p` is lowered to `p`, and so `&a[i]` to an `Offset`.
    Address(Box<Place>),
    /// The address of the first element of an array.
    Decay(Box<Place>),
    /// If the expression's type names a callback, the function must meet that contract.
    FunctionAddress(FunctionId),
    /// The value has the place's type. Yields what the place then holds.
    Store(Box<Place>, Box<Expr>),
    /// `op=`, `++` and `--`: finds the place once, and stores `value`, which reads it as `Current`.
    Update {
        place: Box<Place>,
        value: Box<Expr>,
        yields_old: bool,
    },
    /// What the place of the innermost enclosing `Update` holds; a load of that place.
    Current,
    /// The operand has the expression's type.
    Unary(UnaryOp, Box<Expr>),
    /// Both operands have the expression's type, except for the count of a shift.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// Two numbers of one type, or two pointers. Yields the `int` 0 or 1. `!e` is `e == 0`.
    Compare(CompareOp, Box<Expr>, Box<Expr>),
    /// A pointer plus (or minus) an integer of any type, in units of the pointee; bytes for `void`.
    Offset {
        pointer: Box<Expr>,
        index: Box<Expr>,
        subtract: bool,
    },
    /// The distance between two pointers of one type, in units of the pointee.
    Distance(Box<Expr>, Box<Expr>),
    /// Between arithmetic types, between pointer types, or from anything to `void`.
    Convert(Box<Expr>),
    /// The condition, an integer, comes first; then one branch. Also `&&` and `||`.
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    /// The comma operator: the left comes first.
    Sequence(Box<Expr>, Box<Expr>),
    /// The arguments have the parameters' types; extra ones are promoted.
    Call(Callee, Vec<Expr>),
    /// A struct, union or array, from its direct members by index in ascending order. The rest is
    /// zero. A union has at most one.
    Aggregate(Vec<(u64, Expr)>),
    /// A field of a struct or union that is a value, not a place.
    Member(Box<Expr>, FieldId),
    /// GNU's `({ ... })`. The value, if any, is computed last, inside the block's scope.
    Statements(Box<Block>, Option<Box<Expr>>),
}

#[derive(Clone, Debug)]
pub enum Callee {
    Direct(FunctionId),
    Indirect(Box<Expr>),
}

#[derive(Clone, Debug)]
pub struct Place {
    pub kind: PlaceKind,
    pub ty: CType,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PlaceKind {
    Local(LocalId),
    Global(GlobalId),
    /// `*p`; `a[i]` is `*(a + i)`.
    Deref(Expr),
    Field(Box<Place>, FieldId),
    /// A compound literal: initialises a temporary of the enclosing block, and is that temporary.
    Literal(LocalId, Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Negate,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompareOp {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

impl CompareOp {
    /// Whether it holds of operands in that order. Only a NaN has none.
    pub fn holds(self, order: Option<Ordering>) -> bool {
        order.map_or(self == Self::NotEqual, |order| match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterEqual => order.is_ge(),
        })
    }
}
