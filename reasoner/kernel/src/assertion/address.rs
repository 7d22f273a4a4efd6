//! From pointers to ways: a root, and a path of indices and fields. A way is a fiction over its address.

use crate::prelude::*;

/// No object is larger, so differences of pointers fit.
pub const LARGEST_OBJECT: i64 = i64::MAX;
pub const MALLOC_ALIGNMENT: u64 = 16;

/// That the pointer is into some object, past or present.
pub fn is_object(pointer: &Term) -> Term {
    pointer.block().differs(&Term::int(0))
}

/// Where a pointer points.
pub struct Location {
    /// The way to the innermost array, or to the object if it is in none.
    pub ops: Vec<Operator>,
    /// The position in that array.
    pub index: Term,
    pub extent: Extent,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// A field, which counts as an array of one.
    Single,
    Declared(u64),
    Unknown,
}

impl Extent {
    pub fn length(self) -> Option<u64> {
        match self {
            Extent::Single => Some(1),
            Extent::Declared(length) => Some(length),
            Extent::Unknown => None,
        }
    }
}

/// A place, as a pointer and its type.
#[derive(Clone)]
pub struct Position {
    pub pointer: Term,
    pub ty: CType,
    /// Whether it is an element of an array with a declared length.
    pub is_element: bool,
    /// What the address is a multiple of, if the root is aligned for its type.
    pub align: u64,
}

impl Location {
    /// The way to `self[index]`. Absent if that leaves a field, or may.
    pub fn element(&self, index: &Term) -> Option<Vec<Operator>> {
        let index = self.index.plus(index);
        match self.extent {
            Extent::Single => (index == Term::int(0)).then(|| self.ops.clone()),
            _ => Some([&self.ops[..], &[Operator::index(index)]].concat()),
        }
    }

    /// The way to `self[low..high]`.
    pub fn range(&self, low: &Term, high: &Term) -> Option<Vec<Operator>> {
        let slice = Operator::slice(self.index.plus(low), self.index.plus(high));
        (self.extent != Extent::Single).then(|| [&self.ops[..], &[slice]].concat())
    }

    /// The pointer as a root of its own.
    pub fn opaque(pointer: &Term, pointee: &CType) -> Location {
        Location::start(vec![Operator::reference(pointer.clone(), pointee.clone())], Extent::Unknown)
    }

    fn start(ops: Vec<Operator>, extent: Extent) -> Location {
        Location { ops, index: Term::int(0), extent }
    }

    /// The address of the innermost array, or of the object if it is in none.
    pub(crate) fn address(&self, records: &Records) -> Option<Term> {
        positions(&self.ops, records).pop().map(|place| place.pointer)
    }
}

impl Kernel<'_> {
    pub fn locate(&self, pointer: &Term, pointee: &CType) -> Location {
        match pointer.as_app() {
            Some((Op::PtrAdd { element, .. }, [base, index]))
                if element == pointee || (element.is_character() && pointee.is_character()) =>
            {
                let base = self.locate(base, pointee);
                Location { index: base.index.plus(index), ..base }
            }
            Some((Op::FieldPtr { field, .. }, [base])) if self.records().field(*field).ty == *pointee => {
                let mut ops = self.object(base, &CType::Record(field.record));
                ops.push(Operator::field(*field));
                Location::start(ops, Extent::Single)
            }
            Some((Op::Decay(array @ CType::Array(element, length)), [base])) if **element == *pointee => {
                Location::start(self.object(base, array), length.map_or(Extent::Unknown, Extent::Declared))
            }
            _ => Location::opaque(pointer, pointee),
        }
    }

    /// The way to `*pointer`.
    pub fn object(&self, pointer: &Term, pointee: &CType) -> Vec<Operator> {
        self.way(pointer, pointee, &Term::int(0), None)
    }

    /// The way to `pointer[low..high]`, or to `pointer[low]` if there is no `high`.
    pub fn way(&self, pointer: &Term, pointee: &CType, low: &Term, high: Option<&Term>) -> Vec<Operator> {
        let from = |location: Location| match high {
            Some(high) => location.range(low, high),
            None => location.element(low),
        };
        let way = from(self.locate(pointer, pointee));
        way.or_else(|| from(self.unbounded(pointer, pointee))).unwrap_or_default()
    }

    /// The same places, by the way that the spelling of their root suggests. That may claim more.
    pub fn located(&self, ty: &Ty) -> Ty {
        let (Some((root, pointee)), [_, first, rest @ ..]) = (ty.root(), ty.spine()) else {
            return ty.clone();
        };
        let ends = first.scalar.terms();
        let way = self.way(root, pointee, ends[0], ends.get(1).copied());
        Ty::from(ty.leaf.clone()).wrapped_in(rest).wrapped_in(&way).scaled(ty.fraction())
    }

    /// Where a pointer derived from a field's address points, with that address as its root. Rooted at
    /// itself, it would pass for the address of the field that it has strayed into.
    pub fn unbounded(&self, pointer: &Term, pointee: &CType) -> Location {
        let location = self.locate(pointer, pointee);
        let field = location.address(self.records()).unwrap_or(pointer.clone());
        Location { index: location.index, ..Location::opaque(&field, pointee) }
    }
}

/// Follows a way from its `Ref`, and gives the position after each operator. A `Ref` and a `Slice`
/// give their first element's.
pub fn positions(ops: &[Operator], records: &Records) -> Vec<Position> {
    let mut found: Vec<Position> = Vec::new();
    let within = |at: &Position, bytes: u64| at.align.min(1 << bytes.trailing_zeros().min(63));
    let object = |pointer, ty: &CType, align| Position { pointer, ty: ty.clone(), is_element: false, align };
    for (depth, op) in ops.iter().enumerate() {
        let next = match (&op.family, &op.scalar, found.last()) {
            (Family::Ref(ty), Scalar::Point(root), None) => object(root.clone(), ty, records.alignment(ty)),
            (_, Scalar::Path(fields), Some(at)) => fields.iter().fold(at.clone(), |at, id| {
                let field = records.field(*id);
                object(at.pointer.field_pointer(*id, records), &field.ty, within(&at, field.offset))
            }),
            (_, Scalar::Point(index) | Scalar::Interval(index, _), Some(at)) => {
                let (first, ty) = match &at.ty {
                    CType::Array(element, _) if depth > 1 => (at.pointer.decayed(&at.ty), &**element),
                    _ => (at.pointer.clone(), &at.ty),
                };
                let align = within(at, records.size(ty).unwrap_or(1));
                let is_element = depth > 1 && records.size(&at.ty).is_some();
                Position { is_element, ..object(first.advanced(index, ty, records), ty, align) }
            }
            _ => break,
        };
        found.push(next);
    }
    found
}
