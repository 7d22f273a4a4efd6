//! What can be told of bodies without running them.

use std::collections::{BTreeMap, BTreeSet};

use sepal_memmodel::ctype::{CType, Records};
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::ir::{
    Block, Body, Callee, Definition, Expr, ExprKind, FunctionId, LabelId, LocalId, Loop, PlaceKind, Stmt,
    StmtKind,
};
use sepal_memmodel::walk::walk_loop;
pub(super) use sepal_memmodel::walk::{Node, walk_block};
use sepal_specs::Unit;

use crate::entail::is_spatial;

pub(super) fn labels_in(block: &Block) -> BTreeSet<LabelId> {
    let mut labels = BTreeSet::new();
    walk_block(block, &mut |node| {
        if let Node::Stmt(Stmt { kind: StmtKind::Label(label), .. }) = node {
            labels.insert(*label);
        }
    });
    labels
}

/// The locals that the loop assigns by name.
pub(super) fn assigned_in(repeat: &Loop) -> BTreeSet<LocalId> {
    let mut assigned = BTreeSet::new();
    walk_loop(repeat, &mut |node| {
        if let Node::Expr(Expr { kind: ExprKind::Store(place, _) | ExprKind::Update { place, .. }, .. }) =
            node
            && let PlaceKind::Local(local) = place.kind
        {
            assigned.insert(local);
        }
    });
    assigned
}

/// The constructs of a body that the verifier doesn't model, reached or not.
pub(super) fn refusals(body: &Body, records: &Records) -> Vec<Diagnostic> {
    let mut found = body.unverifiable.clone();
    let mut passed = BTreeSet::new();
    let mut jumps = Vec::new();
    let mut sealed: Vec<(&Block, &str)> = Vec::new();
    let is_float = |expr: &Expr| matches!(expr.ty, CType::Float(_));
    walk_block(&body.block, &mut |node| {
        let refusal = match node {
            Node::Stmt(stmt) => {
                match &stmt.kind {
                    StmtKind::Label(label) => passed.extend([*label]),
                    StmtKind::Goto(label) => jumps.push((stmt, *label)),
                    StmtKind::Switch { cases, default, .. } => jumps.extend(
                        cases.iter().map(|case| case.label).chain(*default).map(|label| (stmt, label)),
                    ),
                    StmtKind::Loop(repeat) => sealed.push((&repeat.body, "a jump into a loop")),
                    _ => {}
                }
                matches!(&stmt.kind, StmtKind::Goto(label) if passed.contains(label))
                    .then_some((stmt.span, "a backward `goto`"))
            }
            Node::Place(_) => None,
            Node::Expr(expr) => match (&expr.kind, &expr.ty) {
                (ExprKind::Unary(_, a) | ExprKind::Binary(_, a, _) | ExprKind::Compare(_, a, _), _)
                    if is_float(a) && !is_constant(expr) =>
                {
                    Some("floating-point arithmetic")
                }
                (ExprKind::Convert(a), ty) if is_float(a) && !matches!(ty, CType::Float(_) | CType::Void) => {
                    Some("a conversion from floating point")
                }
                (ExprKind::Member(_, field), _) if records[field.record].is_union => {
                    Some("a member of a union that is not in memory")
                }
                (ExprKind::Statements(block, _), _) => {
                    sealed.push((block, "a jump into a statement expression"));
                    None
                }
                _ => None,
            }
            .map(|what| (expr.span, what)),
        };
        found.extend(refusal.map(|(span, what)| unsupported(span, what)));
    });
    for (block, what) in sealed.into_iter().filter(|_| !jumps.is_empty()) {
        let labels = labels_in(block);
        for (jump, _) in jumps.iter().filter(|(_, label)| labels.contains(label)) {
            let is_inside = block.statements.iter().any(|stmt| {
                Node::Stmt(stmt).any(|node| matches!(node, Node::Stmt(stmt) if std::ptr::eq(stmt, *jump)))
            });
            found.extend((!is_inside).then(|| unsupported(jump.span, what)));
        }
    }
    found
}

/// A negated literal is just another opaque value.
fn is_constant(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Unary(_, operand) if matches!(operand.kind, ExprKind::Float(_)))
}

pub(super) fn unsupported(span: sepal_memmodel::source::Span, what: &str) -> Diagnostic {
    Diagnostic::error(Code::Unsupported, span, format!("{what} is not supported by the verifier"))
}

/// Who calls whom, by name or through a callback.
pub(crate) struct CallGraph {
    direct: BTreeMap<FunctionId, BTreeSet<FunctionId>>,
    called: BTreeSet<FunctionId>,
    /// Functions that call through a pointer or out of the unit, and so may reach any function that is
    /// visible from there.
    escaping: BTreeSet<FunctionId>,
}

impl CallGraph {
    pub fn new(unit: &Unit) -> Self {
        let mut graph =
            CallGraph { direct: BTreeMap::new(), called: BTreeSet::new(), escaping: BTreeSet::new() };
        for (id, function) in unit.program.functions.iter() {
            match &function.definition {
                Definition::Body(body) => walk_block(&body.block, &mut |node| match node {
                    Node::Expr(Expr { kind: ExprKind::Call(Callee::Direct(callee), _), .. }) => {
                        graph.direct.entry(id).or_default().insert(*callee);
                        graph.called.insert(*callee);
                    }
                    Node::Expr(Expr { kind: ExprKind::Call(Callee::Indirect(_), _), .. }) => {
                        graph.escaping.extend([id])
                    }
                    _ => {}
                }),
                _ if crate::verifier::is_library(unit, id) => {}
                _ => graph.escaping.extend([id]),
            }
        }
        graph
    }

    pub fn is_called(&self, id: FunctionId) -> bool {
        self.called.contains(&id)
    }

    /// The functions reached by one or more direct calls, going on only from those that pass `through`.
    pub fn reached(&self, from: FunctionId, through: impl Fn(FunctionId) -> bool) -> BTreeSet<FunctionId> {
        let (mut found, mut pending) = (BTreeSet::new(), vec![from]);
        while let Some(caller) = pending.pop() {
            let callees = self.direct.get(&caller).into_iter().flatten().copied();
            pending.extend(callees.filter(|callee| found.insert(*callee) && through(*callee)));
        }
        found
    }

    /// Whether a call of `callee`, or through a pointer if it is absent, may lead back to `caller`.
    pub fn may_return_to(&self, unit: &Unit, callee: Option<FunctionId>, caller: FunctionId) -> bool {
        let mut reached = callee.map(|callee| self.reached(callee, |_| true)).unwrap_or_default();
        reached.extend(callee);
        let is_entry = |(id, function): (FunctionId, &sepal_memmodel::ir::Function)| {
            (function.address_taken || (!function.is_static && &*function.name != "main"))
                && (id == caller || self.reached(id, |_| true).contains(&caller))
        };
        let escapes = callee.is_none() || reached.iter().any(|id| self.escaping.contains(id));
        reached.contains(&caller) || (escapes && unit.program.functions.iter().any(is_entry))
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
            && !self.reached(id, |_| true).contains(&id)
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
                (None, _) => crate::verifier::is_library(unit, id),
            };
        let is_inlined = |id| self.is_inlined(unit, id);
        on_its_own(id) || (is_inlined(id) && self.reached(id, is_inlined).into_iter().any(on_its_own))
    }
}

pub(super) fn changes_memory(contract: &sepal_specs::Contract) -> bool {
    contract.pre.iter().any(|clause| !clause.is_lent && is_spatial(&clause.assertion))
        || is_spatial(&contract.post)
}
