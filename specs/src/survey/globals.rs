//! What the initialisers of globals lead to.

use std::collections::BTreeSet;

use sepal_memmodel::ctype::CType;
use sepal_memmodel::ir::{Expr, ExprKind, FunctionId, GlobalId};
use sepal_memmodel::source::Origin;
use sepal_memmodel::survey::global_of;
use sepal_memmodel::walk::Node;

use crate::Unit;

/// These globals, and those that their initialisers point to.
pub fn reachable_globals(unit: &Unit, mut found: BTreeSet<GlobalId>) -> BTreeSet<GlobalId> {
    let mut pending: Vec<_> = found.iter().copied().collect();
    while let Some(global) = pending.pop() {
        if let Some(initial) = &unit.program.globals[global].initial {
            Node::Expr(initial)
                .walk(&mut |node| pending.extend(global_of(node).filter(|other| found.insert(*other))));
        }
    }
    found
}

/// Each function that converts to a callback type, in the initialisers that these globals lead to.
pub fn conversions_behind(unit: &Unit, globals: BTreeSet<GlobalId>) -> Vec<(FunctionId, &Expr)> {
    let mut found = Vec::new();
    for initial in reachable_globals(unit, globals)
        .into_iter()
        .filter_map(|id| unit.program.globals[id].initial.as_ref())
    {
        Node::Expr(initial).walk(&mut |node| {
            if let Node::Expr(expr @ Expr { kind: ExprKind::FunctionAddress(id), ty, .. }) = node
                && matches!(ty.pointee(), Some(CType::Function(signature)) if signature.callback.is_some())
            {
                found.push((*id, expr));
            }
        });
    }
    found
}

/// `stdout` and `stderr`, which can always be read, and stay open.
pub fn is_output_stream(unit: &Unit, id: GlobalId) -> bool {
    let global = &unit.program.globals[id];
    matches!(&*global.name, "stdout" | "stderr")
        && global.initial.is_none()
        && unit.sources[global.span.file].origin == Origin::System
}
