//! C types with all that type checking needs and `CType` leaves out: qualifiers, enums, prototypes.

use std::ops::BitOr;
use std::rc::Rc;
use std::sync::Arc;

use sepal_memmodel::ctype::{CType, CallbackId, FloatType, IntType, Records, Signature};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Qualifiers(u8);

impl Qualifiers {
    pub const NONE: Self = Self(0);
    pub const CONST: Self = Self(1);
    pub const VOLATILE: Self = Self(2);
    /// Only where the user wrote it: a libc contract accounts for the `restrict` of its function.
    pub const RESTRICT: Self = Self(4);

    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    fn words(self) -> String {
        let all = [(Self::CONST, "const "), (Self::VOLATILE, "volatile ")];
        all.iter().filter(|(qualifier, _)| self.contains(*qualifier)).map(|(_, word)| *word).collect()
    }
}

impl BitOr for Qualifiers {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone)]
pub(super) struct Type {
    pub c: CType,
    shape: Shape,
    /// Those of an array are kept here, not in its element type.
    pub qualifiers: Qualifiers,
    /// Set by an `aligned` attribute on a typedef.
    pub align: Option<u64>,
    /// The type was incomplete when it got `align`, which then can't lower its own alignment.
    pub is_align_minimum: bool,
    /// It has an array whose length we can fold, but which is no constant expression to C.
    pub is_variably_modified: bool,
    /// C23's `nullptr_t`, which is otherwise taken for `void *`.
    pub is_nullptr: bool,
    /// The size of the type as a tree, which bounds every recursion over it.
    pub parts: usize,
}

#[derive(Clone)]
enum Shape {
    Simple,
    /// Tells one enum from another.
    Enum(usize),
    /// A pointer or an array.
    Derived(Rc<Type>),
    Function(Rc<FunctionType>),
}

#[derive(Clone)]
pub(super) struct FunctionType {
    pub result: Type,
    /// Adjusted to pointers, and without their outermost qualifiers.
    pub parameters: Vec<Type>,
    pub is_variadic: bool,
    /// False for `f()`, which says nothing of the parameters.
    pub is_prototype: bool,
    pub callback: Option<CallbackId>,
}

impl FunctionType {
    pub fn signature(&self) -> Signature {
        Signature {
            result: self.result.c.clone(),
            parameters: self.parameters.iter().map(|parameter| parameter.c.clone()).collect(),
            variadic: self.is_variadic,
            callback: self.callback,
        }
    }

    /// Whatever the contracts of the two are. `f()` matches only `f(void)`.
    pub fn matches(&self, other: &Self) -> bool {
        self.agrees(other, Likeness::Interchangeable)
    }

    fn agrees(&self, other: &Self, likeness: Likeness) -> bool {
        let parameters_agree =
            if likeness == Likeness::Compatible && !(self.is_prototype && other.is_prototype) {
                self.takes_promoted_arguments() && other.takes_promoted_arguments()
            } else {
                self.is_variadic == other.is_variadic
                    && self.parameters.len() == other.parameters.len()
                    && self
                        .parameters
                        .iter()
                        .zip(&other.parameters)
                        .all(|(ours, theirs)| ours.agrees(theirs, likeness))
            };
        parameters_agree && self.result.agrees(&other.result, likeness)
    }

    fn takes_promoted_arguments(&self) -> bool {
        let is_widened =
            |ty: &Type| ty.c == CType::Float(FloatType::Float) || ty.int().is_some_and(|int| int.size() < 4);
        !self.is_variadic && !self.parameters.iter().any(is_widened)
    }
}

/// How alike two types must be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Likeness {
    /// By C's rule (C11 6.2.7), which `_Generic` lays bare.
    Compatible,
    /// The model may take one for the other. Unlike C, it tells `f()` from `f(int)`, and ignores `restrict`.
    Interchangeable,
}

impl From<FunctionType> for Type {
    fn from(function: FunctionType) -> Self {
        let parts = 1 + function.result.parts + function.parameters.iter().map(|ty| ty.parts).sum::<usize>();
        let c = CType::Function(Arc::new(function.signature()));
        Self { shape: Shape::Function(Rc::new(function)), parts, ..Self::simple(c) }
    }
}

impl From<IntType> for Type {
    fn from(int: IntType) -> Self {
        Self::simple(CType::Int(int))
    }
}

impl Type {
    /// `c` is no pointer, array or function.
    pub fn simple(c: CType) -> Self {
        Self {
            c,
            shape: Shape::Simple,
            qualifiers: Qualifiers::NONE,
            align: None,
            is_align_minimum: false,
            is_variably_modified: false,
            is_nullptr: false,
            parts: 1,
        }
    }

    pub fn nullptr() -> Self {
        Self { is_nullptr: true, ..Self::void().pointer() }
    }

    pub fn void() -> Self {
        Self::simple(CType::Void)
    }

    pub fn enumeration(int: IntType, identity: usize) -> Self {
        Self { shape: Shape::Enum(identity), ..int.into() }
    }

    pub fn pointer(self) -> Self {
        let (c, parts, is_variably_modified) =
            (self.c.clone().pointer(), self.parts + 1, self.is_variably_modified);
        Self { shape: Shape::Derived(Rc::new(self)), parts, is_variably_modified, ..Self::simple(c) }
    }

    pub fn array(self, length: Option<u64>) -> Self {
        let c = CType::Array(Arc::new(self.c.clone()), length);
        let shape = Shape::Derived(Rc::new(self.clone().unqualified()));
        Self { c, shape, parts: self.parts + 1, is_nullptr: false, ..self }
    }

    pub fn qualified(self, qualifiers: Qualifiers) -> Self {
        Self { qualifiers: self.qualifiers | qualifiers, ..self }
    }

    pub fn unqualified(self) -> Self {
        Self { qualifiers: Qualifiers::NONE, ..self }
    }

    pub fn is_const(&self) -> bool {
        self.qualifiers.contains(Qualifiers::CONST)
    }

    pub fn is_void(&self) -> bool {
        self.c == CType::Void
    }

    pub fn is_arithmetic(&self) -> bool {
        matches!(self.c, CType::Int(_) | CType::Float(_))
    }

    pub fn int(&self) -> Option<IntType> {
        if let CType::Int(int) = self.c { Some(int) } else { None }
    }

    pub fn pointee(&self) -> Option<&Type> {
        match (&self.c, &self.shape) {
            (CType::Pointer(_), Shape::Derived(pointee)) => Some(pointee),
            _ => None,
        }
    }

    /// The element type and length of an array.
    pub fn elements(&self) -> Option<(Type, Option<u64>)> {
        match (&self.c, &self.shape) {
            (CType::Array(_, length), Shape::Derived(element)) => {
                Some((Type::clone(element).qualified(self.qualifiers), *length))
            }
            _ => None,
        }
    }

    pub fn function(&self) -> Option<&FunctionType> {
        if let Shape::Function(function) = &self.shape { Some(function) } else { None }
    }

    /// The type itself, or for an array that of its innermost elements.
    pub fn leaf(&self) -> &CType {
        let mut leaf = &self.c;
        while let CType::Array(element, _) = leaf {
            leaf = element;
        }
        leaf
    }

    /// The contract of the function that is reached through any number of pointers and arrays.
    pub fn callback(&self) -> Option<CallbackId> {
        match &self.shape {
            Shape::Derived(inner) => inner.callback(),
            Shape::Function(function) => function.callback,
            Shape::Simple | Shape::Enum(_) => None,
        }
    }

    /// Apart from the outermost qualifiers.
    pub fn agrees(&self, other: &Type, likeness: Likeness) -> bool {
        match (&self.shape, &other.shape, &self.c, &other.c) {
            _ if self.is_nullptr != other.is_nullptr => false,
            (Shape::Derived(ours), Shape::Derived(theirs), CType::Pointer(_), CType::Pointer(_)) => {
                ours.agrees_fully(theirs, likeness)
            }
            (Shape::Derived(ours), Shape::Derived(theirs), CType::Array(_, m), CType::Array(_, n)) => {
                (m == n || m.is_none() || n.is_none()) && ours.agrees(theirs, likeness)
            }
            (Shape::Function(ours), Shape::Function(theirs), ..) => {
                ours.callback == theirs.callback && ours.agrees(theirs, likeness)
            }
            (Shape::Enum(ours), Shape::Enum(theirs), ..) => ours == theirs,
            (.., ours, theirs) => ours == theirs,
        }
    }

    /// With the outermost qualifiers too.
    pub fn agrees_fully(&self, other: &Type, likeness: Likeness) -> bool {
        let ignored = if likeness == Likeness::Compatible { Qualifiers::NONE } else { Qualifiers::RESTRICT };
        self.qualifiers | ignored == other.qualifiers | ignored && self.agrees(other, likeness)
    }

    pub fn is_compatible(&self, other: &Type) -> bool {
        self.agrees(other, Likeness::Interchangeable)
    }

    pub fn is_identical(&self, other: &Type) -> bool {
        self.agrees_fully(other, Likeness::Interchangeable)
    }

    /// In C's notation, for messages.
    pub fn describe(&self, records: &Records) -> String {
        let words = self.qualifiers.words();
        match self.pointee().map(|pointee| pointee.describe(records)) {
            _ if self.is_nullptr => words + "nullptr_t",
            Some(pointee) if pointee.ends_with('*') => format!("{pointee}*{}", words.trim_end()),
            Some(pointee) => format!("{pointee} *{}", words.trim_end()),
            None => words + &records.describe(&self.c),
        }
    }
}
