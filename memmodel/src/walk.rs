//! Visits the nodes of the IR.

use crate::ir::{Block, Callee, Expr, ExprKind, Loop, Place, PlaceKind, Stmt, StmtKind};

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Stmt(&'a Stmt),
    Expr(&'a Expr),
    Place(&'a Place),
}

impl<'a> Node<'a> {
    /// Visits the node and all below it, in source order.
    pub fn walk(self, visit: &mut dyn FnMut(Node<'a>)) {
        visit(self);
        let mut exprs =
            |exprs: &mut dyn Iterator<Item = &'a Expr>| exprs.for_each(|expr| Node::Expr(expr).walk(visit));
        match self {
            Node::Stmt(stmt) => match &stmt.kind {
                StmtKind::Eval(expr) | StmtKind::Declare(_, Some(expr)) | StmtKind::Return(Some(expr)) => {
                    Node::Expr(expr).walk(visit)
                }
                StmtKind::Block(block) => walk_block(block, visit),
                StmtKind::If { condition, then, otherwise } => {
                    Node::Expr(condition).walk(visit);
                    walk_block(then, visit);
                    walk_block(otherwise, visit);
                }
                StmtKind::Loop(repeat) => walk_loop(repeat, visit),
                StmtKind::Switch { value, body, .. } => {
                    Node::Expr(value).walk(visit);
                    walk_block(body, visit);
                }
                _ => {}
            },
            Node::Place(place) => match &place.kind {
                PlaceKind::Deref(expr) | PlaceKind::Literal(_, expr) => Node::Expr(expr).walk(visit),
                PlaceKind::Field(inner, _) => Node::Place(inner).walk(visit),
                PlaceKind::Local(_) | PlaceKind::Global(_) => {}
            },
            Node::Expr(expr) => match &expr.kind {
                ExprKind::Int(_)
                | ExprKind::Float(_)
                | ExprKind::Zero
                | ExprKind::FunctionAddress(_)
                | ExprKind::Current => {}
                ExprKind::Load(place) | ExprKind::Address(place) | ExprKind::Decay(place) => {
                    Node::Place(place).walk(visit)
                }
                ExprKind::Store(place, value) | ExprKind::Update { place, value, .. } => {
                    Node::Place(place).walk(visit);
                    Node::Expr(value).walk(visit);
                }
                ExprKind::Unary(_, a) | ExprKind::Convert(a) | ExprKind::Member(a, _) => {
                    Node::Expr(a).walk(visit)
                }
                ExprKind::Binary(_, a, b)
                | ExprKind::Compare(_, a, b)
                | ExprKind::Offset { pointer: a, index: b, .. }
                | ExprKind::Distance(a, b)
                | ExprKind::Sequence(a, b) => exprs(&mut [&**a, b].into_iter()),
                ExprKind::Conditional(a, b, c) => exprs(&mut [&**a, b, c].into_iter()),
                ExprKind::Call(Callee::Direct(_), arguments) => exprs(&mut arguments.iter()),
                ExprKind::Call(Callee::Indirect(callee), arguments) => {
                    exprs(&mut [&**callee].into_iter().chain(arguments))
                }
                ExprKind::Aggregate(members) => exprs(&mut members.iter().map(|(_, member)| member)),
                ExprKind::Statements(block, value) => {
                    walk_block(block, visit);
                    value.iter().for_each(|value| Node::Expr(value).walk(visit));
                }
            },
        }
    }

    pub fn any(self, mut test: impl FnMut(Node<'a>) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |node| found = found || test(node));
        found
    }
}

pub fn walk_block<'a>(block: &'a Block, visit: &mut dyn FnMut(Node<'a>)) {
    block.statements.iter().for_each(|stmt| Node::Stmt(stmt).walk(visit));
}

pub fn walk_loop<'a>(repeat: &'a Loop, visit: &mut dyn FnMut(Node<'a>)) {
    repeat.condition.iter().for_each(|condition| Node::Expr(condition).walk(visit));
    walk_block(&repeat.body, visit);
    repeat.step.iter().for_each(|step| Node::Expr(step).walk(visit));
}
