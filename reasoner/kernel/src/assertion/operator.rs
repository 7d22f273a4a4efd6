//! The operators that types are made of, and their scalars.
//!
//! | family | scalar | `F(T)` is |
//! | --- | --- | --- |
//! | `Share` | fraction | `T` with every share multiplied by the fraction |
//! | `Ref` | address | `T` in the array of objects at the address |
//! | `Index` | index | `T` at that element |
//! | `Path` | field path | `T` at that field, in a struct or a union member that is there |
//! | `Slice` | interval | the `∗` of `T` at each of those elements |
//! | `Each` | interval or set | the `∗` of `T` for each point |

use sepal_specs::Kind;

use crate::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Family {
    Share,
    /// An `Index` or `Slice` follows.
    Ref(CType),
    Index,
    Path,
    Slice,
    /// The variable stands for the point, in the leaf.
    Each(Var),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    /// An address or an index.
    Point(Term),
    Path(Vec<FieldId>),
    /// Above zero.
    Fraction(Term),
    /// Half open, with its ends in order. The abstraction is a sequence of its length.
    Interval(Term, Term),
    /// The abstraction is a map with this domain.
    Set(Term),
    /// From the start of a segment to its end. Only the search has these, for users' types.
    Arrow(Vec<Term>, Vec<Term>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Operator {
    pub family: Family,
    pub scalar: Scalar,
}

/// An arbitrary one of a container's elements.
pub struct Element {
    /// Its key in the container's abstraction.
    pub key: Var,
    pub keys: Domain,
    /// Its point in the operator's scalar.
    pub point: Term,
}

impl Element {
    /// The element's abstraction, from the container's.
    pub fn of(&self, whole: &Term) -> Term {
        let is_from_zero = !matches!(&self.keys, Domain::Range(low, _) if *low != Term::int(0));
        match whole.kind() {
            Kind::Bind(it) if it.binder == Binder::Collect && it.domain == self.keys && is_from_zero => {
                it.body.with(&it.var, &self.key.term())
            }
            _ => whole.at(&self.key.term()),
        }
    }

    /// The container's abstraction, from the element's as a term over the key.
    pub fn collect(&self, element: Term) -> Term {
        Term::bind(Binder::Collect, self.key.clone(), self.keys.clone(), element)
    }

    pub fn for_all(&self, fact: Term) -> Term {
        Term::bind(Binder::Forall, self.key.clone(), self.keys.clone(), fact)
    }
}

impl Operator {
    pub fn share(fraction: Term) -> Operator {
        Operator { family: Family::Share, scalar: Scalar::Fraction(fraction) }
    }

    pub fn reference(address: Term, pointee: CType) -> Operator {
        Operator { family: Family::Ref(pointee), scalar: Scalar::Point(address) }
    }

    pub fn index(index: Term) -> Operator {
        Operator { family: Family::Index, scalar: Scalar::Point(index) }
    }

    pub fn field(field: FieldId) -> Operator {
        Operator { family: Family::Path, scalar: Scalar::Path(vec![field]) }
    }

    pub fn slice(low: Term, high: Term) -> Operator {
        Operator { family: Family::Slice, scalar: Scalar::Interval(low, high) }
    }

    pub fn with_scalar(&self, scalar: Scalar) -> Operator {
        Operator { family: self.family.clone(), scalar }
    }

    /// Whether the abstraction has an element for each point of the scalar, not just one.
    pub fn is_container(&self) -> bool {
        matches!(self.family, Family::Slice | Family::Each(_))
    }

    /// The variable of an `Each`.
    pub(crate) fn point(&self) -> Option<&Var> {
        if let Family::Each(point) = &self.family { Some(point) } else { None }
    }

    /// The first index that an `Index` or a `Slice` has, and the one after its last.
    pub(crate) fn indices(&self) -> Option<(&Term, Term)> {
        match (&self.family, &self.scalar) {
            (Family::Index, Scalar::Point(index)) => Some((index, index.plus(&Term::int(1)))),
            (Family::Slice, Scalar::Interval(low, high)) => Some((low, high.clone())),
            _ => None,
        }
    }

    /// Whether it leads to a bit-field, which has no bytes of its own.
    pub(crate) fn is_bit_field(&self, records: &Records) -> bool {
        matches!(&self.scalar, Scalar::Path(path) if path.iter().any(|id| records.field(*id).bits.is_some()))
    }

    /// Whether it acts on `inner` at all. What a stored value owns is not inside the place.
    pub fn reaches(&self, inner: &Ty) -> bool {
        matches!(self.family, Family::Share | Family::Each(_)) || matches!(inner.leaf, Leaf::Cell(..))
    }

    /// The sort of `F(T)`'s abstraction, from that of `T`'s.
    pub fn sort(&self, inner: Sort) -> Sort {
        match (&self.family, &self.scalar) {
            (Family::Each(point), Scalar::Set(_)) => Sort::Map(point.sort.clone().into(), inner.into()),
            (_, Scalar::Interval(..)) => inner.seq(),
            _ => inner,
        }
    }

    /// Absent if the abstraction is the one element's.
    pub fn element(&self, fresh: impl FnOnce(Sort) -> Var) -> Option<Element> {
        match (&self.family, &self.scalar) {
            (_, Scalar::Interval(low, high)) => {
                let (key, keys) = (fresh(Sort::Int), Domain::Range(Term::int(0), high.minus(low)));
                Some(Element { point: low.plus(&key.term()), keys, key })
            }
            (Family::Each(point), Scalar::Set(set)) => {
                let key = fresh(point.sort.clone());
                Some(Element { point: key.term(), keys: Domain::Set(set.clone()), key })
            }
            _ => None,
        }
    }

    /// The type of the element at `point`, as seen from inside the operator.
    pub fn inner_at(&self, inner: &Ty, point: &Term) -> Ty {
        let Some(var) = self.point() else { return inner.clone() };
        let subst = Subst::single(var, point);
        Ty { ops: inner.ops.clone(), ..inner.map_terms(&|term| subst.term(term)) }
    }

    /// The container's element at `point`, as seen from outside.
    pub fn eliminate(&self, inner: &Ty, point: &Term) -> Ty {
        match self.family {
            Family::Slice => inner.clone().under(Operator::index(point.clone())),
            _ => self.inner_at(inner, point),
        }
    }
}

impl Scalar {
    pub fn whole_share() -> Scalar {
        Scalar::Fraction(Term::number(1, &Sort::Rat))
    }

    /// How many points an interval has.
    pub(crate) fn length(&self) -> Option<Term> {
        if let Scalar::Interval(low, high) = self { Some(high.minus(low)) } else { None }
    }

    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Scalar::Point(term) | Scalar::Fraction(term) | Scalar::Set(term) => vec![term],
            Scalar::Path(_) => vec![],
            Scalar::Interval(low, high) => vec![low, high],
            Scalar::Arrow(tail, head) => tail.iter().chain(head).collect(),
        }
    }

    pub fn map_terms(&self, change: &dyn Fn(&Term) -> Term) -> Scalar {
        let all = |terms: &[Term]| terms.iter().map(change).collect();
        match self {
            Scalar::Point(term) => Scalar::Point(change(term)),
            Scalar::Fraction(term) => Scalar::Fraction(change(term)),
            Scalar::Set(term) => Scalar::Set(change(term)),
            Scalar::Path(_) => self.clone(),
            Scalar::Interval(low, high) => Scalar::Interval(change(low), change(high)),
            Scalar::Arrow(tail, head) => Scalar::Arrow(all(tail), all(head)),
        }
    }

    /// The condition under which it has no points.
    pub fn is_zero(&self) -> Term {
        match self {
            Scalar::Interval(low, high) => low.equals(high),
            Scalar::Set(set) => set.equals(&Scalar::zero_value(set.sort())),
            _ => Term::bool(false),
        }
    }

    /// The empty collection of a sort.
    pub fn zero_value(sort: &Sort) -> Term {
        match sort {
            Sort::Seq(element) => Term::seq(vec![], (**element).clone()),
            _ => Term::app(Op::Empty, vec![], sort.clone()),
        }
    }

    /// The scalar of the same kind that has just `point`.
    pub fn unit_at(&self, point: &Term) -> Scalar {
        let (point, one) = (point.clone(), Term::int(1));
        let Scalar::Set(set) = self else { return Scalar::Interval(point.clone(), point.plus(&one)) };
        Scalar::Set(Term::app(Op::Insert, vec![Scalar::zero_value(set.sort()), point], set.sort().clone()))
    }

    /// The one point of a scalar that evidently has no other.
    pub fn evident_unit(&self) -> Option<Term> {
        let point = match self {
            Scalar::Interval(low, _) => low,
            Scalar::Set(set) => set.as_app().filter(|(op, _)| **op == Op::Insert)?.1.get(1)?,
            _ => return None,
        };
        self.equals(&self.unit_at(point)).is_true().then(|| point.clone())
    }

    /// The abstraction at a scalar with one point, from its element's.
    pub fn wrap(&self, point: &Term, element: &Term) -> Term {
        let Scalar::Set(_) = self else { return element.singleton() };
        Scalar::zero_value(&Sort::Map(point.sort().clone().into(), element.sort().clone().into()))
            .updated(point, element)
    }

    /// The element of the abstraction `whole` at one of the scalar's points.
    pub fn element(&self, point: &Term, whole: &Term) -> Term {
        if let Scalar::Interval(low, _) = self { whole.at_within(&point.minus(low)) } else { whole.at(point) }
    }

    pub fn contains(&self, point: &Term) -> Term {
        match self {
            Scalar::Interval(low, high) => Domain::Range(low.clone(), high.clone()).contains(point),
            Scalar::Set(set) => point.member_of(set),
            _ => Term::bool(false),
        }
    }

    pub fn equals(&self, other: &Scalar) -> Term {
        match (self, other) {
            (Scalar::Path(a), Scalar::Path(b)) => Term::bool(a == b),
            _ if std::mem::discriminant(self) != std::mem::discriminant(other) => Term::bool(false),
            _ => super::ty::all_equal(&self.terms(), &other.terms()),
        }
    }

    /// Paths are concatenated, and fractions multiplied.
    pub fn times(&self, other: &Scalar) -> Option<Scalar> {
        match (self, other) {
            (Scalar::Path(a), Scalar::Path(b)) => Some(Scalar::Path([&a[..], b].concat())),
            (Scalar::Fraction(a), Scalar::Fraction(b)) => Some(Scalar::Fraction(a.times(b))),
            _ => None,
        }
    }

    /// The abstraction at a part of this scalar, from that at the whole.
    pub fn restrict(&self, whole: &Term, part: &Scalar, key: impl FnOnce(Sort) -> Var) -> Term {
        if self == part {
            return whole.clone();
        } else if let Some(point) = part.evident_unit() {
            return part.wrap(&point, &self.element(&point, whole));
        }
        match (self, part, whole.sort()) {
            (Scalar::Interval(start, _), Scalar::Interval(low, high), _) => {
                whole.slice(&low.minus(start), &high.minus(start))
            }
            (_, Scalar::Set(keys), Sort::Map(sort, _)) => {
                let key = key((**sort).clone());
                Term::bind(Binder::Collect, key.clone(), Domain::Set(keys.clone()), whole.at(&key.term()))
            }
            _ => whole.clone(),
        }
    }

    /// The abstraction at a sum of two scalars, from theirs.
    pub fn join(&self, left: &Term, right: &Term) -> Term {
        match self {
            Scalar::Fraction(_) => left.clone(),
            Scalar::Set(_) => Term::app(Op::Union, vec![left.clone(), right.clone()], left.sort().clone()),
            _ => left.concat(right),
        }
    }
}
