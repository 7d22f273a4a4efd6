//! C types as gcc lays them out on x86-64 Linux, without qualifiers or typedef names.

use std::sync::Arc;

use crate::source::{Name, Span};
use crate::{Table, handle};

handle!(
    /// A struct or union.
    RecordId
);
handle!(
    /// A function or function-pointer typedef that has a contract.
    CallbackId
);

/// An enum is the integer type that gcc picks for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum IntType {
    Bool,
    Char,
    SChar,
    UChar,
    Short,
    UShort,
    Int,
    UInt,
    Long,
    ULong,
    LongLong,
    ULongLong,
}

impl IntType {
    pub fn size(self) -> u64 {
        match self {
            Self::Bool | Self::Char | Self::SChar | Self::UChar => 1,
            Self::Short | Self::UShort => 2,
            Self::Int | Self::UInt => 4,
            Self::Long | Self::ULong | Self::LongLong | Self::ULongLong => 8,
        }
    }

    /// The bits that hold the value, the sign included.
    pub fn bits(self) -> u32 {
        if self == Self::Bool { 1 } else { self.size() as u32 * 8 }
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Self::Char | Self::SChar | Self::Short | Self::Int | Self::Long | Self::LongLong)
    }

    pub fn min_value(self) -> i128 {
        if self.is_signed() { -(1 << (self.bits() - 1)) } else { 0 }
    }

    pub fn max_value(self) -> i128 {
        (1 << (self.bits() - u32::from(self.is_signed()))) - 1
    }

    /// The value after conversion to this type.
    pub fn wrap(self, value: i128) -> i128 {
        match self {
            Self::Bool => i128::from(value != 0),
            _ => value.wrapping_sub(self.min_value()).rem_euclid(1 << self.bits()) + self.min_value(),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Bool => "bool",
            Self::Char => "char",
            Self::SChar => "signed char",
            Self::UChar => "unsigned char",
            Self::Short => "short",
            Self::UShort => "unsigned short",
            Self::Int => "int",
            Self::UInt => "unsigned int",
            Self::Long => "long",
            Self::ULong => "unsigned long",
            Self::LongLong => "long long",
            Self::ULongLong => "unsigned long long",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum FloatType {
    Float,
    Double,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CType {
    Void,
    Int(IntType),
    Float(FloatType),
    Pointer(Arc<CType>),
    /// The length is absent for a flexible array member or an incomplete array.
    Array(Arc<CType>, Option<u64>),
    Record(RecordId),
    Function(Arc<Signature>),
    /// A type that headers may mention, but whose values are refused: `long double`, `va_list`.
    Unmodelled {
        name: Name,
        layout: Layout,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signature {
    pub result: CType,
    pub parameters: Vec<CType>,
    pub variadic: bool,
    /// Set by a typedef with a contract, which makes this a type of its own.
    pub callback: Option<CallbackId>,
}

impl CType {
    pub const BYTE: CType = CType::Int(IntType::UChar);
    pub const INT: CType = CType::Int(IntType::Int);
    pub const SIZE: CType = CType::Int(IntType::ULong);

    #[must_use]
    pub fn pointer(self) -> CType {
        CType::Pointer(Arc::new(self))
    }

    pub fn pointee(&self) -> Option<&CType> {
        match self {
            CType::Pointer(pointee) => Some(pointee),
            _ => None,
        }
    }

    pub fn is_scalar(&self) -> bool {
        matches!(self, CType::Int(_) | CType::Float(_) | CType::Pointer(_))
    }

    pub fn is_character(&self) -> bool {
        matches!(self, CType::Int(IntType::Char | IntType::SChar | IntType::UChar))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Layout {
    pub size: u64,
    pub align: u64,
}

#[derive(Clone, Debug)]
pub struct Record {
    /// The tag, or else the first typedef name.
    pub name: Option<Name>,
    pub is_union: bool,
    /// Absent while the type is incomplete, and then there are no fields.
    pub layout: Option<Layout>,
    pub fields: Vec<Field>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Field {
    /// Absent for an anonymous struct or union. Unnamed bit-fields are padding, not fields.
    pub name: Option<Name>,
    pub ty: CType,
    /// Bytes from the start of the record; for a bit-field, to the byte that holds its first bit.
    pub offset: u64,
    pub bits: Option<BitField>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BitField {
    /// Bits from [`Field::offset`], below 8.
    pub shift: u32,
    pub width: u32,
}

/// One step of a field path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FieldId {
    pub record: RecordId,
    pub index: u32,
}

/// The structs and unions of one translation unit.
pub type Records = Table<RecordId, Record>;

impl Records {
    pub fn field(&self, field: FieldId) -> &Field {
        &self[field.record].fields[field.index as usize]
    }

    pub fn fields(&self, record: RecordId) -> impl Iterator<Item = (FieldId, &Field)> {
        (0..).zip(&self[record].fields).map(move |(index, field)| (FieldId { record, index }, field))
    }

    /// The flexible array member that a struct ends in, and its elements' type.
    pub fn flexible_member(&self, ty: &CType) -> Option<(FieldId, &Field, &CType)> {
        let CType::Record(record) = ty else { return None };
        self.fields(*record).last().and_then(|(id, field)| match &field.ty {
            CType::Array(element, None) => Some((id, field, &**element)),
            _ => None,
        })
    }

    /// Absent for `void`, functions, incomplete types and sizes that overflow.
    pub fn layout(&self, ty: &CType) -> Option<Layout> {
        let scalar = |size| Some(Layout { size, align: size });
        match ty {
            CType::Void | CType::Function(_) => None,
            CType::Int(int) => scalar(int.size()),
            CType::Float(FloatType::Float) => scalar(4),
            CType::Float(FloatType::Double) | CType::Pointer(_) => scalar(8),
            CType::Array(element, length) => {
                let element = self.layout(element)?;
                Some(Layout { size: element.size.checked_mul((*length)?)?, align: element.align })
            }
            CType::Record(record) => self.get(*record)?.layout,
            CType::Unmodelled { layout, .. } => Some(*layout),
        }
    }

    pub fn size(&self, ty: &CType) -> Option<u64> {
        self.layout(ty).map(|layout| layout.size)
    }

    /// The type in C's notation, for messages.
    pub fn describe(&self, ty: &CType) -> String {
        match ty {
            CType::Void => "void".into(),
            CType::Int(int) => int.name().into(),
            CType::Float(FloatType::Float) => "float".into(),
            CType::Float(FloatType::Double) => "double".into(),
            CType::Pointer(pointee) if pointee.pointee().is_some() => format!("{}*", self.describe(pointee)),
            CType::Pointer(pointee) => format!("{} *", self.describe(pointee)),
            CType::Array(element, length) => {
                format!("{}[{}]", self.describe(element), length.map(|n| n.to_string()).unwrap_or_default())
            }
            CType::Record(record) => {
                let record = &self[*record];
                let keyword = if record.is_union { "union" } else { "struct" };
                format!("{keyword} {}", record.name.as_deref().unwrap_or("(anonymous)"))
            }
            CType::Function(signature) => {
                let parameters: Vec<_> = signature.parameters.iter().map(|ty| self.describe(ty)).collect();
                format!("{} ({})", self.describe(&signature.result), parameters.join(", "))
            }
            CType::Unmodelled { name, .. } => name.to_string(),
        }
    }
}
