//! Executes statements. A jump into a statement is an execution of it that starts at `entry`.

use super::machine::{Event, Machine};
use super::stop::{Jump, Step, Stop};
use super::value::Value;
use crate::ir::{Block, Case, Expr, LabelId, Loop, Stmt, StmtKind};
use crate::source::Span;

/// The index of the statement of `block` that is, or holds, the label.
fn position(block: &Block, label: LabelId) -> Option<usize> {
    let holds = |block| position(block, label).is_some();
    block.statements.iter().position(|statement| match &statement.kind {
        StmtKind::Label(found) => *found == label,
        StmtKind::Block(body) | StmtKind::Switch { body, .. } => holds(body),
        StmtKind::If { then, otherwise, .. } => holds(then) || holds(otherwise),
        StmtKind::Loop(repeated) => holds(&repeated.body),
        _ => false,
    })
}

impl Machine<'_> {
    pub(super) fn block(&mut self, block: &Block, entry: Option<LabelId>) -> Step<()> {
        self.with_locals(&block.locals, block.end, |machine| machine.statements(block, entry))
    }

    /// `({ block; value; })`
    #[inline(never)]
    pub(super) fn statement_expression(&mut self, block: &Block, value: Option<&Expr>) -> Step<Value> {
        let outer = self.footprint.enter(true, self.memory.next_block());
        let result = self.with_locals(&block.locals, block.end, |machine| {
            machine.statements(block, None)?;
            value.map_or(Ok(Value::Void), |value| machine.evaluate(value))
        });
        self.footprint.leave(outer, false);
        result
    }

    /// A `goto` to a label in this block is caught here, so that the block's locals live on.
    fn statements(&mut self, block: &Block, mut entry: Option<LabelId>) -> Step<()> {
        let mut next = entry.and_then(|label| position(block, label)).unwrap_or(0);
        while let Some(statement) = block.statements.get(next) {
            match self.statement(statement, entry.take()) {
                Ok(()) => next += 1,
                Err(Stop::Jump(Jump::Goto(label))) => {
                    next = position(block, label).ok_or(Stop::Jump(Jump::Goto(label)))?;
                    entry = Some(label);
                }
                Err(stop) => return Err(stop),
            }
        }
        Ok(())
    }

    fn statement(&mut self, statement: &Stmt, entry: Option<LabelId>) -> Step<()> {
        let span = statement.span;
        self.count_step(span)?;
        self.footprint.end_full_expression();
        match &statement.kind {
            StmtKind::Eval(expr) => self.evaluate(expr).map(drop),
            StmtKind::Declare(local, initial) => self.declare(*local, initial.as_ref(), span),
            StmtKind::Block(block) => self.block(block, entry),
            StmtKind::If { condition, then, otherwise } => {
                let holds = match entry {
                    Some(label) => position(then, label).is_some(),
                    None => self.test(condition)?,
                };
                self.block(if holds { then } else { otherwise }, entry)
            }
            StmtKind::Loop(repeated) => self.repeat(repeated, entry, span),
            StmtKind::Switch { value, cases, default, body } => {
                self.switch(value, cases, *default, body, entry)
            }
            StmtKind::Label(_) => Ok(()),
            StmtKind::Goto(label) => Err(Stop::Jump(Jump::Goto(*label))),
            StmtKind::Break => Err(Stop::Jump(Jump::Break)),
            StmtKind::Continue => Err(Stop::Jump(Jump::Continue)),
            StmtKind::Return(value) => self.leave_function(value.as_ref(), span),
            StmtKind::Ghost(ghost) => self.notify(Event::Ghost(*ghost), span),
        }
    }

    fn test(&mut self, condition: &Expr) -> Step<bool> {
        Ok(self.evaluate(condition)?.int(condition.span)? != 0)
    }

    fn leave_function(&mut self, value: Option<&Expr>, span: Span) -> Step<()> {
        let result = value.map(|value| self.evaluate(value)).transpose()?;
        if let Some(frame) = &mut self.frame {
            frame.result = result;
        }
        Err(Stop::Jump(Jump::Return(span)))
    }

    #[inline(never)]
    fn repeat(&mut self, repeated: &Loop, mut entry: Option<LabelId>, span: Span) -> Step<()> {
        let goes_on =
            |machine: &mut Self| repeated.condition.as_ref().map_or(Ok(true), |test| machine.test(test));
        self.notify(Event::LoopEntry(repeated.spec), span)?;
        loop {
            self.count_step(span)?;
            self.footprint.end_full_expression();
            if entry.is_none() {
                self.notify(Event::LoopHead(repeated.spec), span)?;
                if repeated.tests_first && !goes_on(self)? {
                    return Ok(());
                }
            }
            match self.block(&repeated.body, entry.take()) {
                Ok(()) | Err(Stop::Jump(Jump::Continue)) => {}
                Err(Stop::Jump(Jump::Break)) => return Ok(()),
                Err(stop) => return Err(stop),
            }
            if let Some(step) = &repeated.step {
                self.evaluate(step)?;
            }
            if !repeated.tests_first && !goes_on(self)? {
                return Ok(());
            }
        }
    }

    #[inline(never)]
    fn switch(
        &mut self,
        value: &Expr,
        cases: &[Case],
        default: Option<LabelId>,
        body: &Block,
        mut entry: Option<LabelId>,
    ) -> Step<()> {
        if entry.is_none() {
            let value = self.evaluate(value)?.int(value.span)?;
            entry = cases
                .iter()
                .find(|case| (case.low..=case.high).contains(&value))
                .map(|case| case.label)
                .or(default);
        }
        match entry.map(|label| self.block(body, Some(label))) {
            None | Some(Err(Stop::Jump(Jump::Break))) => Ok(()),
            Some(result) => result,
        }
    }
}
