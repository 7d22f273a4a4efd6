//! Values, and what a pointer remembers of where it came from.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

use super::contents::{ActiveMember, Byte};
use super::stop::{Step, malformed, unsupported};
use crate::ctype::{CType, FieldId};
use crate::diagnostic::Diagnostic;
use crate::ir::FunctionId;
use crate::source::{Name, Span};

#[derive(Clone, Debug)]
pub enum Value {
    Void,
    Int(i128),
    /// A `float` is held exactly.
    Float(f64),
    Pointer(Pointer),
    /// One byte of a pointer, read as a character. It can be stored again, but has no number.
    Fragment(Pointer, u8),
    Aggregate(Rc<Aggregate>),
}

/// A struct, a union or any other stretch of bytes, outside memory.
#[derive(Clone, Debug)]
pub struct Aggregate {
    pub(super) bytes: Vec<Byte>,
    /// With offsets from the first byte.
    pub(super) members: Vec<ActiveMember>,
}

impl Value {
    pub(super) fn int(&self, span: Span) -> Step<i128> {
        match self {
            Value::Int(value) => Ok(*value),
            Value::Fragment(..) => unsupported(span, "using a byte of a pointer as a number"),
            _ => malformed(span, "expected an integer"),
        }
    }

    pub(super) fn pointer(&self, span: Span) -> Step<&Pointer> {
        match self {
            Value::Pointer(pointer) => Ok(pointer),
            _ => malformed(span, "expected a pointer"),
        }
    }
}

/// Never reused, and increasing with the time of allocation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockId(pub u64);

/// What never changes about a block. Pointers keep it, so a dead block costs nothing to remember.
#[derive(Debug)]
pub(super) struct Allocation {
    pub id: BlockId,
    pub storage: Storage,
    pub size: u64,
    pub span: Span,
    /// For messages only: whether the block is alive is a matter of the memory at hand.
    pub ended_at: Cell<Option<Span>>,
}

#[derive(Debug)]
pub(super) enum Storage {
    Heap,
    Variable(Variable),
    Function(FunctionId),
    Stream(Stream),
    /// Declared `extern`, and defined in no file that we see.
    External(Name),
}

/// An object with a declared type.
#[derive(Debug)]
pub(super) struct Variable {
    pub name: Name,
    pub ty: CType,
    pub kind: VariableKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum VariableKind {
    Mutable,
    Const,
    StringLiteral,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stream {
    Stdout,
    Stderr,
}

impl Allocation {
    pub fn variable(&self) -> Option<&Variable> {
        match &self.storage {
            Storage::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    pub fn is_heap(&self) -> bool {
        matches!(self.storage, Storage::Heap)
    }

    pub fn is_string_literal(&self) -> bool {
        self.variable().is_some_and(|variable| variable.kind == VariableKind::StringLiteral)
    }

    pub fn describe(&self) -> String {
        match &self.storage {
            Storage::Heap => format!("a heap block of {} bytes", self.size),
            Storage::Variable(_) if self.is_string_literal() => "a string literal".into(),
            Storage::Variable(Variable { name, .. }) | Storage::External(name) => format!("`{name}`"),
            Storage::Function(_) => "a function".into(),
            Storage::Stream(_) => "a stream".into(),
        }
    }

    /// Adds where the block came from.
    pub fn explain(&self, problem: Diagnostic) -> Diagnostic {
        problem.label(self.span, if self.is_heap() { "allocated here" } else { "declared here" })
    }

    /// Adds where a dead block came from, and where it went.
    pub fn explain_dead(&self, problem: Diagnostic) -> Diagnostic {
        let text = if self.is_heap() { "freed here" } else { "its lifetime ended here" };
        self.ended_at.get().into_iter().fold(self.explain(problem), |problem, end| problem.label(end, text))
    }
}

/// A union member that a place lies in, and the members around that.
#[derive(Debug)]
pub(super) struct Selection {
    pub member: FieldId,
    /// The member's bytes in the block.
    pub extent: Range<u64>,
    pub outer: Option<Rc<Selection>>,
}

#[derive(Debug)]
pub(super) struct Provenance {
    pub allocation: Rc<Allocation>,
    /// The innermost array that the pointer came from; a lone object is an array of one.
    pub bounds: Range<u64>,
    /// The type of that array's elements. The bounds bind only pointers to this type.
    pub element: Option<CType>,
    pub selection: Option<Rc<Selection>>,
}

/// A block and an offset in it, or null. Equality is identity, as in annotations.
#[derive(Clone, Debug)]
pub struct Pointer {
    pub(super) provenance: Option<Rc<Provenance>>,
    pub(super) offset: u64,
}

impl Pointer {
    pub const NULL: Pointer = Pointer { provenance: None, offset: 0 };

    pub fn is_null(&self) -> bool {
        self.provenance.is_none()
    }

    /// The pointer `bytes` further on, free to range over its whole block. Checked only when used.
    #[must_use]
    pub fn plus_bytes(&self, bytes: u64) -> Pointer {
        match self.allocation() {
            Some(allocation) => Pointer::into_block(allocation.clone(), self.offset.saturating_add(bytes)),
            None => Pointer::NULL,
        }
    }

    pub(super) fn new(provenance: Provenance, offset: u64) -> Pointer {
        Pointer { provenance: Some(Rc::new(provenance)), offset }
    }

    pub(super) fn into_block(allocation: Rc<Allocation>, offset: u64) -> Pointer {
        Pointer::new(
            Provenance { bounds: 0..allocation.size, allocation, element: None, selection: None },
            offset,
        )
    }

    /// The same provenance at another offset.
    pub(super) fn at(&self, offset: u64) -> Pointer {
        Pointer { provenance: self.provenance.clone(), offset }
    }

    pub(super) fn allocation(&self) -> Option<&Rc<Allocation>> {
        self.provenance.as_ref().map(|provenance| &provenance.allocation)
    }

    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Absent for the null pointer.
    pub fn block(&self) -> Option<BlockId> {
        self.allocation().map(|allocation| allocation.id)
    }
}

impl PartialEq for Pointer {
    fn eq(&self, other: &Self) -> bool {
        self.block() == other.block() && self.offset == other.offset
    }
}
