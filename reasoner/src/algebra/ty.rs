//! Types: a spine of operators over a leaf.

use sepal_memmodel::ctype::{CType, FieldId, Records};
use sepal_specs::{Op, RType, Sort, Subst, Term, Unit};

use super::{Family, Operator, Scalar};

/// `F1(F2(.. leaf))`, outermost first. A `Share` is outermost, and never a whole one, except for a
/// moment inside the solver.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ty {
    pub ops: Vec<Operator>,
    pub leaf: Leaf,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Leaf {
    /// An object in memory.
    Cell(CType, Content),
    /// The right to free the block that starts here. Abstracts to its size in bytes.
    Freeable(Term),
    /// A refinement type at its subject.
    Refines(RType, Term),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Content {
    /// Possibly uninitialised. Abstracts to `()`.
    Any,
    Value,
    /// Never `RType::Val`, which is `Value`.
    Refined(RType),
}

/// `value :: ty`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Atom {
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

    /// How many type operators it is written with, its leaf included.
    pub fn size(&self) -> usize {
        fn size(ty: &RType) -> usize {
            1 + match ty {
                RType::Named { types, .. } => types.iter().map(size).sum(),
                RType::Record(fields) => fields.iter().map(|(_, ty)| size(ty)).sum(),
                RType::Val(_) | RType::Param(_) => 0,
            }
        }
        match &self.leaf {
            Leaf::Cell(_, Content::Refined(ty)) | Leaf::Refines(ty, _) => self.ops.len() + size(ty),
            Leaf::Cell(..) | Leaf::Freeable(_) => self.ops.len() + 1,
        }
    }

    /// `op(self)`, exactly.
    pub fn under(mut self, op: Operator) -> Ty {
        self.ops.insert(0, op);
        self
    }

    /// `op(self)` in normal form: nested scalars are multiplied (SA), and a whole share is dropped (S1).
    pub fn wrapped(mut self, op: &Operator) -> Ty {
        if !op.reaches(&self) {
            return self;
        }
        let product = self
            .ops
            .first()
            .filter(|inner| inner.family == op.family)
            .and_then(|inner| op.scalar.times(&inner.scalar));
        match product {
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

    /// The same type in normal form.
    pub fn normalised(&self) -> Ty {
        Ty::from(self.leaf.clone()).wrapped_in(&self.ops)
    }

    /// Whether the leaf has a refinement type.
    pub fn is_refined(&self) -> bool {
        matches!(self.leaf, Leaf::Cell(_, Content::Refined(_)) | Leaf::Refines(..))
    }

    pub fn scaled(self, fraction: Option<&Term>) -> Ty {
        match fraction {
            Some(fraction) => self.wrapped(&Operator::share(fraction.clone())),
            None => self,
        }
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
        match self.ops.first() {
            Some(Operator { scalar: Scalar::Fraction(fraction), .. }) => Some(fraction),
            _ => None,
        }
    }

    pub fn unshared(&self) -> Ty {
        Ty { ops: self.spine().to_vec(), leaf: self.leaf.clone() }
    }

    /// The operators below the share, if there is one.
    fn spine(&self) -> &[Operator] {
        &self.ops[usize::from(self.fraction().is_some())..]
    }

    /// Whether the two differ in their shares at most.
    pub fn is_share_of(&self, other: &Ty) -> bool {
        self.spine() == other.spine() && self.leaf == other.leaf
    }

    /// Whether the two part ways at different fields, or at different constant indices.
    pub fn is_evidently_apart(&self, other: &Ty) -> bool {
        let mut pairs = self.spine().iter().zip(other.spine()).take_while(|(op, _)| !op.is_container());
        pairs.find(|(a, b)| a != b).is_some_and(|(a, b)| match (&a.scalar, &b.scalar) {
            (Scalar::Path(a), Scalar::Path(b)) => a.iter().zip(b).any(|(a, b)| a != b),
            (Scalar::Point(i), Scalar::Point(j)) => {
                a.family == b.family && i.as_int().is_some() && j.as_int().is_some()
            }
            _ => false,
        })
    }

    /// The address and element type of the `Ref`, for a type of memory.
    pub fn root(&self) -> Option<(&Term, &CType)> {
        self.ops.iter().take(2).find_map(|op| match op {
            Operator { family: Family::Ref(pointee), scalar: Scalar::Point(address) } => {
                Some((address, pointee))
            }
            _ => None,
        })
    }

    /// The pointer that the type is about: its root, or else its subject.
    pub fn anchor(&self) -> Option<&Term> {
        match &self.leaf {
            Leaf::Cell(..) => self.root().map(|(root, _)| root),
            Leaf::Refines(_, subject) | Leaf::Freeable(subject) => (!self.has_container()).then_some(subject),
        }
    }

    pub fn has_container(&self) -> bool {
        self.ops.iter().any(Operator::is_container)
    }

    /// The same memory with another content.
    pub fn holding(&self, content: Content) -> Ty {
        match &self.leaf {
            Leaf::Cell(ty, _) => Ty::cell(ty, content).wrapped_in(&self.ops),
            _ => self.clone(),
        }
    }

    /// The condition under which some operator's scalar is zero.
    pub fn is_zero(&self) -> Term {
        Term::any(self.ops.iter().map(|op| op.scalar.is_zero()))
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

    /// Substitutes in the leaf, which is all that follows an `Each`.
    pub fn substitute(&self, subst: &Subst) -> Ty {
        let leaf = match &self.leaf {
            Leaf::Refines(ty, subject) => Leaf::Refines(subst.rtype(ty), subst.term(subject)),
            other => other.clone(),
        };
        Ty { ops: self.ops.clone(), leaf }
    }

    /// The type with each of its terms changed.
    pub fn map_terms(&self, change: &dyn Fn(&Term) -> Term) -> Ty {
        fn in_rtype(ty: &RType, change: &dyn Fn(&Term) -> Term) -> RType {
            match ty {
                RType::Named { id, types, arguments } => RType::Named {
                    id: *id,
                    types: types.iter().map(|ty| in_rtype(ty, change)).collect(),
                    arguments: arguments.iter().map(change).collect(),
                },
                RType::Record(fields) => {
                    RType::Record(fields.iter().map(|(id, ty)| (*id, in_rtype(ty, change))).collect())
                }
                RType::Val(_) | RType::Param(_) => ty.clone(),
            }
        }
        let leaf = match &self.leaf {
            Leaf::Cell(cell, Content::Refined(ty)) => {
                Leaf::Cell(cell.clone(), Content::Refined(in_rtype(ty, change)))
            }
            Leaf::Cell(..) => self.leaf.clone(),
            Leaf::Freeable(pointer) => Leaf::Freeable(change(pointer)),
            Leaf::Refines(ty, subject) => Leaf::Refines(in_rtype(ty, change), change(subject)),
        };
        Ty { ops: self.ops.iter().map(|op| op.with_scalar(op.scalar.map_terms(change))).collect(), leaf }
    }

    /// Every term in the type.
    pub fn terms(&self) -> Vec<&Term> {
        fn of_rtype<'a>(ty: &'a RType, found: &mut Vec<&'a Term>) {
            match ty {
                RType::Named { types, arguments, .. } => {
                    found.extend(arguments);
                    types.iter().for_each(|ty| of_rtype(ty, found));
                }
                RType::Record(fields) => fields.iter().for_each(|(_, ty)| of_rtype(ty, found)),
                RType::Val(_) | RType::Param(_) => {}
            }
        }
        let mut found: Vec<_> = self.ops.iter().flat_map(|op| op.scalar.terms()).collect();
        match &self.leaf {
            Leaf::Cell(_, Content::Refined(ty)) => of_rtype(ty, &mut found),
            Leaf::Cell(..) => {}
            Leaf::Freeable(pointer) => found.push(pointer),
            Leaf::Refines(ty, subject) => {
                found.push(subject);
                of_rtype(ty, &mut found);
            }
        }
        found
    }
}

impl Leaf {
    /// A struct is the `∗` of its fields (§10.1). These are the ones that the leaf owns, in order.
    pub fn fields(&self, records: &Records) -> Option<Vec<FieldId>> {
        match self {
            Leaf::Cell(_, Content::Refined(RType::Record(fields))) => {
                Some(fields.iter().map(|(id, _)| *id).collect())
            }
            Leaf::Cell(ty @ CType::Record(record), Content::Any | Content::Value)
                if !records[*record].is_union =>
            {
                // The padding comes with the fields, so a struct that is all padding would be had for nothing.
                let has_size = |ty| records.size(ty).is_some_and(|size| size > 0);
                let is_all_padding =
                    has_size(ty) && !records[*record].fields.iter().any(|field| has_size(&field.ty));
                (!is_all_padding).then(|| records.fields(*record).map(|(id, _)| id).collect())
            }
            _ => None,
        }
    }

    /// The type of one of [`Leaf::fields`], which is at `position` among them.
    pub fn component(&self, position: usize, field: FieldId, records: &Records) -> Ty {
        let content = match self {
            Leaf::Cell(_, Content::Refined(RType::Record(fields))) => {
                Content::refined(fields[position].1.clone())
            }
            Leaf::Cell(_, Content::Value) => Content::Value,
            _ => Content::Any,
        };
        Ty::cell(&records.field(field).ty, content).under(Operator::field(field))
    }

    /// The abstraction of a component, from the whole's.
    pub fn project(&self, position: usize, component: &Ty, whole: &Term, unit: &Unit) -> Term {
        if self.is_any() { Atom::any(component.clone(), unit).value } else { whole.field(position as u32) }
    }

    /// The abstraction of the whole, from all its components'.
    pub fn assemble(&self, components: Vec<Term>, unit: &Unit) -> Term {
        if self.is_any() {
            Term::unit()
        } else {
            Term::app(Op::Record, components, Ty::from(self.clone()).sort(unit))
        }
    }

    /// Whether a place with this leaf surely owns some memory. One with no bytes is had for nothing.
    pub fn has_bytes(&self, records: &Records) -> bool {
        let component = |(position, field)| {
            let ty = self.component(position, field, records);
            !ty.is_zero().is_true() && ty.leaf.has_bytes(records)
        };
        match (self, self.fields(records)) {
            (_, Some(fields)) => fields.into_iter().enumerate().any(component),
            // A type parameter may stand for a record type with any one of the fields, at any depth.
            (Leaf::Cell(CType::Record(id), content @ Content::Refined(RType::Param(_))), _)
                if !records[*id].is_union =>
            {
                let has_bytes = |ty: &CType| Leaf::Cell(ty.clone(), content.clone()).has_bytes(records);
                !records[*id].fields.is_empty()
                    && records[*id].fields.iter().all(|field| has_bytes(&field.ty))
            }
            (Leaf::Cell(CType::Array(element, length), _), _) => {
                length.is_some_and(|length| length > 0)
                    && Leaf::Cell((**element).clone(), Content::Any).has_bytes(records)
            }
            (Leaf::Cell(ty @ CType::Record(id), Content::Refined(_)), _) if !records[*id].is_union => {
                Leaf::Cell(ty.clone(), Content::Any).has_bytes(records)
            }
            (Leaf::Cell(ty, _), _) => records.size(ty).is_some_and(|size| size > 0),
            (Leaf::Freeable(_) | Leaf::Refines(..), _) => false,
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
