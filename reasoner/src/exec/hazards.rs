//! Which operands of an expression could interfere, and the check that unsequenced accesses don't conflict.

use sepal_memmodel::ctype::CType;
use sepal_memmodel::diagnostic::Code;
use sepal_memmodel::ir::{Callee, Expr, ExprKind, LocalId, Place, PlaceKind, Stmt, StmtKind};
use sepal_specs::Term;

use super::expr::operands;
use super::pointer::dereferenced;
use super::survey::{Node, changes_memory};
use super::{Checked, Executor};
use crate::state::{State, Target, Touch};

/// A load or store that an expression makes itself, not through a call.
#[derive(Clone, Copy)]
struct Access<'a> {
    expr: &'a Expr,
    /// Absent for memory.
    register: Option<LocalId>,
    is_write: bool,
    /// Whether a sequence point lies between it and the value of the expression that it is listed for.
    is_complete: bool,
}

#[derive(Default)]
struct Effects<'a> {
    accesses: Vec<Access<'a>>,
    reads_memory: bool,
    writes_memory: bool,
    has_call: bool,
    /// A statement expression. What it does isn't listed.
    statements: Option<&'a Expr>,
    /// One that assigns or jumps.
    opaque: Option<&'a Expr>,
}

#[derive(Default)]
pub(super) struct Hazards<'a> {
    pub pairs: Vec<[&'a Expr; 2]>,
    /// Whether a call and something else could see each other's effects.
    pub has_race: bool,
    pub unmodelled: Option<&'a Expr>,
}

impl<'a> Executor<'a> {
    pub(super) fn hazards_in(&self, expr: &'a Expr) -> Hazards<'a> {
        let mut hazards = Hazards::default();
        self.effects(expr, &mut hazards);
        hazards
    }

    pub(super) fn register(&self, place: &Place) -> Option<LocalId> {
        match place.kind {
            PlaceKind::Local(id)
                if !self.activation.is_some_and(|activation| activation.body.locals[id].in_memory) =>
            {
                Some(id)
            }
            _ => None,
        }
    }

    fn call_has_effects(&self, callee: &Callee) -> bool {
        match callee {
            Callee::Direct(id) => self.logic.shared.calls.has_effects(self.logic.unit, *id),
            Callee::Indirect(pointer) => {
                self.callback_of(&pointer.ty).is_none_or(|callback| changes_memory(&callback.contract))
            }
        }
    }

    fn effects(&self, expr: &'a Expr, hazards: &mut Hazards<'a>) -> Effects<'a> {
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

    /// Checks an access against the earlier ones that it is unsequenced with.
    pub(super) fn touch(
        &mut self,
        mut state: State,
        expr: &'a Expr,
        target: &Target,
        ty: &CType,
    ) -> Checked<State> {
        let rivals = self.hazards.iter().filter_map(|[a, b]| {
            [(a, b), (b, a)].into_iter().find(|(one, _)| std::ptr::eq(**one, expr)).map(|(_, other)| *other)
        });
        let rivals: Vec<_> = rivals.collect();
        let may_be_copied = matches!(ty, CType::Record(_));
        if rivals.is_empty() && !may_be_copied {
            return Ok(state);
        }
        let bytes = self.logic.records().size(ty).unwrap_or(1);
        for earlier in state.touches.clone() {
            let Some(rival) = rivals.iter().find(|rival| id(rival) == earlier.expr) else { continue };
            let are_apart = match (target, &earlier.target) {
                (Target::Memory(p), Target::Memory(q)) => are_apart((p, bytes), (q, earlier.bytes)),
                (one, other) => Term::bool(one != other),
            };
            let checked = self.require(state, &are_apart, Code::Unsequenced, expr.span, || {
                "this access is unsequenced with another to the same object, and one of them writes".into()
            });
            state = checked.map_err(|error| error.label(rival.span, "the other access"))?;
        }
        state.touches.push(Touch { expr: id(expr), target: target.clone(), bytes });
        Ok(state)
    }

    /// In `a = b` on structs, the two must be one object or apart. Only two ways into one union or heap
    /// block can give them both a type and still overlap.
    pub(super) fn check_overlap(&mut self, mut state: State, expr: &Expr, target: &Target) -> Checked<State> {
        let (ExprKind::Store(_, value), Target::Memory(to)) = (&expr.kind, target) else { return Ok(state) };
        let sources = copied_from(value);
        for touch in state.touches.clone() {
            let Target::Memory(from) = &touch.target else { continue };
            if sources.contains(&touch.expr)
                && self.logic.holds(&state.facts, &from.block().equals(&to.block()))
            {
                let is_fine = from.equals(to).or(&are_apart((from, touch.bytes), (to, touch.bytes)));
                state = self.require(state, &is_fine, Code::Ownership, expr.span, || {
                    "the sides of this assignment may overlap in part".into()
                })?;
            }
        }
        Ok(state)
    }
}

fn id(expr: &Expr) -> usize {
    std::ptr::from_ref(expr) as usize
}

/// The accesses whose struct may be the expression's value, with no copy in between.
fn copied_from(expr: &Expr) -> Vec<usize> {
    match &expr.kind {
        _ if !matches!(expr.ty, CType::Record(_)) => Vec::new(),
        ExprKind::Load(_) | ExprKind::Store(..) => vec![id(expr)],
        ExprKind::Sequence(_, last) => copied_from(last),
        ExprKind::Conditional(_, then, otherwise) => [copied_from(then), copied_from(otherwise)].concat(),
        _ => Vec::new(),
    }
}

/// That two runs of bytes, each a start and a length, don't overlap.
fn are_apart((p, first): (&Term, u64), (q, second): (&Term, u64)) -> Term {
    let ends_before =
        |p: &Term, bytes: u64, q: &Term| p.offset().plus(&Term::int(bytes)).at_most(&q.offset());
    Term::any([p.block().differs(&q.block()), ends_before(p, first, q), ends_before(q, second, p)])
}

/// Whether the operator would notice that a call has freed what its operands point to.
pub(super) fn needs_live_object(expr: &Expr) -> bool {
    let is_pointer =
        |operand: &Expr| operand.ty.pointee().is_some() && !matches!(operand.kind, ExprKind::Zero);
    match &expr.kind {
        ExprKind::Offset { .. } | ExprKind::Distance(..) => true,
        ExprKind::Compare(_, left, right) => is_pointer(left) && is_pointer(right),
        ExprKind::Address(place) | ExprKind::Decay(place) => dereferenced(place).is_some(),
        _ => false,
    }
}

impl<'a> Effects<'a> {
    fn absorb(&mut self, other: Effects<'a>) {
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

impl<'a> Hazards<'a> {
    /// Notes what could go wrong between two operands that are unsequenced.
    fn between(&mut self, left: &Effects<'a>, right: &Effects<'a>) {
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
