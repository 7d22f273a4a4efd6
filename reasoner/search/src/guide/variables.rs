//! The locals in memory that a loop's annotation names.

use sepal_kernel::{Content, Slot};
use sepal_memmodel::ctype::{CType, FieldId};
use sepal_memmodel::ir::{Body, Expr, ExprKind, LocalId, Loop, Place, PlaceKind};
use sepal_memmodel::survey::{parent, root_of};
use sepal_memmodel::walk::{Node, walk_block, walk_loop};
use sepal_specs::{self as specs, CaptureKind, Clause, Conjunct, Term};

use super::{Guide, Observer};
use crate::State;

/// The fields that lead from its root towards a place, up to the first array.
fn fields_to(place: &Place) -> Vec<FieldId> {
    let mut way: Vec<_> = std::iter::successors(Some(place), |place| parent(place)).collect();
    way.pop();
    let field = |place: &&Place| if let PlaceKind::Field(_, field) = place.kind { Some(field) } else { None };
    way.iter().rev().map_while(field).collect()
}

/// The parts of a local that some code writes, or takes the address of.
struct Uses<'a> {
    local: LocalId,
    written: Vec<&'a Place>,
    addressed: Vec<&'a Place>,
    /// Arrays that decay only to be indexed, and addresses that go straight to a call.
    indexed: Vec<&'a Place>,
    passed: Vec<&'a Place>,
}

impl<'a> Uses<'a> {
    fn of(local: LocalId) -> Self {
        Uses { local, written: Vec::new(), addressed: Vec::new(), indexed: Vec::new(), passed: Vec::new() }
    }

    fn visit(&mut self, node: Node<'a>) {
        let Node::Expr(expr) = node else { return };
        match &expr.kind {
            ExprKind::Load(place) | ExprKind::Store(place, _) | ExprKind::Update { place, .. } => {
                self.indexed.extend(std::iter::successors(parent(place), |place| parent(place)));
                if self.is_in_local(place) && !matches!(expr.kind, ExprKind::Load(_)) {
                    self.written.push(place);
                }
            }
            ExprKind::Address(place) | ExprKind::Decay(place)
                if self.is_in_local(place) && !has(&self.indexed, place) =>
            {
                self.addressed.push(place);
            }
            ExprKind::Call(_, arguments) => self.passed.extend(arguments.iter().filter_map(addressed_by)),
            _ => {}
        }
    }

    fn is_in_local(&self, place: &Place) -> bool {
        matches!(root_of(place).kind, PlaceKind::Local(id) if id == self.local)
    }
}

fn has(places: &[&Place], place: &Place) -> bool {
    places.iter().any(|other| std::ptr::eq(*other, place))
}

fn addressed_by(expr: &Expr) -> Option<&Place> {
    match &expr.kind {
        ExprKind::Address(place) | ExprKind::Decay(place) => Some(place),
        ExprKind::Convert(inner) => addressed_by(inner),
        _ => None,
    }
}

impl<'a, O: Observer<'a>> Guide<'a, O> {
    /// The invariant owns the locals in memory that it names. The parts that the loop seems to leave alone keep their
    /// values, which is proved with the rest of the invariant.
    pub(super) fn unchanged_locals(&mut self, state: &State, repeat: &Loop) -> Vec<Clause> {
        let spec = repeat.spec.map(|id| &self.logic.specs().loops[id]);
        let Some((spec, body)) = spec.zip(self.stack.last().map(|running| running.body)) else {
            return Vec::new();
        };
        let mut clauses = Vec::new();
        for capture in spec.captures.iter().filter(|capture| capture.kind == CaptureKind::Value) {
            let Some(Slot::Memory { address, .. }) = state.locals().get(&capture.local) else {
                continue;
            };
            let (ty, value) = (&body.locals[capture.local].ty, capture.var.term());
            let cell = self.logic.cell(address, ty, Content::Value);
            let kept = match self.logic.peek(state, &cell).as_deref() {
                Some([(_, before)]) => {
                    self.unchanged(ty, [&value, before], &may_change(body, capture.local, repeat))
                }
                _ => Term::bool(true),
            };
            let assertion =
                vec![Conjunct { binds: Vec::new(), atom: specs::Atom::Pure(kept), span: spec.span }];
            clauses.push(Clause { is_lent: false, assertion });
        }
        clauses
    }

    /// That two values agree outside the given parts, and outside unions, whose values don't last.
    fn unchanged(&self, ty: &CType, [now, before]: [&Term; 2], changing: &[Vec<FieldId>]) -> Term {
        let records = self.logic.records();
        match ty {
            _ if changing.iter().any(Vec::is_empty) => Term::bool(true),
            CType::Record(record) if !records[*record].is_union => {
                Term::all(records.fields(*record).map(|(id, field)| {
                    let inner: Vec<_> =
                        changing.iter().filter_map(|way| Some(way.strip_prefix(&[id])?.to_vec())).collect();
                    self.unchanged(&field.ty, [&now.field(id.index), &before.field(id.index)], &inner)
                }))
            }
            CType::Array(element, _) if element.is_scalar() => now.equals(before),
            _ if ty.is_scalar() => now.equals(before),
            _ => Term::bool(true),
        }
    }
}

/// The ways to the parts of a local that the loop writes, or that it may have a pointer to.
fn may_change(body: &Body, local: LocalId, repeat: &Loop) -> Vec<Vec<FieldId>> {
    let (mut inside, mut anywhere) = (Uses::of(local), Uses::of(local));
    walk_loop(repeat, &mut |node| inside.visit(node));
    walk_block(&body.block, &mut |node| anywhere.visit(node));
    let kept = anywhere.addressed.iter().filter(|place| !has(&anywhere.passed, place));
    // A pointer to one field can lead to the others.
    let is_exposed = kept.chain(&inside.addressed).next().is_some();
    if is_exposed { vec![Vec::new()] } else { inside.written.into_iter().map(fields_to).collect() }
}
