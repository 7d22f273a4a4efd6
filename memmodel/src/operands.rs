//! What an expression evaluates before its own operator, and what that operator needs of it.

use crate::ctype::CType;
use crate::ir::{Callee, Expr, ExprKind, Place, PlaceKind};
use crate::survey::dereferenced;
use crate::walk::Node;

/// Tells an expression of the IR from equal ones.
pub fn identity(expr: &Expr) -> usize {
    std::ptr::from_ref(expr) as usize
}

/// The subexpressions that are evaluated, in no set order, before the expression's own operator.
pub fn operands(expr: &Expr) -> Vec<&Expr> {
    match &expr.kind {
        ExprKind::Load(place) | ExprKind::Address(place) | ExprKind::Decay(place) => place_operands(place),
        ExprKind::Store(place, value) => [place_operands(place), vec![value]].concat(),
        ExprKind::Update { place, value, .. } => [place_operands(place), around_current(value)].concat(),
        ExprKind::Unary(_, a) | ExprKind::Convert(a) | ExprKind::Member(a, _) => vec![a],
        ExprKind::Binary(_, a, b)
        | ExprKind::Compare(_, a, b)
        | ExprKind::Offset { pointer: a, index: b, .. }
        | ExprKind::Distance(a, b) => vec![a, b],
        ExprKind::Call(Callee::Direct(_), arguments) => arguments.iter().collect(),
        ExprKind::Call(Callee::Indirect(callee), arguments) => {
            [&**callee].into_iter().chain(arguments).collect()
        }
        ExprKind::Aggregate(members) => members.iter().map(|(_, member)| member).collect(),
        _ => Vec::new(),
    }
}

/// Indexing belongs to the place, so that it is checked with the access and not as arithmetic.
pub fn place_operands(place: &Place) -> Vec<&Expr> {
    fn base(pointer: &Expr) -> Vec<&Expr> {
        if let ExprKind::Decay(array) = &pointer.kind { place_operands(array) } else { vec![pointer] }
    }
    match &place.kind {
        PlaceKind::Local(_) | PlaceKind::Global(_) => Vec::new(),
        PlaceKind::Field(inner, _) => place_operands(inner),
        PlaceKind::Literal(_, initial) => vec![initial],
        PlaceKind::Deref(Expr { kind: ExprKind::Offset { pointer, index, .. }, .. }) => {
            [base(pointer), vec![index]].concat()
        }
        PlaceKind::Deref(pointer) => base(pointer),
    }
}

fn reads_current(expr: &Expr) -> bool {
    match expr.kind {
        ExprKind::Current => true,
        ExprKind::Unary(..)
        | ExprKind::Convert(_)
        | ExprKind::Binary(..)
        | ExprKind::Compare(..)
        | ExprKind::Offset { .. } => operands(expr).into_iter().any(reads_current),
        _ => false,
    }
}

/// The largest parts of an `Update`'s value that don't read the place. The place is read after them,
/// since a call can't come between the read and the write.
fn around_current(expr: &Expr) -> Vec<&Expr> {
    if reads_current(expr) {
        operands(expr).into_iter().flat_map(around_current).collect()
    } else {
        vec![expr]
    }
}

/// The accesses and statement expressions whose struct may be or hold the expression's value, with no copy in between.
pub fn copied_from(expr: &Expr) -> Vec<&Expr> {
    match &expr.kind {
        _ if !matches!(expr.ty, CType::Record(_)) => Vec::new(),
        ExprKind::Load(_) | ExprKind::Store(..) | ExprKind::Statements(..) => vec![expr],
        ExprKind::Sequence(_, whole) | ExprKind::Member(whole, _) => copied_from(whole),
        ExprKind::Conditional(_, then, otherwise) => [copied_from(then), copied_from(otherwise)].concat(),
        _ => Vec::new(),
    }
}

/// Whether the operator would notice that a call has freed what its operands point to.
pub fn needs_live_object(expr: &Expr) -> bool {
    let is_pointer =
        |operand: &Expr| operand.ty.pointee().is_some() && !matches!(operand.kind, ExprKind::Zero);
    match &expr.kind {
        ExprKind::Offset { .. } | ExprKind::Distance(..) => true,
        ExprKind::Compare(_, left, right) => is_pointer(left) && is_pointer(right),
        ExprKind::Address(place) | ExprKind::Decay(place) => dereferenced(place).is_some(),
        _ => false,
    }
}

/// Whether finding the place stores nothing, and runs no call or statement.
pub fn has_no_effects(place: &Place) -> bool {
    !Node::Place(place).any(|node| match node {
        Node::Expr(expr) => matches!(
            expr.kind,
            ExprKind::Store(..) | ExprKind::Update { .. } | ExprKind::Call(..) | ExprKind::Statements(..)
        ),
        Node::Place(place) => matches!(place.kind, PlaceKind::Literal(..)),
        Node::Stmt(_) => true,
    })
}
