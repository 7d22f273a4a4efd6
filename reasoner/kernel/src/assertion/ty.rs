//! Types: a spine of operators over a leaf.

use crate::prelude::*;

/// `F1(F2(.. leaf))`, outermost first. A `Share` is outermost, and never a whole one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ty {
    pub ops: Vec<Operator>,
    pub leaf: Leaf,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Leaf {
    /// An object in memory.
    Cell(CType, Content),
    /// The right to free the block that starts here. Abstracts to its size in bytes.
    Freeable(Term),
    /// A refinement type at its subject.
    Refines(RType, Term),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Content {
    /// Possibly uninitialised. Abstracts to `()`.
    Any,
    Value,
    /// Never `RType::Val`, which is `Value`.
    Refined(RType),
}

/// `value :: ty`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Atom {
    pub ty: Ty,
    pub value: Term,
}

impl Content {
    pub fn refined(ty: RType) -> Content {
        if matches!(ty, RType::Val(_)) { Content::Value } else { Content::Refined(ty) }
    }
}

impl From<Leaf> for Ty {
    fn from(leaf: Leaf) -> Ty {
        Ty { ops: Vec::new(), leaf }
    }
}

impl Ty {
    pub fn refines(ty: RType, subject: Term) -> Ty {
        Leaf::Refines(ty, subject).into()
    }

    /// An object of a C type. An array is a slice of its elements.
    pub fn cell(ty: &CType, content: Content) -> Ty {
        match (ty, &content) {
            (CType::Array(element, length), Content::Any | Content::Value) => Ty::cell(element, content)
                .under(Operator::slice(Term::int(0), Term::int(length.unwrap_or(0)))),
            _ => Leaf::Cell(ty.clone(), content).into(),
        }
    }

    /// The elements of an array from `low` up to `high`, perhaps uninitialised.
    pub(crate) fn blank_elements(element: &CType, low: Term, high: Term) -> Ty {
        Ty::cell(element, Content::Any).under(Operator::slice(low, high))
    }

    /// `op(self)`, exactly.
    pub fn under(mut self, op: Operator) -> Ty {
        self.ops.insert(0, op);
        self
    }

    /// `op(self)` in normal form: nested paths and shares are multiplied, and a whole share is dropped.
    pub fn wrapped(mut self, op: &Operator) -> Ty {
        if !op.reaches(&self) {
            return self;
        }
        let inner = self.ops.first().filter(|inner| inner.family == op.family);
        match inner.and_then(|inner| op.scalar.times(&inner.scalar)) {
            Some(scalar) => self.ops[0].scalar = scalar,
            None => self.ops.insert(0, op.clone()),
        }
        if self.ops[0].scalar == Scalar::whole_share() {
            self.ops.remove(0);
        }
        self
    }

    pub fn wrapped_in(self, ops: &[Operator]) -> Ty {
        ops.iter().rev().fold(self, Ty::wrapped)
    }

    /// Whether the leaf has a refinement type.
    pub fn is_refined(&self) -> bool {
        self.leaf.refinement().is_some()
    }

    pub fn scaled(self, fraction: Option<&Term>) -> Ty {
        self.wrapped_in(fraction.cloned().map(Operator::share).as_slice())
    }

    /// The outermost operator and what it is applied to.
    pub fn split(&self) -> Option<(&Operator, Ty)> {
        self.ops.first().map(|op| (op, self.suffix(1)))
    }

    /// What the first `depth` operators are applied to.
    pub fn suffix(&self, depth: usize) -> Ty {
        Ty { ops: self.ops[depth..].to_vec(), leaf: self.leaf.clone() }
    }

    /// Absent for a whole.
    pub fn fraction(&self) -> Option<&Term> {
        if let Scalar::Fraction(fraction) = &self.ops.first()?.scalar { Some(fraction) } else { None }
    }

    pub fn unshared(&self) -> Ty {
        Ty { ops: self.spine().to_vec(), leaf: self.leaf.clone() }
    }

    /// The operators below the share, if there is one.
    pub fn spine(&self) -> &[Operator] {
        &self.ops[usize::from(self.fraction().is_some())..]
    }

    /// The address and element type of the `Ref`, for a type of memory.
    pub fn root(&self) -> Option<(&Term, &CType)> {
        self.ops.iter().take(2).find_map(|op| match (&op.family, &op.scalar) {
            (Family::Ref(pointee), Scalar::Point(address)) => Some((address, pointee)),
            _ => None,
        })
    }

    pub fn has_container(&self) -> bool {
        self.ops.iter().any(Operator::is_container)
    }

    /// The same memory with another content.
    pub fn holding(&self, content: Content) -> Ty {
        let Leaf::Cell(ty, _) = &self.leaf else { return self.clone() };
        Ty::cell(ty, content).wrapped_in(&self.ops)
    }

    /// The condition under which some operator's scalar is zero.
    pub fn is_zero(&self) -> Term {
        Term::any(self.ops.iter().map(|op| op.scalar.is_zero()))
    }

    /// The condition under which it surely owns some memory.
    pub(crate) fn has_bytes(&self, records: &Records) -> Term {
        self.is_zero().negated().and(&Term::bool(self.leaf.has_bytes(records)))
    }

    pub fn sort(&self, unit: &Unit) -> Sort {
        let records = &unit.program.records;
        let leaf = match &self.leaf {
            Leaf::Cell(_, Content::Any) => Sort::unit(),
            Leaf::Cell(ty, Content::Value) => Sort::of(ty, records),
            Leaf::Cell(_, Content::Refined(ty)) | Leaf::Refines(ty, _) => unit.specs.abstraction(ty, records),
            Leaf::Freeable(_) => Sort::Int,
        };
        self.ops.iter().rev().fold(leaf, |sort, op| op.sort(sort))
    }

    /// The type with each of its terms changed.
    pub fn map_terms(&self, change: &dyn Fn(&Term) -> Term) -> Ty {
        let leaf = match &self.leaf {
            Leaf::Cell(cell, Content::Refined(ty)) => {
                Leaf::Cell(cell.clone(), Content::Refined(ty.map_terms(change)))
            }
            Leaf::Cell(..) => self.leaf.clone(),
            Leaf::Freeable(pointer) => Leaf::Freeable(change(pointer)),
            Leaf::Refines(ty, subject) => Leaf::Refines(ty.map_terms(change), change(subject)),
        };
        Ty { ops: self.ops.iter().map(|op| op.with_scalar(op.scalar.map_terms(change))).collect(), leaf }
    }

    /// Every term in the type.
    pub fn terms(&self) -> Vec<&Term> {
        self.ops.iter().flat_map(|op| op.scalar.terms()).chain(self.leaf.terms()).collect()
    }

    /// That the ends of each interval are in order.
    pub fn is_ordered(&self) -> Term {
        Term::all(self.ops.iter().filter_map(|op| match &op.scalar {
            Scalar::Interval(low, high) => Some(low.at_most(high)),
            _ => None,
        }))
    }

    /// The operators below the share, with one field in each path.
    pub fn steps(&self) -> Vec<Operator> {
        let single = |op: &Operator| match &op.scalar {
            Scalar::Path(fields) => fields.iter().copied().map(Operator::field).collect(),
            _ => vec![op.clone()],
        };
        self.spine().iter().flat_map(single).collect()
    }

    /// The condition under which the two are one type, term by term.
    pub fn equals(&self, other: &Ty) -> Term {
        let [form, other_form] = [self, other].map(|ty| ty.map_terms(&|_| Term::bool(true)));
        if form == other_form { all_equal(&self.terms(), &other.terms()) } else { Term::bool(false) }
    }
}

pub(super) fn all_equal(left: &[&Term], right: &[&Term]) -> Term {
    let equal = |(a, b): (&&Term, &&Term)| if a.sort() == b.sort() { a.equals(b) } else { Term::bool(false) };
    Term::all(left.iter().zip(right).map(equal))
}

impl Leaf {
    /// The subject first.
    pub fn terms(&self) -> Vec<&Term> {
        let subject = if let Leaf::Freeable(it) | Leaf::Refines(_, it) = self { Some(it) } else { None };
        subject.into_iter().chain(self.refinement().into_iter().flat_map(RType::terms)).collect()
    }

    pub(crate) fn refinement(&self) -> Option<&RType> {
        if let Leaf::Cell(_, Content::Refined(ty)) | Leaf::Refines(ty, _) = self { Some(ty) } else { None }
    }

    /// A struct is the `∗` of its fields. These are the ones that the leaf owns, in order.
    pub fn fields(&self, records: &Records) -> Option<Vec<FieldId>> {
        match self {
            Leaf::Cell(_, Content::Refined(RType::Record(own))) => Some(own.iter().map(|it| it.0).collect()),
            // The padding comes with the fields, so a struct that is all padding would be had for nothing.
            Leaf::Cell(CType::Record(id), Content::Any | Content::Value) if !records[*id].is_union => {
                (!records.is_all_padding(*id)).then(|| records.fields(*id).map(|(id, _)| id).collect())
            }
            _ => None,
        }
    }

    /// The type of one of [`Leaf::fields`], which is at `position` among them.
    pub fn component(&self, position: usize, field: FieldId, records: &Records) -> Ty {
        let content = match self {
            Leaf::Cell(_, Content::Refined(RType::Record(own))) => Content::refined(own[position].1.clone()),
            Leaf::Cell(_, Content::Value) => Content::Value,
            _ => Content::Any,
        };
        Ty::cell(&records.field(field).ty, content).under(Operator::field(field))
    }

    /// The types of all of [`Leaf::fields`].
    pub(crate) fn components(&self, records: &Records) -> Option<Vec<Ty>> {
        let fields = self.fields(records)?.into_iter().enumerate();
        Some(fields.map(|(position, field)| self.component(position, field, records)).collect())
    }

    /// Whether a place with this leaf surely owns some memory. One with no bytes is had for nothing.
    pub fn has_bytes(&self, records: &Records) -> bool {
        let Leaf::Cell(ty, content) = self else { return false };
        if let Some(components) = self.components(records) {
            return components.iter().any(|ty| !ty.is_zero().is_true() && ty.leaf.has_bytes(records));
        }
        let has_bytes = |ty: &CType, content| Leaf::Cell(ty.clone(), content).has_bytes(records);
        match (ty, content) {
            // A type parameter may stand for a record type with any one of the fields, at any depth.
            (CType::Record(id), Content::Refined(RType::Param(_))) if !records[*id].is_union => {
                let fields = &records[*id].fields;
                !fields.is_empty() && fields.iter().all(|field| has_bytes(&field.ty, content.clone()))
            }
            (CType::Record(id), Content::Refined(_)) if !records[*id].is_union => has_bytes(ty, Content::Any),
            (CType::Array(element, length), _) => length.unwrap_or(0) > 0 && has_bytes(element, Content::Any),
            _ => records.size(ty).is_some_and(|size| size > 0),
        }
    }

    pub fn is_any(&self) -> bool {
        matches!(self, Leaf::Cell(_, Content::Any))
    }
}

impl Atom {
    /// Memory that may be uninitialised. Its abstraction carries nothing, and reaches no obligation.
    pub fn any(ty: Ty, unit: &Unit) -> Atom {
        fn placeholder(sort: &Sort) -> Term {
            sort.element().map_or_else(Term::unit, |element| placeholder(element).repeated(&Term::int(0)))
        }
        Atom { value: placeholder(&ty.sort(unit)), ty }
    }
}
