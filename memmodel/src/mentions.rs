//! Which functions a body names.

use std::collections::BTreeSet;

use crate::ir::{
    Block, Callee, Definition, Expr, ExprKind, Function, FunctionId, Place, PlaceKind, StmtKind,
};

impl Function {
    /// The functions that its body calls or takes the address of.
    pub fn mentioned_functions(&self) -> BTreeSet<FunctionId> {
        let mut found = Mentions(BTreeSet::new());
        if let Definition::Body(body) = &self.definition {
            found.block(&body.block);
        }
        found.0
    }
}

struct Mentions(BTreeSet<FunctionId>);

impl Mentions {
    fn block(&mut self, block: &Block) {
        for statement in &block.statements {
            match &statement.kind {
                StmtKind::Eval(value) => self.expr(value),
                StmtKind::Declare(_, value) | StmtKind::Return(value) => self.exprs(value),
                StmtKind::Block(block) => self.block(block),
                StmtKind::If { condition, then, otherwise } => {
                    self.expr(condition);
                    self.block(then);
                    self.block(otherwise);
                }
                StmtKind::Loop(it) => {
                    self.exprs(it.condition.iter().chain(&it.step));
                    self.block(&it.body);
                }
                StmtKind::Switch { value, body, .. } => {
                    self.expr(value);
                    self.block(body);
                }
                StmtKind::Label(_)
                | StmtKind::Goto(_)
                | StmtKind::Break
                | StmtKind::Continue
                | StmtKind::Ghost(_) => {}
            }
        }
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Zero | ExprKind::Current => {}
            ExprKind::Load(place) | ExprKind::Address(place) | ExprKind::Decay(place) => self.place(place),
            ExprKind::FunctionAddress(function) => self.0.extend([function]),
            ExprKind::Store(place, value) | ExprKind::Update { place, value, .. } => {
                self.place(place);
                self.expr(value);
            }
            ExprKind::Unary(_, operand) | ExprKind::Convert(operand) | ExprKind::Member(operand, _) => {
                self.expr(operand)
            }
            ExprKind::Binary(_, left, right)
            | ExprKind::Compare(_, left, right)
            | ExprKind::Offset { pointer: left, index: right, .. }
            | ExprKind::Distance(left, right)
            | ExprKind::Sequence(left, right) => self.exprs([&**left, right]),
            ExprKind::Conditional(condition, then, otherwise) => self.exprs([&**condition, then, otherwise]),
            ExprKind::Call(callee, arguments) => {
                match callee {
                    Callee::Direct(function) => self.0.extend([function]),
                    Callee::Indirect(pointer) => self.expr(pointer),
                }
                self.exprs(arguments);
            }
            ExprKind::Aggregate(members) => self.exprs(members.iter().map(|(_, value)| value)),
            ExprKind::Statements(block, value) => {
                self.block(block);
                self.exprs(value.as_deref());
            }
        }
    }

    fn place(&mut self, place: &Place) {
        match &place.kind {
            PlaceKind::Local(_) | PlaceKind::Global(_) => {}
            PlaceKind::Deref(value) | PlaceKind::Literal(_, value) => self.expr(value),
            PlaceKind::Field(record, _) => self.place(record),
        }
    }
}
