//! Why a function can't be verified, or called, whatever the state.

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::ir::{Definition, FunctionId};
use sepal_memmodel::source::Span;
use sepal_memmodel::survey::{refusals, unsupported};

use crate::{CallGraph, Unit};

impl CallGraph {
    /// Why the function, or one inlined into it, can't be verified at all.
    pub fn refusals(&self, unit: &Unit, id: FunctionId) -> Vec<Diagnostic> {
        let functions = &unit.program.functions;
        let of = |id: FunctionId| match &functions[id].definition {
            Definition::Body(body) => {
                refusals(body, &unit.program.records).into_iter().chain(self.impurity(unit, id)).collect()
            }
            Definition::Refused(errors) => errors.clone(),
            Definition::External => Vec::new(),
        };
        let inlined = if self.is_inlined(unit, id) { Vec::new() } else { self.inlined_into(unit, id) };
        let refused = inlined.into_iter().filter(|callee| !of(*callee).is_empty()).map(|callee| {
            let (caller, callee) = (&functions[id], &functions[callee]);
            let message = format!(
                "`{}` can't be verified, because `{}` is inlined into it and is refused",
                caller.name, callee.name
            );
            Diagnostic::error(Code::Unsupported, caller.span, message)
                .label(callee.span, "a contract here would keep its body out of its callers")
        });
        of(id).into_iter().chain(refused).collect()
    }
}

impl Unit {
    /// Why the call at `span` has no contract to go by.
    pub fn refusal_of_call(&self, id: FunctionId, span: Span) -> Option<Diagnostic> {
        let name = &self.program.functions[id].name;
        Some(match &**name {
            _ if self.specs.broken_contracts.contains_key(&id) => {
                let message = format!("the contract of `{name}` has an error, so this call can't be checked");
                Diagnostic::error(Code::Type, span, message)
            }
            "main" => {
                let message = "`main` can't be called: it assumes that the globals have their initial values";
                Diagnostic::error(Code::Precondition, span, message)
            }
            _ if !self.is_library(id) || self.specs.contracts.contains_key(&id) => return None,
            // glibc's macro expands to this call.
            "__errno_location" => unsupported(span, "`errno`"),
            _ => unsupported(span, &format!("the library function `{name}`"))
                .note("a prototype with a contract makes it usable, as an assumption"),
        })
    }
}
