//! The types that generic code may be used at: the instances of a callback, and those that a function speaks of.

use sepal_kernel::{Leaf, named_function, parts};
use sepal_memmodel::ir::{Definition, FunctionId, Stmt, StmtKind};
use sepal_memmodel::walk::{Node, walk_block};
use sepal_specs::survey::refinements_in;
use sepal_specs::{self as specs, Clause, Conjunct, Contract, GhostKind, RType, Subst, Term, TypeId};

use crate::entail::is_closed;
use crate::{Reasoner, State};

impl Reasoner<'_> {
    /// The instances that the state has of any pointer, those of this one first. For a named function,
    /// also the first that it can be shown to meet.
    pub(super) fn instances(&mut self, state: &State, id: TypeId, pointer: &Term) -> Vec<RType> {
        let mut held = parts(&state.heap);
        if named_function(pointer).is_some() {
            let (contract, names) = self.any_instance(id, pointer);
            let inferred = self.speculate(|logic| {
                logic.entail(|logic| {
                    logic.consume_precondition(state.clone(), &contract, names.clone(), (&[], &[]))
                })
            });
            held.extend(inferred.iter().flatten().flat_map(|(state, _)| parts(&state.heap)));
        }
        held.sort_by_key(
            |part| !matches!(&part.held.atom.ty.leaf, Leaf::Refines(_, subject) if subject == pointer),
        );
        let mut found = Vec::new();
        for part in held {
            if let Some(ty @ RType::Named { id: other, .. }) = self.refinement_of(&part.held.atom.ty)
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
        let definition = &self.specs().types[id];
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

    /// The types in the function's own annotations and in the contracts that it calls, whose type arguments
    /// mean the same anywhere in its body.
    pub(super) fn types_in_sight_of(&self, id: FunctionId) -> Vec<RType> {
        let (unit, calls, contract) = (self.unit, &self.shared.calls, self.specs().contract(id));
        let Definition::Body(body) = &unit.program.functions[id].definition else { return Vec::new() };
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
}
