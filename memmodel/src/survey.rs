//! What can be told of bodies, and of their types, without running them.

use std::collections::BTreeSet;

use crate::ctype::{CType, Field, Records};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{
    Block, Body, Expr, ExprKind, GlobalId, LabelId, LocalId, Loop, Place, PlaceKind, Stmt, StmtKind,
};
use crate::source::Span;
use crate::walk::{Node, walk_block, walk_loop};

pub fn labels_in(block: &Block) -> BTreeSet<LabelId> {
    let mut labels = BTreeSet::new();
    walk_block(block, &mut |node| {
        if let Node::Stmt(Stmt { kind: StmtKind::Label(label), .. }) = node {
            labels.insert(*label);
        }
    });
    labels
}

/// The locals that the loop assigns by name.
pub fn assigned_in(repeat: &Loop) -> BTreeSet<LocalId> {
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
pub fn refusals(body: &Body, records: &Records) -> Vec<Diagnostic> {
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

pub fn unsupported(span: Span, what: &str) -> Diagnostic {
    Diagnostic::error(Code::Unsupported, span, format!("{what} is not supported by the verifier"))
}

/// The place that this one is a field or an element of.
pub fn parent(place: &Place) -> Option<&Place> {
    let pointer = match &place.kind {
        PlaceKind::Field(inner, _) => return Some(inner),
        PlaceKind::Deref(Expr { kind: ExprKind::Offset { pointer, .. }, .. }) => &**pointer,
        PlaceKind::Deref(pointer) => pointer,
        _ => return None,
    };
    if let ExprKind::Decay(array) = &pointer.kind { Some(array) } else { None }
}

/// The variable or the `*p` that a place is part of.
pub fn root_of(place: &Place) -> &Place {
    parent(place).map_or(place, root_of)
}

/// The `*p` that a place is, or is a field of, and `p`.
pub fn dereferenced(place: &Place) -> Option<(&Place, &Expr)> {
    match &place.kind {
        PlaceKind::Field(inner, _) => dereferenced(inner),
        PlaceKind::Deref(pointer) => Some((place, pointer)),
        _ => None,
    }
}

pub fn global_of(node: Node) -> Option<GlobalId> {
    match node {
        Node::Place(Place { kind: PlaceKind::Global(id), .. }) => Some(*id),
        _ => None,
    }
}

/// Whether two objects of the type have equal bytes exactly when they have equal values.
pub fn is_all_integers(ty: &CType, records: &Records) -> bool {
    match ty {
        CType::Int(_) => true,
        CType::Array(element, Some(_)) => is_all_integers(element, records),
        CType::Record(record) if !records[*record].is_union => {
            let size = |(_, field): (_, &Field)| {
                records
                    .size(&field.ty)
                    .filter(|_| field.bits.is_none() && is_all_integers(&field.ty, records))
            };
            records.fields(*record).map(size).sum::<Option<u64>>() == records.size(ty)
        }
        _ => false,
    }
}

/// Whether the type is a union or has one inside. Those in a long array don't count, since following each costs too much.
pub fn has_union(ty: &CType, records: &Records) -> bool {
    const LONGEST_ARRAY: u64 = 16;
    /// In all the rows of an array of arrays.
    const MOST_ELEMENTS: u64 = 256;
    match ty {
        CType::Record(record) => {
            records[*record].is_union
                || records.fields(*record).any(|(_, field)| has_union(&field.ty, records))
        }
        CType::Array(element, Some(length)) => {
            let rows =
                std::iter::successors(
                    Some(ty),
                    |ty| if let CType::Array(row, _) = ty { Some(row) } else { None },
                );
            let lengths = rows.filter_map(|ty| if let CType::Array(_, length) = ty { *length } else { None });
            *length <= LONGEST_ARRAY
                && lengths.fold(1, u64::saturating_mul) <= MOST_ELEMENTS
                && has_union(element, records)
        }
        _ => false,
    }
}

/// Whether the verifier models the value of a static initialiser.
pub fn is_modelled_constant(initial: &Expr, records: &Records) -> bool {
    !Node::Expr(initial).any(|node| match node {
        Node::Expr(Expr { kind: ExprKind::Aggregate(_), ty: CType::Record(record), .. }) => {
            records.fields(*record).any(|(_, field)| field.bits.is_some())
        }
        Node::Expr(Expr { kind: ExprKind::Convert(from) | ExprKind::Compare(_, from, _), ty, .. }) => {
            matches!(from.ty, CType::Float(_)) && !matches!(ty, CType::Float(_))
        }
        _ => false,
    })
}

/// Whether a local's initialiser names the local, and has a list or is a constant's. gcc builds a compound literal in the object that it
/// initialises.
pub fn names_own_object(initial: &Expr, id: LocalId, is_const: bool) -> bool {
    let has_list = |node| matches!(node, Node::Expr(Expr { kind: ExprKind::Aggregate(_), .. }));
    let is_own = |node| matches!(node, Node::Place(Place { kind: PlaceKind::Local(it), .. }) if *it == id);
    (is_const || (!initial.ty.is_scalar() && Node::Expr(initial).any(has_list)))
        && Node::Expr(initial).any(is_own)
}

/// The expression, and then what each of its outermost conversions converts.
pub fn unconverted(expr: &Expr) -> impl Iterator<Item = &Expr> + Clone {
    std::iter::successors(Some(expr), |expr| match &expr.kind {
        ExprKind::Convert(inner) => Some(&**inner),
        _ => None,
    })
}

/// The global whose value the expression is, but for conversions.
pub fn loaded_global(expr: &Expr) -> Option<GlobalId> {
    let ExprKind::Load(place) = &unconverted(expr).last()?.kind else { return None };
    global_of(Node::Place(place))
}
