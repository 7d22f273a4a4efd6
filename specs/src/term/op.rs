//! The operators of the pure logic. Each is a total function.

use std::sync::Arc;

use sepal_memmodel::ctype::{CType, FieldId, IntType};
use sepal_memmodel::ir::{FunctionId, GlobalId};

use crate::{DatatypeId, Sort, SpecFunctionId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConstructorId {
    pub datatype: DatatypeId,
    pub index: u32,
}

/// "Unknown" below means some value that depends only on the arguments.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Op {
    Not,
    /// Any number of operands, as for `Or`, `Add`, `Mul`, `Concat` and `AllDifferent`.
    And,
    Or,
    Implies,
    Ite,
    Eq,
    AllDifferent,

    /// On two `int`s or two `rat`s, as are `Le`, `Add`, `Mul` and `Div`.
    Lt,
    Le,
    Add,
    Mul,
    /// Truncates on `int` and is exact on `rat`. Unknown for a zero divisor.
    Div,
    /// Has the sign of the dividend. Unknown for a zero divisor.
    Rem,
    ToRat,
    /// Conversion to a C integer type other than `bool`.
    Wrap(IntType),
    /// The bitwise operators read integers in infinite two's complement.
    BitAnd,
    BitOr,
    BitXor,
    /// `a * 2^n`; unknown for a negative `n`.
    Shl,
    /// `a / 2^n`, rounded down; unknown for a negative `n`.
    Shr,

    /// Block 0, offset 0.
    Null,
    /// Offset 0 of a block that is not 0, and is no other global's or function's.
    Global(GlobalId),
    Function(FunctionId),
    /// `(p, i)`: `p` moved by `i * size` bytes. The type only guides the reasoner.
    PtrAdd {
        element: CType,
        size: u64,
    },
    /// `&p->field`: `p` moved by `offset` bytes.
    FieldPtr {
        field: FieldId,
        offset: u64,
    },
    /// `p` itself, read as the address of the first element of this array type.
    Decay(CType),
    /// A pointer's block, as an `int`.
    Block,
    /// A pointer's offset in bytes. `p - q` is the difference of offsets, divided by the size.
    Offset,
    /// An `Opaque` constant, by its bits as a `double`. Nothing is known of it, not even that it
    /// differs from another.
    Float(u64),

    /// `[a, b, ...]`.
    SeqLit,
    Concat,
    Len,
    /// `s[i]` or `m[k]`: unknown outside the sequence or the map's domain. On a bag, the count.
    Index,
    /// `(s, i, j)`: the elements whose index is at least `i` and below `j`.
    Slice,
    /// `s[i := x]`, which is `s` if `i` is out of range; or `m[k := v]`.
    Update,
    /// `(x, c)`: `x` is an element of a sequence, set or bag, or a key of a map.
    Member,
    Rev,
    /// `(x, n)`: empty if `n` is negative.
    Repeat,
    Sum,
    Sorted,
    Distinct,
    Perm,
    SetOf,
    BagOf,

    /// The empty set, bag or map.
    Empty,
    /// `(c, x)` on a set or bag.
    Insert,
    /// `(c, x)` on a set or map; from a bag, one copy.
    Remove,
    /// On sets; on bags, the sum; on maps, the right one's value wins.
    Union,
    /// On sets; or `(m, s)`, the map without the keys in a set.
    Difference,
    Dom,
    Size,

    /// A record of the term's sort, from its fields in order.
    Record,
    Field(u32),
    /// `(r, v)`.
    WithField(u32),
    Construct(ConstructorId),
    Is(ConstructorId),
    /// A constructor's field; unknown on a value of another constructor.
    Select(ConstructorId, u32),
    /// A spec function at these sort arguments.
    Call(SpecFunctionId, Arc<[Sort]>),
    /// A spec function that has no sort parameters, as a value.
    Closure(SpecFunctionId),
    /// `(f, x, ..)`: a function value at its arguments.
    Apply,
}
