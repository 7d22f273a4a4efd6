//! The locals in memory that a loop's annotation names.

use sepal_memmodel::ctype::{CType, FieldId};
use sepal_memmodel::ir::{Expr, ExprKind, LocalId, Loop, Place, PlaceKind};
use sepal_memmodel::walk::{Node, walk_block, walk_loop};
use sepal_specs::{self as specs, CaptureKind, Clause, Conjunct, LoopSpec, RType, Term};

use super::Executor;
use crate::algebra::Content;
use crate::state::{Slot, State};

/// The place that this one is a field or an element of.
pub(super) fn parent(place: &Place) -> Option<&Place> {
    let pointer = match &place.kind {
        PlaceKind::Field(inner, _) => return Some(inner),
        PlaceKind::Deref(Expr { kind: ExprKind::Offset { pointer, .. }, .. }) => &**pointer,
        PlaceKind::Deref(pointer) => pointer,
        _ => return None,
    };
    if let ExprKind::Decay(array) = &pointer.kind { Some(array) } else { None }
}

/// The variable or the `*p` that a place is part of.
pub(super) fn root_of(place: &Place) -> &Place {
    parent(place).map_or(place, root_of)
}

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

impl Executor<'_> {
    /// Naming a local that is in memory owns it, unless the clauses speak of its address themselves. The parts
    /// that the loop seems to leave alone keep their values, which is proved with the rest of the invariant.
    pub(super) fn clauses_owning_locals(
        &mut self,
        state: &State,
        repeat: &Loop,
        spec: &LoopSpec,
    ) -> Vec<Clause> {
        let mut owned = Vec::new();
        for capture in spec.captures.iter().filter(|capture| capture.kind == CaptureKind::Value) {
            let Some(Slot::Memory { address, is_frozen }) = state.locals.get(&capture.local) else {
                continue;
            };
            let (ty, value) = (&self.activation().body.locals[capture.local].ty, capture.var.term());
            let cell = self.cell(address, ty, Content::Value);
            let kept = self.peek(state, &cell).map_or(Term::bool(true), |(_, before)| {
                self.unchanged(ty, [&value, &before], &self.may_change(capture.local, repeat))
            });
            let place = specs::Place::at(address, ty);
            let content = specs::Content::Value { value, ty: RType::Val(capture.var.sort.clone()) };
            let assertion = vec![
                Conjunct {
                    binds: vec![capture.var.clone()],
                    atom: specs::Atom::PointsTo { place, content },
                    span: spec.span,
                },
                Conjunct { binds: Vec::new(), atom: specs::Atom::Pure(kept), span: spec.span },
            ];
            owned.push(Clause { is_lent: *is_frozen, assertion });
        }
        owned
    }

    /// The ways to the parts of a local that the loop writes, or that it may have a pointer to.
    fn may_change(&self, local: LocalId, repeat: &Loop) -> Vec<Vec<FieldId>> {
        let (mut inside, mut anywhere) = (Uses::of(local), Uses::of(local));
        walk_loop(repeat, &mut |node| inside.visit(node));
        walk_block(&self.activation().body.block, &mut |node| anywhere.visit(node));
        let kept = anywhere.addressed.iter().filter(|place| !has(&anywhere.passed, place));
        // A pointer to one field can lead to the others.
        let is_exposed = kept.chain(&inside.addressed).next().is_some();
        if is_exposed { vec![Vec::new()] } else { inside.written.into_iter().map(fields_to).collect() }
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
