//! Atoms, and how annotations become atoms. `docs/kernel.md` gives their meaning.

mod address;
mod annotation;
mod claim;
mod formed;
mod operator;
mod ty;

pub use address::{Extent, LARGEST_OBJECT, Location, MALLOC_ALIGNMENT, Position, is_object, positions};
pub use annotation::Resource;
pub(crate) use claim::{Claim, Shape, claims};
pub use operator::{Element, Family, Operator, Scalar};
pub use sepal_specs::survey::{as_pure, spare_param, unshare};
pub use ty::{Atom, Content, Leaf, Ty};
