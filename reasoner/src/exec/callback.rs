//! Calls through generic callbacks, and the callbacks in static initialisers.

use sepal_memmodel::ctype::CType;
use sepal_memmodel::diagnostic::Code;
use sepal_memmodel::ir::{Body, Expr, ExprKind, FunctionId, GlobalId, Stmt, StmtKind};
use sepal_specs::{
    self as specs, Callback, Clause, Conjunct, Contract, GhostKind, RType, Subst, Term, TypeId, Unit,
};

use super::call::Site;
use super::function::reachable_globals;
use super::survey::{Node, walk_block};
use super::{Checked, Executor};
use crate::algebra::{Leaf, Ty};
use crate::context::Cause;
use crate::entail::{for_paths, is_closed, named_function, refinements_in};
use crate::solver::Mode;
use crate::state::{Paths, State, parts};

impl Executor<'_> {
    /// The state must say which instance the pointer meets.
    pub(super) fn call_instance(
        &mut self,
        state: State,
        (callback, id): (&Callback, TypeId),
        pointer: &Term,
        arguments: &[Term],
        site: &Site,
    ) -> Checked<Paths<Term>> {
        let mut first_error = None;
        for ty in self.instances(&state, id, pointer) {
            let RType::Named { types, arguments: values, .. } = &ty else { continue };
            let names = self.logic.instance(id, types, values, pointer);
            let Ok(paths) = self.demand(state.clone(), &Ty::refines(ty, pointer.clone()), Mode::Peek) else {
                continue;
            };
            let called = for_paths(paths, |state, _| {
                self.call_contract(state, &callback.contract, names.clone(), arguments, site)
            });
            match called {
                Ok(paths) => return Ok(paths),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        if let Some(error) = first_error {
            return Err(error);
        }
        self.logic.fail_if_reachable(state, Cause::Unproved(Term::bool(false))).map_err(|failure| {
            let message = format!("no instance of `{}` is known for this function pointer", callback.name);
            let error = self.blame(&failure, Code::Precondition, site.span, message);
            Box::new(error.help(format!("add `requires _ :: {}<...>(pointer, ...)`", callback.name)))
        })
    }

    /// The instances that the state has of any pointer, those of this one first. For a named function,
    /// also the first that it can be shown to meet.
    fn instances(&mut self, state: &State, id: TypeId, pointer: &Term) -> Vec<RType> {
        let mut held = parts(&state.heap);
        if named_function(pointer).is_some() {
            let (contract, names) = self.any_instance(id, pointer);
            let inferred = self.logic.speculate(|logic| {
                logic
                    .entail(|logic| logic.consume_instance(state.clone(), &contract, names.clone(), &[], &[]))
            });
            held.extend(inferred.iter().flatten().flat_map(|(state, _)| parts(&state.heap)));
        }
        held.sort_by_key(
            |part| !matches!(&part.held.atom.ty.leaf, Leaf::Refines(_, subject) if subject == pointer),
        );
        let mut found = Vec::new();
        for part in held {
            if let Some(ty @ RType::Named { id: other, .. }) = self.logic.refinement_of(&part.held.atom.ty)
                && other == id
                && !found.contains(&ty)
            {
                found.push(ty);
            }
        }
        found
    }

    /// `requires _ :: callback<?T, ..>(pointer, ?x, ..)`
    fn any_instance(&self, id: TypeId, pointer: &Term) -> (Contract, Subst) {
        let definition = &self.logic.specs().types[id];
        let ty = RType::Named {
            id,
            types: definition.params.iter().copied().map(RType::Param).collect(),
            arguments: definition.parameters.iter().map(specs::Var::term).collect(),
        };
        let subject = definition.subject.term();
        let atom = specs::Atom::Refines { value: subject.clone(), ty, subject };
        let conjunct = Conjunct { binds: definition.parameters.clone(), atom, span: definition.span };
        let pre = vec![Clause { is_lent: false, assertion: vec![conjunct] }];
        let contract =
            Contract { params: definition.params.clone(), pre, ..Contract::empty(definition.span) };
        (contract, Subst::single(&definition.subject, pointer))
    }
}

impl<'a> Executor<'a> {
    /// The types in the function's own annotations and in the contracts that it calls, whose type arguments
    /// mean the same anywhere in its body.
    pub(super) fn types_in_sight(&self, id: FunctionId, contract: &'a Contract, body: &Body) -> Vec<RType> {
        let (unit, calls) = (self.logic.unit, &self.logic.shared.calls);
        let mut assertions = Vec::new();
        walk_block(&body.block, &mut |node| match node {
            Node::Stmt(Stmt { kind: StmtKind::Ghost(ghost), .. }) => {
                for ghost in &unit.specs.ghosts[*ghost].statements {
                    if let GhostKind::Assert(assertion) = &ghost.kind {
                        assertions.push(assertion);
                    }
                }
            }
            Node::Stmt(Stmt { kind: StmtKind::Loop(repeat), .. }) => {
                let clauses = repeat.spec.iter().flat_map(|spec| &unit.specs.loops[*spec].clauses);
                assertions.extend(clauses.map(|clause| &clause.assertion));
            }
            _ => {}
        });
        let callees = calls.reached(id, |id| calls.is_inlined(unit, id));
        for contract in
            [contract].into_iter().chain(callees.iter().filter_map(|id| unit.specs.contracts.get(id)))
        {
            assertions.push(&contract.post);
            assertions.extend(contract.pre.iter().map(|clause| &clause.assertion));
        }
        let is_usable = |ty: &&RType| match ty {
            RType::Named { types, .. } => types.iter().all(|ty| is_closed(ty, &contract.params)),
            _ => false,
        };
        assertions
            .into_iter()
            .flat_map(|assertion| refinements_in(assertion))
            .filter(is_usable)
            .cloned()
            .collect()
    }

    /// Checks each function in a static initialiser against the callback type that it converts to.
    pub(super) fn check_conversions(&mut self, initial: &'a Expr) -> Checked<()> {
        conversions(initial).into_iter().try_for_each(|(id, expr)| self.function_address(id, expr).map(drop))
    }

    pub(crate) fn verify_exported(&mut self, id: GlobalId) -> Checked<()> {
        let initialisers = initialisers_behind(self.logic.unit, id);
        let count = initialisers.iter().map(|initial| conversions(initial).len()).sum();
        self.budgeted(count, |this| {
            initialisers.into_iter().try_for_each(|initial| this.check_conversions(initial))
        })
    }
}

/// Whether other units can get callbacks from the global. No function of its own unit need name it, so
/// it is checked as an item of its own.
pub(crate) fn exports_callbacks(unit: &Unit, id: GlobalId) -> bool {
    !unit.program.globals[id].is_static
        && initialisers_behind(unit, id).into_iter().any(|initial| !conversions(initial).is_empty())
}

fn initialisers_behind(unit: &Unit, id: GlobalId) -> Vec<&Expr> {
    reachable_globals(unit, [id].into())
        .into_iter()
        .filter_map(|id| unit.program.globals[id].initial.as_ref())
        .collect()
}

fn conversions(initial: &Expr) -> Vec<(FunctionId, &Expr)> {
    let mut found = Vec::new();
    Node::Expr(initial).walk(&mut |node| {
        if let Node::Expr(expr @ Expr { kind: ExprKind::FunctionAddress(id), ty, .. }) = node
            && matches!(ty.pointee(), Some(CType::Function(signature)) if signature.callback.is_some())
        {
            found.push((*id, expr));
        }
    });
    found
}
