//! The rules that the search may call. Each replaces a goal by goals that follow from it, or refuses.

mod apart;
mod conjuncts;
mod focus;
mod functor;
mod logic;
mod observe;
mod spelling;
mod storage;
mod structure;
mod theorem;
mod types;
mod under;

pub(crate) use apart::Region;
pub use conjuncts::Witness;
pub(crate) use conjuncts::{Found, Manner};
pub use functor::{Functor, Mapping, Slot as TypeSlot};
pub use observe::Invariants;
pub use spelling::Evidence;
pub use structure::{Law, is_empty};
pub use theorem::{Statement, Theorem};
