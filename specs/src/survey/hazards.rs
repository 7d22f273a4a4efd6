//! Which operands of an expression could interfere. What a call may do is read off its contract.

use sepal_memmodel::ir::{Body, Callee, Expr, ExprKind, LocalId, Place, PlaceKind, Stmt, StmtKind};
use sepal_memmodel::operands::{needs_live_object, operands, place_operands};
use sepal_memmodel::survey::parent;
use sepal_memmodel::walk::Node;

use super::changes_memory;
use crate::{CallGraph, Unit, work};

/// Where an expression stands.
pub struct Surroundings<'u> {
    pub unit: &'u Unit,
    pub calls: &'u CallGraph,
    /// Absent for a static initialiser.
    pub body: Option<&'u Body>,
}

/// A load or store that an expression makes itself, not through a call.
#[derive(Clone, Copy)]
struct Access<'u> {
    expr: &'u Expr,
    /// Absent for memory.
    register: Option<LocalId>,
    is_write: bool,
    /// Whether a sequence point lies between it and the value of the expression that it is listed for.
    is_complete: bool,
}

#[derive(Default)]
struct Effects<'u> {
    accesses: Vec<Access<'u>>,
    reads_memory: bool,
    writes_memory: bool,
    has_call: bool,
    /// A statement expression. What it does isn't listed.
    statements: Option<&'u Expr>,
    /// One that assigns or jumps.
    opaque: Option<&'u Expr>,
}

#[derive(Default)]
pub struct Hazards<'u> {
    /// Accesses that are unsequenced, and so must not overlap.
    pub pairs: Vec<[&'u Expr; 2]>,
    /// Whether a call and something else could see each other's effects.
    pub has_race: bool,
    pub unmodelled: Option<&'u Expr>,
}

impl<'u> Surroundings<'u> {
    pub fn hazards_in(&self, expr: &'u Expr) -> Hazards<'u> {
        let mut hazards = Hazards::default();
        self.effects(expr, &mut hazards);
        hazards
    }

    /// The local that a place is, unless that is in memory.
    pub fn register(&self, place: &Place) -> Option<LocalId> {
        match place.kind {
            PlaceKind::Local(id) if !self.body.is_some_and(|body| body.locals[id].in_memory) => Some(id),
            _ => None,
        }
    }

    fn call_has_effects(&self, callee: &Callee) -> bool {
        match callee {
            Callee::Direct(id) => self.calls.has_effects(self.unit, *id),
            Callee::Indirect(pointer) => self
                .unit
                .specs
                .callback_of(&pointer.ty)
                .is_none_or(|callback| changes_memory(&callback.contract)),
        }
    }

    fn effects(&self, expr: &'u Expr, hazards: &mut Hazards<'u>) -> Effects<'u> {
        let mut all = Effects::default();
        let complete =
            |effects: &mut Effects| effects.accesses.iter_mut().for_each(|access| access.is_complete = true);
        match &expr.kind {
            ExprKind::Conditional(first, second, _) | ExprKind::Sequence(first, second) => {
                all = self.effects(first, hazards);
                complete(&mut all);
                all.absorb(self.effects(second, hazards));
                if let ExprKind::Conditional(_, _, third) = &expr.kind {
                    all.absorb(self.effects(third, hazards));
                }
            }
            _ => {
                for operand in operands(expr) {
                    let next = self.effects(operand, hazards);
                    hazards.between(&all, &next);
                    all.absorb(next);
                }
            }
        }
        match &expr.kind {
            ExprKind::Load(place) | ExprKind::Store(place, _) | ExprKind::Update { place, .. } => {
                let (register, is_write) = (self.register(place), !matches!(expr.kind, ExprKind::Load(_)));
                // The access waits for its operands' values, but not for their side effects.
                let pending = all
                    .accesses
                    .iter()
                    .filter(|other| other.is_write && !other.is_complete && other.register == register);
                hazards.pairs.extend(pending.map(|other| [other.expr, expr]));
                if let ExprKind::Update { value, .. } = &expr.kind {
                    // `x += (x = 1, 2)`: the read of `x` is unsequenced with all of the right operand.
                    let is_in_value = |other: &&Access| {
                        Node::Expr(value)
                            .any(|node| matches!(node, Node::Expr(inner) if std::ptr::eq(inner, other.expr)))
                    };
                    let complete = all
                        .accesses
                        .iter()
                        .filter(|other| other.is_write && other.is_complete && other.register == register);
                    hazards.pairs.extend(complete.filter(is_in_value).map(|other| [other.expr, expr]));
                    hazards.unmodelled = hazards.unmodelled.or(all.opaque);
                }
                all.accesses.push(Access { expr, register, is_write, is_complete: false });
                all.reads_memory |= register.is_none();
                all.writes_memory |= register.is_none() && is_write;
            }
            ExprKind::Call(callee, _) => {
                complete(&mut all);
                (all.has_call, all.reads_memory) = (true, true);
                all.writes_memory |= self.call_has_effects(callee);
            }
            ExprKind::Statements(..) => {
                let has_effect = |node| match node {
                    Node::Expr(Expr { kind: ExprKind::Call(callee, _), .. }) => self.call_has_effects(callee),
                    Node::Expr(Expr { kind, .. }) => {
                        matches!(kind, ExprKind::Store(..) | ExprKind::Update { .. })
                    }
                    Node::Stmt(Stmt { kind, .. }) => matches!(
                        kind,
                        StmtKind::Goto(_) | StmtKind::Break | StmtKind::Continue | StmtKind::Return(_)
                    ),
                    Node::Place(_) => false,
                };
                all.statements = Some(expr);
                all.opaque = Node::Expr(expr).any(has_effect).then_some(expr);
            }
            _ => all.reads_memory |= needs_live_object(expr),
        }
        all
    }
}

impl<'u> Effects<'u> {
    fn absorb(&mut self, other: Effects<'u>) {
        self.accesses.extend(other.accesses);
        self.reads_memory |= other.reads_memory;
        self.writes_memory |= other.writes_memory;
        self.has_call |= other.has_call;
        self.opaque = self.opaque.or(other.opaque);
        self.statements = self.statements.or(other.statements);
    }

    fn writes(&self) -> bool {
        self.writes_memory || self.accesses.iter().any(|access| access.is_write)
    }

    fn is_empty(&self) -> bool {
        self.accesses.is_empty() && !self.has_call && self.statements.is_none()
    }
}

impl<'u> Hazards<'u> {
    /// Notes what could go wrong between two operands that are unsequenced.
    fn between(&mut self, left: &Effects<'u>, right: &Effects<'u>) {
        for (one, other) in [(left, right), (right, left)] {
            self.has_race |= one.writes_memory && other.reads_memory && (one.has_call || other.has_call);
            self.unmodelled = self
                .unmodelled
                .or(one.opaque.filter(|_| !other.is_empty()))
                .or(one.statements.filter(|_| other.writes()));
        }
        let before = self.pairs.len();
        for a in &left.accesses {
            let conflicting =
                right.accesses.iter().filter(|b| (a.is_write || b.is_write) && a.register == b.register);
            self.pairs.extend(conflicting.map(|b| [a.expr, b.expr]));
        }
        // Both accesses may come before either call, though neither call returns.
        self.has_race |= self.pairs.len() > before && left.has_call && right.has_call;
    }
}

pub fn has_call(expr: &Expr) -> bool {
    Node::Expr(expr).any(|node| {
        work::spend(1);
        matches!(node, Node::Expr(Expr { kind: ExprKind::Call(..) | ExprKind::Statements(..), .. }))
    })
}

/// The places behind pointers that the expression's access goes through, and that may be found before a
/// call among its other operands: `a[i]` in `a[i] = f()` and in `a[i][f()]`.
pub fn found_before_calls(expr: &Expr) -> Vec<&Place> {
    let (ExprKind::Load(place)
    | ExprKind::Address(place)
    | ExprKind::Decay(place)
    | ExprKind::Store(place, _)
    | ExprKind::Update { place, .. }) = &expr.kind
    else {
        return Vec::new();
    };
    let way = std::iter::successors(Some(&**place), |place| parent(place));
    let mut found: Vec<_> = way.filter(|place| matches!(place.kind, PlaceKind::Deref(_))).collect();
    found.retain(|place| {
        let own = place_operands(place);
        operands(expr)
            .into_iter()
            .any(|operand| !own.iter().any(|it| std::ptr::eq(*it, operand)) && has_call(operand))
    });
    found
}
