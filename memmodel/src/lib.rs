//! C types and layout, the IR, and its meaning over (block, offset) memory.
//!
//! Internal to Sepal: nothing here is a stable interface.

pub mod ctype;
pub mod diagnostic;
pub mod interp;
pub mod ir;
pub mod operands;
pub mod path;
pub mod printf;
pub mod source;
pub mod survey;
mod table;
pub mod walk;

pub use table::{Handle, Table};
