//! The logic as data: sorts, terms, refinement types, assertions and contracts.
//!
//! Internal to Sepal: nothing here is a stable interface.

mod assertion;
pub mod c_values;
mod call_graph;
mod choice;
mod display;
pub mod eval;
mod fingerprint;
mod items;
pub mod library;
mod sort;
mod subst;
pub mod survey;
mod term;
pub mod work;

pub use assertion::{Assertion, Atom, Conjunct, Content, Place, RType, Step};
pub use call_graph::CallGraph;
pub use choice::Choice;
pub use fingerprint::{Calls, Dependencies, Difference, Entity, Fingerprint};
pub use items::*;
pub use sort::{DatatypeId, ParamId, Sort};
pub use subst::Subst;
pub use term::{Binder, Binding, ConstructorId, Domain, Kind, Linear, Op, Term, Var, VarId};
