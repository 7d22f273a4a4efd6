//! Which functions of a unit call which.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::Direction;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use sepal_memmodel::ir::{
    Callee, CaveatKind, Definition, Expr, ExprKind, FunctionId, GlobalId, PlaceKind, Stmt, StmtKind,
};
use sepal_memmodel::survey::global_of;
use sepal_memmodel::walk::{Node, walk_block};

use crate::survey::{changes_memory, walk};
use crate::{Atom, Conjunct, Op, Term, Unit};

type Functions = BTreeSet<FunctionId>;

#[derive(Clone, Default)]
pub struct CallGraph {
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
                _ if unit.is_library(id) => {}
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

    /// The functions whose bodies the proof of this one takes in.
    pub fn inlined_into(&self, unit: &Unit, id: FunctionId) -> Vec<FunctionId> {
        let is_inlined = |id| self.is_inlined(unit, id);
        self.reached(id, is_inlined).into_iter().filter(|id| is_inlined(*id)).collect()
    }

    /// The function of the library that gcc may use in place of the user's own of that name.
    pub fn stand_in(&self, unit: &Unit, id: FunctionId) -> Option<FunctionId> {
        let (program, function) = (&unit.program, &unit.program.functions[id]);
        let name = &*function.name;
        let is_folded =
            name.starts_with("str") || name.starts_with("mem") || matches!(name, "abs" | "labs" | "llabs");
        let is_replaceable = program.caveat(name) == Some(CaveatKind::LibraryName)
            && (function.address_taken || self.is_called(id))
            && is_folded;
        let mut functions = program.functions.iter().take_while(|_| is_replaceable);
        let namesake = functions.find(|(other, it)| {
            (&*it.name, &it.signature) == (name, &function.signature) && unit.has_builtin_contract(*other)
        });
        namesake.map(|(library, _)| library)
    }

    /// The globals that the function's code and annotations name, and the contracts that it self.
    pub fn globals_in_sight(&self, unit: &Unit, id: FunctionId) -> BTreeSet<GlobalId> {
        let (mut found, mut assertions) = (BTreeSet::new(), Vec::<&[Conjunct]>::new());
        for function in self.reached(id, |id| self.is_inlined(unit, id)).into_iter().chain([id]) {
            if let Some(contract) = unit.specs.contracts.get(&function) {
                assertions.extend(
                    contract.pre.iter().map(|clause| &clause.assertion[..]).chain([&contract.post[..]]),
                );
            }
            if let Definition::Body(body) = &unit.program.functions[function].definition
                && (function == id || self.is_inlined(unit, function))
            {
                let mut diagnostic_text = BTreeSet::new();
                walk_block(&body.block, &mut |node| match node {
                    // The text that `assert` would print is never read.
                    Node::Expr(call @ Expr { kind: ExprKind::Call(Callee::Direct(callee), _), .. })
                        if unit.has_builtin_contract(*callee)
                            && &*unit.program.functions[*callee].name == "__assert_fail" =>
                    {
                        Node::Expr(call).walk(&mut |node| diagnostic_text.extend(global_of(node)));
                    }
                    Node::Stmt(Stmt { kind: StmtKind::Loop(repeat), .. }) => {
                        assertions.extend(
                            repeat
                                .spec
                                .iter()
                                .flat_map(|spec| &unit.specs.loops[*spec].clauses)
                                .map(|clause| &clause.assertion[..]),
                        );
                    }
                    _ => found.extend(global_of(node).filter(|global| !diagnostic_text.remove(global))),
                });
            }
        }
        for assertion in assertions {
            terms_of(assertion, &mut |term| {
                term.visit(&mut |term| {
                    if let Some((Op::Global(id), _)) = term.as_app() {
                        found.insert(*id);
                    }
                });
            });
        }
        found
    }

    /// Whether the proof of `caller` takes in the body of `helper`.
    pub fn is_inlined_into(&self, unit: &Unit, helper: FunctionId, caller: FunctionId) -> bool {
        let is_inlined = |id| self.is_inlined(unit, id);
        is_inlined(helper) && self.reached(caller, is_inlined).contains(&helper)
    }

    /// Whether a call of the function may change memory, or what is owned of it.
    pub fn has_effects(&self, unit: &Unit, id: FunctionId) -> bool {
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
                (None, _) => unit.is_library(id),
            };
        let is_inlined = |id| self.is_inlined(unit, id);
        on_its_own(id) || (is_inlined(id) && self.reached(id, is_inlined).into_iter().any(on_its_own))
    }
}

/// The terms that name memory or state facts in an assertion.
fn terms_of<'a>(assertion: &'a [Conjunct], visit: &mut dyn FnMut(&'a Term)) {
    walk(assertion, &mut |atom| match atom {
        Atom::Pure(term)
        | Atom::Refines { subject: term, .. }
        | Atom::Each { subject: term, .. }
        | Atom::Freeable { pointer: term, .. } => visit(term),
        Atom::PointsTo { place, .. } => visit(&place.pointer),
        Atom::If { .. } | Atom::Share { .. } => {}
    });
}
