//! The attributes that let the compiler rely on something. Each is proved where it could be broken.

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::ir::{
    Callee, Definition, Expr, ExprKind, Function, FunctionId, GlobalKind, Place, PlaceKind, Promise, Stmt,
    StmtKind,
};
use sepal_memmodel::source::Span;
use sepal_specs::{Contract, Subst, Term};

use super::survey::{Node, changes_memory, unsupported, walk_block};
use super::variables::root_of;
use super::{Checked, Executor};
use crate::context::Cause;
use crate::entail::is_spatial;
use crate::state::{Access, State};
use crate::verifier::has_builtin_contract;

/// That no `nonnull` argument is `NULL`.
pub(crate) fn has_arguments(function: &Function, arguments: &[Term]) -> Term {
    Term::all(function.promises.iter().filter_map(|promise| match promise {
        Promise::NonNull(position) => Some(arguments.get(*position)?.differs(&Term::null())),
        _ => None,
    }))
}

/// What the function's attributes say of a call that returns this.
pub(super) fn has_result(function: &Function, result: &Term) -> Term {
    Term::all(function.promises.iter().filter_map(|promise| match promise {
        Promise::ReturnsNonNull => Some(result.differs(&Term::null())),
        Promise::NoReturn => Some(Term::bool(false)),
        _ => None,
    }))
}

impl Executor<'_> {
    pub(super) fn check_arguments(
        &mut self,
        state: State,
        id: FunctionId,
        arguments: &[Term],
        span: Span,
    ) -> Checked<State> {
        let function = &self.logic.unit.program.functions[id];
        self.require(state, &has_arguments(function, arguments), Code::Precondition, span, || {
            format!("`{}` is declared `nonnull`, but may be given `NULL`", function.name)
        })
    }

    pub(super) fn check_result(
        &mut self,
        state: State,
        id: FunctionId,
        result: &Term,
        span: Span,
    ) -> Checked<State> {
        let function = &self.logic.unit.program.functions[id];
        self.require(state, &has_result(function, result), Code::Postcondition, span, || {
            format!("`{}` is declared `returns_nonnull`, but may return `NULL`", function.name)
        })
    }

    /// Refuses the user's version of a library function if the library's, where both can be called, may
    /// break its contract: the compiler is free to use either.
    pub(crate) fn disagreement(&mut self, own: FunctionId, library: FunctionId) -> Option<Diagnostic> {
        let unit = self.logic.unit;
        let (function, empty) = (&unit.program.functions[own], Contract::empty(self.logic.span));
        let [ours, theirs] = [own, library].map(|id| unit.specs.contracts.get(&id).unwrap_or(&empty));
        let (mut state, mut names) = (State::default(), Subst::default());
        let parameters = function.signature.parameters.iter();
        let arguments: Vec<_> = parameters.map(|ty| self.arbitrary(&mut state, "argument", ty)).collect();
        names.bind_all(&ours.parameters, &arguments);
        names.bind_all(&theirs.parameters, &arguments);
        state.assume(has_arguments(function, &arguments));
        // Memory that both ask for would be there twice.
        let has_memory = ours.pre.iter().any(|clause| is_spatial(&clause.assertion));
        let conditions = theirs.pre.iter().filter(|clause| !(has_memory && is_spatial(&clause.assertion)));
        let both: Vec<_> = ours.pre.iter().chain(conditions).cloned().collect();
        let mut entered = self.logic.produce_clauses(state, names, &both, Access::LENT).into_iter();
        let differs = entered.any(|(state, names)| {
            let paths = self.call_function(state, library, &arguments, function.span).unwrap_or_default();
            paths.into_iter().any(|(state, result)| {
                let concluded = self.logic.conclude(state, names.clone(), ours, Some(&result), &|_, _| false);
                concluded.is_err_and(|failure| !matches!(failure.cause, Cause::Leak(_)))
            })
        });
        differs.then(|| {
            unsupported(
                function.span,
                &format!("a version of `{}` that may differ from the C library's", function.name),
            )
            .note("gcc may replace a call of it by its own version, which is not shown to meet this contract")
            .help("give the function another name")
        })
    }

    /// The first thing in a `pure` or `const` function, or in those inlined into it, that may make it neither.
    pub(super) fn impurity(&self, id: FunctionId) -> Option<Diagnostic> {
        let functions = &self.logic.unit.program.functions;
        let promise = functions[id].purity()?;
        let refusal =
            |span, what| unsupported(span, &format!("{what} in a `{}` function", promise.attribute()));
        let mut found = None;
        for part in [id].into_iter().chain(self.inlined_into(id)) {
            let Definition::Body(body) = &functions[part].definition else { continue };
            walk_block(&body.block, &mut |node| {
                if let (None, Node::Expr(expr)) = (&found, node) {
                    found = self.breach(expr, promise).map(|what| refusal(expr.span, what));
                }
                if let (None, Some((span, what))) = (&found, self.may_not_end(node, id)) {
                    found = Some(refusal(span, what).help(
                        "add `decreases`: the compiler drops an unused call, even one that would not return",
                    ));
                }
            });
        }
        found
    }

    /// A loop of the function `id`, or a call that may come back to it, that has no measure.
    fn may_not_end(&self, node: Node, id: FunctionId) -> Option<(Span, &'static str)> {
        let (unit, calls) = (self.logic.unit, &self.logic.shared.calls);
        match node {
            Node::Stmt(Stmt { kind: StmtKind::Loop(repeat), span }) => {
                let has_measure = repeat.spec.is_some_and(|spec| unit.specs.loops[spec].decreases.is_some());
                (!has_measure).then_some((*span, "a loop with no `decreases`"))
            }
            // A cycle through an inlined function has another member, which answers for it.
            Node::Expr(Expr { kind: ExprKind::Call(Callee::Direct(callee), _), span, .. })
                if !calls.is_inlined(unit, id) =>
            {
                let has_measure = unit.specs.contracts.get(&id).is_some_and(|it| it.decreases.is_some());
                (!has_measure && calls.may_return_to(Some(*callee), id))
                    .then_some((*span, "a call that may recur with no `decreases`"))
            }
            _ => None,
        }
    }

    fn breach(&self, expr: &Expr, promise: Promise) -> Option<&'static str> {
        let is_local =
            |place: &Place| matches!(root_of(place).kind, PlaceKind::Local(_) | PlaceKind::Literal(..));
        let is_constant = |place: &Place| {
            matches!(root_of(place).kind, PlaceKind::Global(id)
                if self.logic.unit.program.globals[id].kind != GlobalKind::Mutable)
        };
        match &expr.kind {
            ExprKind::Store(place, _) | ExprKind::Update { place, .. } if !is_local(place) => {
                Some("a write to anything but a local")
            }
            ExprKind::Load(place) if promise == Promise::Const && !is_local(place) && !is_constant(place) => {
                Some("a read of memory")
            }
            ExprKind::Call(Callee::Direct(callee), _) if self.keeps(*callee, promise) => None,
            ExprKind::Call(..) => Some("a call of a function without that attribute"),
            _ => None,
        }
    }

    /// Whether a function with the promise may call this one.
    fn keeps(&self, id: FunctionId, promise: Promise) -> bool {
        let unit = self.logic.unit;
        let function = &unit.program.functions[id];
        let Some(contract) = unit.specs.contracts.get(&id).filter(|_| has_builtin_contract(unit, id)) else {
            return [promise, Promise::Const].iter().any(|it| function.promises.contains(it))
                || self.logic.shared.calls.is_inlined(unit, id);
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
