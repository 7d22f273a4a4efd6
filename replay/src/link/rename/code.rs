//! Renames the handles in C code.

use sepal_memmodel::Handle;
use sepal_memmodel::ir::{
    Block, Callee, Definition, Expr, ExprKind, Function, Global, LocalId, Place, PlaceKind, Stmt, StmtKind,
};

use super::{Renaming, edited};

impl Renaming {
    pub fn global(&self, global: &Global) -> Global {
        edited(global, |it| {
            self.relocate(&mut it.span);
            self.c_type(&mut it.ty);
            it.initial.iter_mut().for_each(|initial| self.expr(initial));
        })
    }

    pub fn function(&self, function: &Function) -> Function {
        edited(function, |it| {
            self.relocate(&mut it.span);
            self.signature(&mut it.signature);
            match &mut it.definition {
                Definition::External => {}
                Definition::Refused(reasons) => *reasons = self.diagnostics(reasons),
                Definition::Body(body) => {
                    for id in (0..body.locals.len()).map(LocalId::from_index) {
                        self.relocate(&mut body.locals[id].span);
                        self.c_type(&mut body.locals[id].ty);
                    }
                    self.block(&mut body.block);
                    body.unverifiable = self.diagnostics(&body.unverifiable);
                }
            }
        })
    }

    fn block(&self, block: &mut Block) {
        self.relocate(&mut block.end);
        block.statements.iter_mut().for_each(|statement| self.statement(statement));
    }

    fn statement(&self, statement: &mut Stmt) {
        self.relocate(&mut statement.span);
        match &mut statement.kind {
            StmtKind::Eval(expr) => self.expr(expr),
            StmtKind::Declare(_, value) | StmtKind::Return(value) => {
                value.iter_mut().for_each(|value| self.expr(value));
            }
            StmtKind::Block(block) => self.block(block),
            StmtKind::If { condition, then, otherwise } => {
                self.expr(condition);
                self.block(then);
                self.block(otherwise);
            }
            StmtKind::Loop(repeated) => {
                repeated.condition.iter_mut().chain(&mut repeated.step).for_each(|expr| self.expr(expr));
                repeated.spec.iter_mut().for_each(|id| self.loops.apply(id));
                self.block(&mut repeated.body);
            }
            StmtKind::Switch { value, body, .. } => {
                self.expr(value);
                self.block(body);
            }
            StmtKind::Ghost(id) => self.ghosts.apply(id),
            StmtKind::Label(_) | StmtKind::Goto(_) | StmtKind::Break | StmtKind::Continue => {}
        }
    }

    fn expr(&self, expr: &mut Expr) {
        self.relocate(&mut expr.span);
        self.c_type(&mut expr.ty);
        match &mut expr.kind {
            ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Zero | ExprKind::Current => {}
            ExprKind::FunctionAddress(id) => *id = self.functions[*id],
            ExprKind::Load(place) | ExprKind::Address(place) | ExprKind::Decay(place) => self.place(place),
            ExprKind::Store(place, value) | ExprKind::Update { place, value, .. } => {
                self.place(place);
                self.expr(value);
            }
            ExprKind::Unary(_, a) | ExprKind::Convert(a) => self.expr(a),
            ExprKind::Member(a, field) => {
                self.expr(a);
                self.field(field);
            }
            ExprKind::Binary(_, a, b)
            | ExprKind::Compare(_, a, b)
            | ExprKind::Offset { pointer: a, index: b, .. }
            | ExprKind::Distance(a, b)
            | ExprKind::Sequence(a, b) => [a, b].into_iter().for_each(|operand| self.expr(operand)),
            ExprKind::Conditional(a, b, c) => [a, b, c].into_iter().for_each(|operand| self.expr(operand)),
            ExprKind::Call(callee, arguments) => {
                match callee {
                    Callee::Direct(id) => *id = self.functions[*id],
                    Callee::Indirect(pointer) => self.expr(pointer),
                }
                arguments.iter_mut().for_each(|argument| self.expr(argument));
            }
            ExprKind::Aggregate(members) => members.iter_mut().for_each(|(_, member)| self.expr(member)),
            ExprKind::Statements(block, value) => {
                self.block(block);
                value.iter_mut().for_each(|value| self.expr(value));
            }
        }
    }

    fn place(&self, place: &mut Place) {
        self.relocate(&mut place.span);
        self.c_type(&mut place.ty);
        match &mut place.kind {
            PlaceKind::Local(_) => {}
            PlaceKind::Global(id) => *id = self.globals[*id],
            PlaceKind::Deref(expr) | PlaceKind::Literal(_, expr) => self.expr(expr),
            PlaceKind::Field(whole, field) => {
                self.place(whole);
                self.field(field);
            }
        }
    }
}
