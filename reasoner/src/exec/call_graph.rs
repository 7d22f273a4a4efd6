//! Which functions of a unit call which.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::Direction;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use sepal_memmodel::ir::{Callee, Definition, Expr, ExprKind, FunctionId, PlaceKind};
use sepal_specs::Unit;

use super::survey::{Node, changes_memory, walk_block};
use crate::verifier::is_library;

type Functions = BTreeSet<FunctionId>;

#[derive(Clone, Default)]
pub(crate) struct CallGraph {
    direct: DiGraphMap<FunctionId, ()>,
    /// Equal on a cycle, and otherwise less for a callee than for its caller.
    heights: BTreeMap<FunctionId, usize>,
    recursive: Functions,
    /// Those that lead to a call through a pointer or out of the unit.
    escaping: Functions,
    /// Those that such a call may lead to.
    exposed: Functions,
}

impl CallGraph {
    pub fn new(unit: &Unit) -> Self {
        let (mut graph, mut exits, mut entries) = (CallGraph::default(), Functions::new(), Functions::new());
        for (id, function) in unit.program.functions.iter() {
            if function.address_taken || (!function.is_static && &*function.name != "main") {
                entries.insert(id);
            }
            match &function.definition {
                Definition::Body(body) => walk_block(&body.block, &mut |node| match node {
                    Node::Expr(Expr { kind: ExprKind::Call(Callee::Direct(callee), _), .. }) => {
                        graph.direct.add_edge(id, *callee, ());
                    }
                    Node::Expr(Expr { kind: ExprKind::Call(Callee::Indirect(_), _), .. }) => {
                        exits.extend([id])
                    }
                    _ => {}
                }),
                _ if is_library(unit, id) => {}
                _ => exits.extend([id]),
            }
        }
        for (height, cycle) in kosaraju_scc(&graph.direct).into_iter().enumerate() {
            graph.heights.extend(cycle.iter().map(|id| (*id, height)));
            if cycle.len() > 1 || graph.direct.contains_edge(cycle[0], cycle[0]) {
                graph.recursive.extend(cycle);
            }
        }
        graph.escaping = &graph.follow(&exits, Direction::Incoming, |_| true) | &exits;
        graph.exposed = &graph.follow(&entries, Direction::Outgoing, |_| true) | &entries;
        graph
    }

    /// Whether a call of the function may lead to one through a pointer or out of the unit.
    pub fn may_escape(&self, id: FunctionId) -> bool {
        self.escaping.contains(&id)
    }

    pub fn add_exit(&mut self, id: FunctionId) {
        let callers = self.follow(&[id].into(), Direction::Incoming, |_| true);
        self.escaping.extend(callers.into_iter().chain([id]));
    }

    pub fn is_called(&self, id: FunctionId) -> bool {
        self.direct.neighbors_directed(id, Direction::Incoming).next().is_some()
    }

    /// The functions reached by one or more direct calls, going on only from those that pass `through`.
    pub fn reached(&self, from: FunctionId, through: impl Fn(FunctionId) -> bool) -> Functions {
        self.follow(&[from].into(), Direction::Outgoing, through)
    }

    fn follow(
        &self,
        from: &Functions,
        direction: Direction,
        through: impl Fn(FunctionId) -> bool,
    ) -> Functions {
        let (mut found, mut pending) = (Functions::new(), Vec::from_iter(from.iter().copied()));
        while let Some(id) = pending.pop() {
            let neighbours = self.direct.neighbors_directed(id, direction);
            pending.extend(neighbours.filter(|next| found.insert(*next) && through(*next)));
        }
        found
    }

    /// Whether a call of `callee`, or through a pointer if it is absent, may lead back to `caller`.
    pub fn may_return_to(&self, callee: Option<FunctionId>, caller: FunctionId) -> bool {
        let is_not_below = |id| self.heights.get(&id) >= self.heights.get(&caller);
        let leads_back = |id| id == caller || self.reached(id, is_not_below).contains(&caller);
        let escapes = callee.is_none_or(|id| self.escaping.contains(&id));
        (escapes && self.exposed.contains(&caller)) || callee.is_some_and(leads_back)
    }

    /// A `static` function with no contract is checked at each call, unless that could not end.
    pub fn is_inlined(&self, unit: &Unit, id: FunctionId) -> bool {
        let function = &unit.program.functions[id];
        function.is_static
            && !function.address_taken
            && !unit.specs.contracts.contains_key(&id)
            && !unit.specs.broken_contracts.contains_key(&id)
            && !matches!(function.definition, Definition::External)
            && self.is_called(id)
            && !self.recursive.contains(&id)
    }

    /// Whether the proof of `caller` takes in the body of `helper`.
    pub fn is_inlined_into(&self, unit: &Unit, helper: FunctionId, caller: FunctionId) -> bool {
        let is_inlined = |id| self.is_inlined(unit, id);
        is_inlined(helper) && self.reached(caller, is_inlined).contains(&helper)
    }

    /// Whether a call of the function may change memory, or what is owned of it.
    pub(super) fn has_effects(&self, unit: &Unit, id: FunctionId) -> bool {
        let on_its_own =
            |id: FunctionId| match (unit.specs.contracts.get(&id), &unit.program.functions[id].definition) {
                (Some(contract), _) => changes_memory(contract),
                (None, Definition::Body(body)) if self.is_inlined(unit, id) => {
                    body.block.statements.iter().any(|stmt| {
                        Node::Stmt(stmt).any(|node| match node {
                            Node::Expr(Expr {
                                kind: ExprKind::Store(place, _) | ExprKind::Update { place, .. },
                                ..
                            }) => !matches!(place.kind, PlaceKind::Local(_)),
                            Node::Expr(Expr { kind: ExprKind::Call(Callee::Indirect(_), _), .. }) => true,
                            _ => false,
                        })
                    })
                }
                (None, _) => is_library(unit, id),
            };
        let is_inlined = |id| self.is_inlined(unit, id);
        on_its_own(id) || (is_inlined(id) && self.reached(id, is_inlined).into_iter().any(on_its_own))
    }
}
