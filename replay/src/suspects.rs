//! The annotations that a failed proof went through: where it may have lost a fact that it needed.

use sepal_memmodel::ir::{Block, Callee, Definition, Expr, ExprKind, FunctionId, Stmt, StmtKind};
use sepal_memmodel::source::{Origin, Span};
use sepal_memmodel::walk::Node;
use sepal_specs::Unit;

const MOST_SUSPECTS: usize = 2;

/// The last loops and calls on the way to `failure` in a function, each with a remark.
pub fn weak_annotations(unit: &Unit, function: FunctionId, failure: Span) -> Vec<(Span, String)> {
    let Definition::Body(body) = &unit.program.functions[function].definition else { return Vec::new() };
    let mut survey = Survey { unit, failure, suspects: Vec::new() };
    survey.block(&body.block);
    let mut last: Vec<(Span, String)> = Vec::new();
    for suspect in survey.suspects.into_iter().rev() {
        last.extend((last.len() < MOST_SUSPECTS && !last.contains(&suspect)).then_some(suspect));
    }
    last
}

struct Survey<'u> {
    unit: &'u Unit,
    failure: Span,
    suspects: Vec<(Span, String)>,
}

impl Survey<'_> {
    fn holds_failure(&self, span: Span) -> bool {
        span.file == self.failure.file && span.start <= self.failure.start && self.failure.start < span.end
    }

    fn is_in(&self, block: &Block) -> bool {
        block.statements.iter().any(|statement| self.holds_failure(statement.span))
    }

    fn block(&mut self, block: &Block) {
        let failure = self.failure;
        let is_after = |span: Span| span.file == failure.file && span.start > failure.start;
        block
            .statements
            .iter()
            .take_while(|statement| !is_after(statement.span))
            .for_each(|it| self.statement(it));
    }

    fn statement(&mut self, statement: &Stmt) {
        match &statement.kind {
            StmtKind::Block(block) => self.block(block),
            StmtKind::Switch { value, body, .. } => {
                self.calls(Node::Expr(value));
                self.block(body);
            }
            StmtKind::If { condition, then, otherwise } => {
                self.calls(Node::Expr(condition));
                for (branch, other) in [(then, otherwise), (otherwise, then)] {
                    let returns =
                        matches!(branch.statements.last(), Some(Stmt { kind: StmtKind::Return(_), .. }));
                    if self.is_in(branch) || !(returns || self.is_in(other)) {
                        self.block(branch);
                    }
                }
            }
            StmtKind::Loop(repeated) => {
                self.suspects.push(match repeated.spec {
                    Some(spec) => (self.unit.specs.loops[spec].span, "this invariant may be too weak".into()),
                    None => (self.keyword(statement.span), "this loop may need an invariant".into()),
                });
                // What follows a loop knows nothing of its body.
                if self.is_in(&repeated.body) {
                    self.block(&repeated.body);
                }
            }
            _ => self.calls(Node::Stmt(statement)),
        }
    }

    fn keyword(&self, statement: Span) -> Span {
        let length =
            self.unit.sources.snippet(statement).bytes().take_while(u8::is_ascii_alphanumeric).count();
        Span { end: statement.start + length as u32, ..statement }
    }

    fn calls(&mut self, node: Node) {
        let unit = self.unit;
        node.walk(&mut |node| {
            let Node::Expr(Expr { kind: ExprKind::Call(Callee::Direct(id), _), span, .. }) = node else {
                return;
            };
            let (callee, contract) = (&unit.program.functions[*id], unit.specs.contracts.get(id));
            let place = contract.map_or(callee.span, |contract| contract.span);
            let is_inlined = contract.is_none() && callee.is_static && !callee.address_taken;
            if unit.sources[place.file].origin == Origin::User && !is_inlined && *span != self.failure {
                let remark =
                    if contract.is_some() { "may promise too little" } else { "may need a contract" };
                self.suspects.push((*span, format!("`{}` {remark}", callee.name)));
            }
        });
    }
}
