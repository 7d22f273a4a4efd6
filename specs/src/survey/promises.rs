//! What the attributes that let the compiler rely on something say, and what may break `pure` or `const`.

use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::{
    Callee, Definition, Expr, ExprKind, Function, FunctionId, GlobalKind, Place, PlaceKind, Promise, Stmt,
    StmtKind,
};
use sepal_memmodel::source::Span;
use sepal_memmodel::survey::{root_of, unsupported};
use sepal_memmodel::walk::{Node, walk_block};

use super::{changes_memory, is_spatial};
use crate::{CallGraph, Term, Unit};

/// That no `nonnull` argument is `NULL`.
pub fn has_arguments(function: &Function, arguments: &[Term]) -> Term {
    Term::all(function.promises.iter().filter_map(|promise| match promise {
        Promise::NonNull(position) => Some(arguments.get(*position)?.differs(&Term::null())),
        _ => None,
    }))
}

/// What the function's attributes say of a call that returns this.
pub fn has_result(function: &Function, result: &Term) -> Term {
    Term::all(function.promises.iter().filter_map(|promise| match promise {
        Promise::ReturnsNonNull => Some(result.differs(&Term::null())),
        Promise::NoReturn => Some(Term::bool(false)),
        _ => None,
    }))
}

impl CallGraph {
    /// The first thing in a `pure` or `const` function, or in those inlined into it, that may make it neither.
    pub(super) fn impurity(&self, unit: &Unit, id: FunctionId) -> Option<Diagnostic> {
        let functions = &unit.program.functions;
        let promise = functions[id].purity()?;
        let refusal =
            |span, what| unsupported(span, &format!("{what} in a `{}` function", promise.attribute()));
        let mut found = None;
        for part in [id].into_iter().chain(self.inlined_into(unit, id)) {
            let Definition::Body(body) = &functions[part].definition else { continue };
            walk_block(&body.block, &mut |node| {
                if let (None, Node::Expr(expr)) = (&found, node) {
                    found = self.breach(unit, expr, promise).map(|what| refusal(expr.span, what));
                }
                if let (None, Some((span, what))) = (&found, self.may_not_end(unit, node, id)) {
                    found = Some(refusal(span, what).help(
                        "add `decreases`: the compiler drops an unused call, even one that would not return",
                    ));
                }
            });
        }
        found
    }

    /// A loop of the function `id`, or a call that may come back to it, that has no measure.
    fn may_not_end(&self, unit: &Unit, node: Node, id: FunctionId) -> Option<(Span, &'static str)> {
        match node {
            Node::Stmt(Stmt { kind: StmtKind::Loop(repeat), span }) => {
                let has_measure = repeat.spec.is_some_and(|spec| unit.specs.loops[spec].decreases.is_some());
                (!has_measure).then_some((*span, "a loop with no `decreases`"))
            }
            // A cycle through an inlined function has another member, which answers for it.
            Node::Expr(Expr { kind: ExprKind::Call(Callee::Direct(callee), _), span, .. })
                if !self.is_inlined(unit, id) =>
            {
                let has_measure = unit.specs.contracts.get(&id).is_some_and(|it| it.decreases.is_some());
                (!has_measure && self.may_return_to(Some(*callee), id))
                    .then_some((*span, "a call that may recur with no `decreases`"))
            }
            _ => None,
        }
    }

    fn breach(&self, unit: &Unit, expr: &Expr, promise: Promise) -> Option<&'static str> {
        let is_local =
            |place: &Place| matches!(root_of(place).kind, PlaceKind::Local(_) | PlaceKind::Literal(..));
        let is_constant = |place: &Place| {
            matches!(root_of(place).kind, PlaceKind::Global(id)
                if unit.program.globals[id].kind != GlobalKind::Mutable)
        };
        match &expr.kind {
            ExprKind::Store(place, _) | ExprKind::Update { place, .. } if !is_local(place) => {
                Some("a write to anything but a local")
            }
            ExprKind::Load(place) if promise == Promise::Const && !is_local(place) && !is_constant(place) => {
                Some("a read of memory")
            }
            ExprKind::Call(Callee::Direct(callee), _) if self.keeps(unit, *callee, promise) => None,
            ExprKind::Call(..) => Some("a call of a function without that attribute"),
            _ => None,
        }
    }

    /// Whether a function with the promise may call this one.
    fn keeps(&self, unit: &Unit, id: FunctionId, promise: Promise) -> bool {
        let function = &unit.program.functions[id];
        let Some(contract) = unit.specs.contracts.get(&id).filter(|_| unit.has_builtin_contract(id)) else {
            return [promise, Promise::Const].iter().any(|it| function.promises.contains(it))
                || self.is_inlined(unit, id);
        };
        let reads = contract.pre.iter().any(|it| is_spatial(&it.assertion));
        has_no_effect(&function.name) && !(changes_memory(contract) || (reads && promise == Promise::Const))
    }
}

/// Whether a function with a built-in contract does nothing that the contract leaves out, such as printing.
fn has_no_effect(name: &str) -> bool {
    let families = ["str", "mem", "is", "to", "__builtin_"];
    matches!(name, "abs" | "labs" | "llabs" | "__assert_fail")
        || (families.iter().any(|family| name.starts_with(family)) && name != "__builtin_trap")
}
