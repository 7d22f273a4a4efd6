//! The built-in predicate operators `F_n`, and each one's properties.
//!
//! All are functors and separating homomorphisms. SD, SA and S0 come with the scalar's algebra.
//!
//! | family | scalar | elements | identity (S1, S1′) |
//! | --- | --- | --- | --- |
//! | `Share` | fraction | one | `1`, which is nothing |
//! | `Ref` | address | one | |
//! | `Index` | index | one | |
//! | `Path` | field path | one | |
//! | `Slice` | interval | one for each index | `[i, i + 1)`, which is `Index(i)` |
//! | `Each` | interval or set | one for each point | one point, which is the body there |

use sepal_memmodel::ctype::{CType, FieldId};
use sepal_specs::{Binder, Domain, Sort, Subst, Term, Var};

use super::{Leaf, Scalar, Ty};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Family {
    Share,
    /// The array of these objects that the address points into. An `Index` or `Slice` follows.
    Ref(CType),
    Index,
    Path,
    Slice,
    /// The iterated `∗`. The variable stands for the point, in what follows.
    Each(Var),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Operator {
    pub family: Family,
    pub scalar: Scalar,
}

/// An arbitrary one of a container's elements: TF's domain and mapper.
pub(crate) struct Element {
    /// Its key in the container's abstraction.
    pub key: Var,
    pub keys: Domain,
    /// Its point in the operator's scalar.
    pub point: Term,
}

impl Element {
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

    /// Whether it acts on `inner` at all. What a stored value owns is not inside the place.
    pub fn reaches(&self, inner: &Ty) -> bool {
        matches!(self.family, Family::Share | Family::Each(_)) || matches!(inner.leaf, Leaf::Cell(..))
    }

    /// The sort of `F_n(T)`'s abstraction, from that of `T`'s.
    pub fn sort(&self, inner: Sort) -> Sort {
        match &self.scalar {
            Scalar::Set(set) => match set.sort() {
                Sort::Set(key) => Sort::Map(key.clone(), inner.into()),
                _ => inner,
            },
            Scalar::Interval(..) => inner.seq(),
            _ => inner,
        }
    }

    /// Absent if the abstraction is the one element's.
    pub fn element(&self, fresh: impl FnOnce(Sort) -> Var) -> Option<Element> {
        match &self.scalar {
            Scalar::Interval(low, high) => {
                let key = fresh(Sort::Int);
                Some(Element {
                    point: low.plus(&key.term()),
                    keys: Domain::Range(Term::int(0), high.minus(low)),
                    key,
                })
            }
            Scalar::Set(set) => {
                let Sort::Set(sort) = set.sort() else { return None };
                let key = fresh((**sort).clone());
                Some(Element { point: key.term(), keys: Domain::Set(set.clone()), key })
            }
            _ => None,
        }
    }

    /// The type of the element at `point`, as seen from inside the operator.
    pub fn inner_at(&self, inner: &Ty, point: &Term) -> Ty {
        match &self.family {
            Family::Each(var) => inner.substitute(&Subst::single(var, point)),
            _ => inner.clone(),
        }
    }

    /// S1 and S1′ left to right: what `F_ε(inner)` is, for the identity at `point`.
    pub fn eliminate(&self, inner: &Ty, point: &Term) -> Ty {
        match self.family {
            Family::Slice => inner.clone().under(Operator::index(point.clone())),
            _ => self.inner_at(inner, point),
        }
    }

    /// S1 and S1′ right to left: `ty` as `F_ε(..)` for this family, with the identity's point if the
    /// abstraction is wrapped there.
    pub fn introduce(&self, ty: &Ty) -> Option<(Ty, Option<Term>)> {
        match (&self.family, ty.split()) {
            (Family::Share, _) => Some((ty.clone().under(self.with_scalar(Scalar::whole_share())), None)),
            (
                Family::Slice,
                Some((Operator { family: Family::Index, scalar: Scalar::Point(index) }, inner)),
            ) => Some((inner.under(self.with_scalar(self.scalar.unit_at(index))), Some(index.clone()))),
            _ => None,
        }
    }
}
