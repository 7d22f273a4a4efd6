//! Questions about the form of a type.

use sepal_kernel::{Content, Leaf, Operator, Scalar, Ty};
use sepal_specs::{RType, Term};

pub trait TyExt {
    /// How many type operators it is written with, its leaf included.
    fn size(&self) -> usize;

    /// Whether the two differ in their shares at most.
    fn is_share_of(&self, other: &Ty) -> bool;

    /// Whether the two part ways at different fields, or at different constant indices.
    fn is_evidently_apart(&self, other: &Ty) -> bool;

    /// The pointer that the type is about: its root, or else its subject.
    fn anchor(&self) -> Option<&Term>;

    /// The outermost container, and how many operators stand outside it.
    fn container(&self) -> Option<(usize, &Operator)>;
}

impl TyExt for Ty {
    fn size(&self) -> usize {
        fn size(ty: &RType) -> usize {
            1 + ty.children().into_iter().map(size).sum::<usize>()
        }
        match &self.leaf {
            Leaf::Cell(_, Content::Refined(ty)) | Leaf::Refines(ty, _) => self.ops.len() + size(ty),
            Leaf::Cell(..) | Leaf::Freeable(_) => self.ops.len() + 1,
        }
    }

    fn is_share_of(&self, other: &Ty) -> bool {
        self.spine() == other.spine() && self.leaf == other.leaf
    }

    fn is_evidently_apart(&self, other: &Ty) -> bool {
        let mut pairs = self.spine().iter().zip(other.spine()).take_while(|(op, _)| !op.is_container());
        pairs.find(|(a, b)| a != b).is_some_and(|(a, b)| match (&a.scalar, &b.scalar) {
            (Scalar::Path(a), Scalar::Path(b)) => a.iter().zip(b).any(|(a, b)| a != b),
            (Scalar::Point(i), Scalar::Point(j)) => {
                a.family == b.family && i.as_int().is_some() && j.as_int().is_some()
            }
            _ => false,
        })
    }

    fn anchor(&self) -> Option<&Term> {
        match &self.leaf {
            Leaf::Cell(..) => self.root().map(|(root, _)| root),
            Leaf::Refines(_, subject) | Leaf::Freeable(subject) => (!self.has_container()).then_some(subject),
        }
    }

    fn container(&self) -> Option<(usize, &Operator)> {
        self.ops.iter().enumerate().find(|(_, op)| op.is_container())
    }
}
