//! The library functions whose needs no contract can state: they depend on the types of the arguments, or
//! on a format. A call by name uses the rules here; the contracts in `libc.h` serve for calls through pointers.

mod copy;
mod fill;
mod print;
mod realloc;
mod run;

use super::*;
use run::Run;

/// A call of a library function, once its arguments have values.
pub(super) struct Call<'c, 'u> {
    pub id: FunctionId,
    pub name: &'u str,
    pub arguments: &'c [Expr],
    pub values: &'c [Term],
    pub span: Span,
}

impl<'u> Call<'_, 'u> {
    fn needs(&self, need: LibraryNeed) -> Duty<'u> {
        let may_wrap = matches!(self.values.last().and_then(Term::as_app), Some((Op::Wrap(_), _)));
        let size = self.arguments.last().filter(|_| may_wrap);
        (Check::Library(self.name, need, size.map(|size| size.span)), self.span)
    }
}

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    /// Calls a function by its rule if it has one, and otherwise by its contract.
    pub fn call_by_name(&mut self, goal: Goal, call: &Call<'_, 'u>) -> Values<'u, S> {
        match if self.unit().has_builtin_contract(call.id) { call.name } else { "" } {
            "realloc" => self.realloc(goal, call),
            "memcpy" | "memmove" => self.copy(goal, call),
            "memset" => self.memset(goal, call),
            "memcmp" => self.memcmp(goal, call),
            "printf" => self.print(goal, call, [None, Some(0)]),
            "fprintf" => self.print(goal, call, [Some(0), Some(1)]),
            "snprintf" => self.print(goal, call, [None, Some(2)]),
            "fputs" | "fputc" | "putc" => self.print(goal, call, [Some(1), None]),
            "fflush" => self.print(goal, call, [Some(0), None]),
            _ => self.call_function(goal, call.id, call.values, call.span),
        }
    }
}
