//! Blocks, branches and loops, and the annotations between statements.

use lang_c::ast::{BlockItem, Expression, ForInitializer, ForStatement, IfStatement, Label, Statement};
use lang_c::span::Node;
use sepal_memmodel::ir::{Block, ExprKind, Loop, Stmt, StmtKind};
use sepal_memmodel::source::Span;

use super::Lowerer;
use super::jump::Targets;
use super::scope::Scope;
use super::types::Type;
use super::value::Value;
use crate::annot::PendingLoop;
use crate::error::{Result, syntax, unsupported};

/// Loop clauses that wait for their loop.
type Clauses = Option<PendingLoop>;

fn forbid(clauses: Clauses) -> Result<()> {
    match clauses {
        Some(PendingLoop { span, .. }) => {
            let error = syntax(span, "loop clauses must stand directly before `while`, `for` or `do`");
            Err(error.help("put them above the loop, not inside its body"))
        }
        None => Ok(()),
    }
}

/// The expression that `statement` consists of, after any labels, which are added to `labels`.
fn value_of_statement<'a>(
    statement: &'a Node<Statement>,
    labels: &mut Vec<&'a Node<Label>>,
) -> Option<&'a Node<Expression>> {
    match &statement.node {
        Statement::Expression(value) => value.as_deref(),
        Statement::Labeled(labeled) => {
            labels.push(&labeled.node.label);
            value_of_statement(&labeled.node.statement, labels)
        }
        _ => None,
    }
}

/// The parts of a loop of any form.
struct LoopParts<'a> {
    condition: Option<&'a Node<Expression>>,
    step: Option<&'a Node<Expression>>,
    body: &'a Node<Statement>,
    tests_first: bool,
}

impl Lowerer {
    /// Collects the statements and locals that `fill` makes. The caller opens the C scope.
    fn collect(
        &mut self,
        end: Span,
        fill: impl FnOnce(&mut Self, &mut Vec<Stmt>) -> Result<()>,
    ) -> Result<Block> {
        let outer = std::mem::take(&mut self.frame(end)?.block_locals);
        let mut statements = Vec::new();
        let filled = fill(self, &mut statements);
        let locals = std::mem::replace(&mut self.frame(end)?.block_locals, outer);
        filled.map(|()| Block { locals, statements, end })
    }

    /// As `collect`, in a new scope for the names that annotations bind.
    pub(super) fn block(
        &mut self,
        end: Span,
        fill: impl FnOnce(&mut Self, &mut Vec<Stmt>) -> Result<()>,
    ) -> Result<Block> {
        self.elaborator.enter_block();
        let block = self.collect(end, fill);
        self.elaborator.leave_block();
        block
    }

    fn end_of(&self, statement: &Node<Statement>) -> Span {
        self.outline.stream.span(self.map.last(statement.span))
    }

    fn nested_block(
        &mut self,
        statement: &Node<Statement>,
        fill: impl FnOnce(&mut Self, &mut Vec<Stmt>) -> Result<()>,
    ) -> Result<Block> {
        Ok(self.scoped(Scope::default(), |this| this.block(this.end_of(statement), fill))?.0)
    }

    /// Emits the annotations before the word at `offset`, and returns the loop clauses among them.
    fn annotations_before(&mut self, offset: usize, out: &mut Vec<Stmt>) -> Result<Clauses> {
        let annotations = self.take_annotations(self.map.gap_before(offset));
        let (Some(first), Some(last)) = (annotations.first(), annotations.last()) else { return Ok(None) };
        let (ghost, clauses) = self.elaborator.in_body(&annotations, &mut self.env)?;
        out.extend(ghost.map(|ghost| Stmt { kind: StmtKind::Ghost(ghost), span: first.span.to(last.span) }));
        Ok(clauses)
    }

    /// What stands between the braces of `compound`.
    pub(super) fn items(&mut self, compound: &Node<Statement>, out: &mut Vec<Stmt>) -> Result<()> {
        let Statement::Compound(items) = &compound.node else { return self.statement(compound, out) };
        items.iter().try_for_each(|item| self.item(item, out))?;
        forbid(self.annotations_before(compound.span.end - 1, out)?)
    }

    fn item(&mut self, item: &Node<BlockItem>, out: &mut Vec<Stmt>) -> Result<()> {
        match &item.node {
            BlockItem::Statement(statement) => self.statement(statement, out),
            BlockItem::Declaration(declaration) => {
                forbid(self.annotations_before(item.span.start, out)?)?;
                self.declaration(declaration, None, out)
            }
            BlockItem::StaticAssert(assertion) => {
                forbid(self.annotations_before(item.span.start, out)?)?;
                self.static_assertion(assertion)
            }
        }
    }

    /// A branch or a loop's body, which is a block with or without braces.
    pub(super) fn substatement(&mut self, statement: &Node<Statement>) -> Result<Block> {
        self.nested_block(statement, |this, out| {
            if matches!(statement.node, Statement::Compound(_)) {
                forbid(this.annotations_before(statement.span.start, out)?)?;
            }
            this.items(statement, out)
        })
    }

    fn statement(&mut self, statement: &Node<Statement>, out: &mut Vec<Stmt>) -> Result<()> {
        let span = self.span(statement);
        let mut clauses = self.annotations_before(statement.span.start, out)?;
        if !matches!(statement.node, Statement::While(_) | Statement::DoWhile(_) | Statement::For(_)) {
            forbid(clauses.take())?;
        }
        let kind = match &statement.node {
            Statement::Labeled(labeled) => {
                out.push(self.label(&labeled.node.label)?);
                return self.statement(&labeled.node.statement, out);
            }
            Statement::Expression(None) => return Ok(()),
            Statement::Expression(Some(expression)) => StmtKind::Eval(self.value(expression)?.expr),
            Statement::Compound(_) => {
                StmtKind::Block(self.nested_block(statement, |this, out| this.items(statement, out))?)
            }
            Statement::Goto(label) => self.goto(label)?,
            Statement::Continue => self.leave(StmtKind::Continue, span)?,
            Statement::Break => self.leave(StmtKind::Break, span)?,
            Statement::Return(value) => return self.return_statement(value.as_deref(), span, out),
            Statement::Asm(_) => return Err(unsupported(span, "inline assembly")),
            Statement::If(branch) => {
                return self.enclosed(statement, out, |this, _| this.branch(&branch.node));
            }
            Statement::Switch(switch) => {
                return self.enclosed(statement, out, |this, _| this.switch(&switch.node, span));
            }
            Statement::For(parts) => {
                return self.enclosed(statement, out, |this, out| this.for_loop(&parts.node, clauses, out));
            }
            Statement::While(Node { node, .. }) => {
                let parts = LoopParts {
                    condition: Some(&node.expression),
                    step: None,
                    body: &node.statement,
                    tests_first: true,
                };
                return self.enclosed(statement, out, |this, _| this.any_loop(&parts, clauses));
            }
            Statement::DoWhile(Node { node, .. }) => {
                let parts = LoopParts {
                    condition: Some(&node.expression),
                    step: None,
                    body: &node.statement,
                    tests_first: false,
                };
                return self.enclosed(statement, out, |this, _| this.any_loop(&parts, clauses));
            }
        };
        out.push(Stmt { kind, span });
        Ok(())
    }

    /// A branch or loop is a block of its own, which shows only if its head declares something.
    fn enclosed(
        &mut self,
        statement: &Node<Statement>,
        out: &mut Vec<Stmt>,
        lower: impl FnOnce(&mut Self, &mut Vec<Stmt>) -> Result<StmtKind>,
    ) -> Result<()> {
        let (span, end) = (self.span(statement), self.end_of(statement));
        let fill = |this: &mut Self, out: &mut Vec<Stmt>| {
            let kind = lower(this, out)?;
            out.push(Stmt { kind, span });
            Ok(())
        };
        let (block, _) = self.scoped(Scope::default(), |this| this.collect(end, fill))?;
        if block.locals.is_empty() {
            out.extend(block.statements);
        } else {
            out.push(Stmt { kind: StmtKind::Block(block), span });
        }
        Ok(())
    }

    /// `if (condition) statement (else statement)?`
    fn branch(&mut self, branch: &IfStatement) -> Result<StmtKind> {
        let condition = self.condition(&branch.condition)?;
        let then = self.substatement(&branch.then_statement)?;
        let otherwise = match &branch.else_statement {
            Some(statement) => self.substatement(statement)?,
            None => Block { locals: Vec::new(), statements: Vec::new(), end: then.end },
        };
        Ok(StmtKind::If { condition, then, otherwise })
    }

    /// `for (start; condition; step) statement`
    fn for_loop(&mut self, parts: &ForStatement, clauses: Clauses, out: &mut Vec<Stmt>) -> Result<StmtKind> {
        let span = self.span(&parts.initializer);
        self.with_targets(Targets::None, span, |this| match &parts.initializer.node {
            ForInitializer::Empty => Ok(()),
            ForInitializer::Expression(start) => {
                this.value(start).map(|start| out.push(Stmt { kind: StmtKind::Eval(start.expr), span }))
            }
            ForInitializer::Declaration(declaration) => {
                this.claims.close(this.tokens_of(declaration));
                this.declaration(declaration, None, out)
            }
            ForInitializer::StaticAssert(assertion) => this.static_assertion(assertion),
        })?;
        let (condition, step) = (parts.condition.as_deref(), parts.step.as_deref());
        self.any_loop(&LoopParts { condition, step, body: &parts.statement, tests_first: true }, clauses)
    }

    fn any_loop(&mut self, parts: &LoopParts, clauses: Clauses) -> Result<StmtKind> {
        let span = self.span(parts.body);
        let spec = clauses.map(|clauses| self.elaborator.loop_spec(clauses, &mut self.env)).transpose()?;
        let body =
            |this: &mut Self| this.with_targets(Targets::Loop, span, |this| this.substatement(parts.body));
        // The parts are lowered in the order of the text, since a condition can declare names.
        let early_body = (!parts.tests_first).then(|| body(self)).transpose()?;
        let (condition, step) = self.with_targets(Targets::None, span, |this| {
            let condition = parts.condition.map(|condition| this.condition(condition)).transpose()?;
            Ok((condition, parts.step.map(|step| this.value(step)).transpose()?.map(|step| step.expr)))
        })?;
        let body = early_body.map_or_else(|| body(self), Ok)?;
        Ok(StmtKind::Loop(Box::new(Loop { condition, body, step, tests_first: parts.tests_first, spec })))
    }

    /// `({ items })`, whose value is that of its last item if that is an expression.
    pub(super) fn statement_expression(&mut self, compound: &Node<Statement>, span: Span) -> Result<Value> {
        let Statement::Compound(items) = &compound.node else { return Err(syntax(span, "expected a block")) };
        // gcc looks past labels, and past empty statements at the end.
        let is_empty = |item: &Node<BlockItem>| {
            matches!(&item.node, BlockItem::Statement(Node { node: Statement::Expression(None), .. }))
        };
        let items = &items[..items.iter().rposition(|item| !is_empty(item)).map_or(0, |last| last + 1)];
        let mut labels = Vec::new();
        let last = items.last().and_then(|last| match &last.node {
            BlockItem::Statement(statement) => value_of_statement(statement, &mut labels),
            _ => None,
        });
        let mut value = None;
        let fill = |this: &mut Self, out: &mut Vec<Stmt>| {
            let Some(last) = last else { return this.items(compound, out) };
            items[..items.len() - 1].iter().try_for_each(|item| this.item(item, out))?;
            for label in labels {
                forbid(this.annotations_before(label.span.start, out)?)?;
                out.push(this.label(label)?);
            }
            forbid(this.annotations_before(last.span.start, out)?)?;
            this.value(last).map(|last| value = Some(last))
        };
        let block = Box::new(self.sealed(span, |this| this.nested_block(compound, fill))?);
        let (ty, width) =
            value.as_ref().map_or((Type::void(), None), |value| (value.ty.clone(), value.width));
        Ok(Value { width, ..Value::new(ExprKind::Statements(block, value.map(Value::boxed)), ty, span) })
    }
}
