//! The library functions that work on memory of any type. Their contracts in `libc.h` speak of bytes;
//! a call by name uses the rules here instead, which keep types and values.

mod copy;
mod fill;
mod realloc;
mod run;

use sepal_memmodel::ir::{Expr, FunctionId};
use sepal_memmodel::source::Span;
use sepal_specs::Term;

use super::{Checked, Executor};
use crate::state::{Paths, State};
use crate::verifier::has_builtin_contract;

/// A call of a library function, once its arguments have values.
pub(super) struct LibraryCall<'c> {
    pub id: FunctionId,
    pub name: &'c str,
    pub arguments: &'c [Expr],
    pub values: &'c [Term],
    pub span: Span,
}

impl Executor<'_> {
    /// Calls a function by its rule if it has one, and otherwise by its contract.
    pub(super) fn call_by_name(&mut self, state: State, call: &LibraryCall) -> Checked<Paths<Term>> {
        match if has_builtin_contract(self.logic.unit, call.id) { call.name } else { "" } {
            "realloc" => self.realloc(state, call),
            "memcpy" | "memmove" => self.copy(state, call),
            "memset" => self.memset(state, call),
            "memcmp" => self.memcmp(state, call),
            _ => self.call_function(state, call.id, call.values, call.span),
        }
    }
}
