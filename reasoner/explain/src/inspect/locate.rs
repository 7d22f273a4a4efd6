//! From a place in the text to a point of a proof.

use std::ops::Range;

use sepal_memmodel::ir::{Block, Body, Definition, Expr, ExprKind, FunctionId, Stmt, StmtKind};
use sepal_memmodel::source::{FileId, Span};
use sepal_memmodel::walk::{Node, walk_block};
use sepal_specs::{Conjunct, Ghost, GhostKind, LemmaId, Unit};

use super::Moment;
use super::probe::Point;

pub(super) enum Site {
    Function(FunctionId, Anchor),
    Lemma(LemmaId, Anchor),
    /// A function that the front end refused, and so has no statements.
    Refused(FunctionId),
}

/// A point, and the text that stands for it.
#[derive(Clone, Copy)]
pub(super) struct Anchor {
    pub span: Span,
    pub point: Point,
    pub moment: Moment,
}

struct Cursor<'u> {
    unit: &'u Unit,
    file: FileId,
    offset: u32,
    line: Range<u32>,
}

impl Anchor {
    /// The locals that are declared before this are in scope.
    pub fn horizon(&self, body: &Body) -> Span {
        let mut horizon = self.span;
        walk_block(&body.block, &mut |node| {
            if let Node::Stmt(stmt @ Stmt { kind: StmtKind::Loop(repeat), .. }) = node
                && [Point::Before(stmt), Point::Round(&**repeat)].contains(&self.point)
            {
                horizon = repeat.body.end;
            }
        });
        match self.moment {
            Moment::Entry => Span { start: 0, end: 0, ..body.block.end },
            Moment::Exit => body.block.end,
            _ => horizon,
        }
    }

    /// The first point from here on that is inside no other statement of the body.
    pub fn sequel(&self, body: &Body) -> Point {
        let horizon = self.horizon(body);
        let is_later = |stmt: &Stmt| stmt.span.file == horizon.file && stmt.span.start >= horizon.end;
        let is_it = |stmt: &&Stmt| self.point == Point::Before(*stmt) || is_later(stmt);
        let found = body.block.statements.iter().find(is_it).filter(|_| self.moment != Moment::Exit);
        found.map_or(Point::End(&body.block), |stmt| Point::Before(stmt))
    }
}

pub(super) fn locate(unit: &Unit, file: FileId, offset: u32) -> Option<Site> {
    let (before, after) = unit.sources[file].text.split_at_checked(offset as usize)?;
    let start = before.rfind('\n').map_or(0, |at| at + 1);
    let end = before.len() + after.find('\n').unwrap_or(after.len());
    let cursor = Cursor { unit, file, offset, line: start as u32..end as u32 };
    let functions = unit.program.functions.iter().filter_map(|(id, _)| cursor.in_function(id));
    let lemmas = unit.specs.lemmas.iter().filter_map(|(id, _)| cursor.in_lemma(id));
    // Several may share a line.
    functions
        .chain(lemmas)
        .min_by_key(|(extent, _)| (extent.end <= offset, extent.start))
        .map(|(_, site)| site)
}

impl Cursor<'_> {
    fn touches(&self, span: &Span) -> bool {
        span.file == self.file && span.start <= self.line.end && self.line.start < span.end
    }

    fn in_function(&self, id: FunctionId) -> Option<(Span, Site)> {
        let (function, contract) = (&self.unit.program.functions[id], self.unit.specs.contracts.get(&id));
        let body = match &function.definition {
            Definition::Body(body) => body,
            Definition::Refused(_) => {
                let extent = self.through_braces(function.span);
                return self.touches(&extent).then_some((extent, Site::Refused(id)));
            }
            Definition::External => return None,
        };
        let own = function.span.to(body.block.end);
        let mut anchors = Vec::new();
        let entry = |span| Anchor { span, point: first_point(body), moment: Moment::Entry };
        let extent = if self.touches(&own) {
            anchors.push(entry(function.span));
            self.statements(body, &mut anchors);
            own
        } else {
            let contract = contract.filter(|contract| self.touches(&contract.span))?;
            anchors.push(entry(contract.span));
            let exit = |span| Anchor { span, point: Point::End(&body.block), moment: Moment::Exit };
            anchors.extend(cover(&contract.post).map(exit));
            if contract.pre.is_empty() && anchors.len() > 1 {
                anchors.remove(0);
            }
            contract.span
        };
        Some((extent, Site::Function(id, self.nearest(anchors)?)))
    }

    fn in_lemma(&self, id: LemmaId) -> Option<(Span, Site)> {
        let lemma = &self.unit.specs.lemmas[id];
        let head = lemma.span.to(lemma.contract.span);
        let mut anchors = vec![Anchor { span: head, point: Point::LemmaEntry, moment: Moment::Entry }];
        let body = lemma.body.as_deref().unwrap_or_default();
        self.ghosts(body, &mut anchors);
        anchors.extend(self.end_of(body, Moment::Exit));
        let extent = anchors.iter().fold(head, |extent, anchor| extent.to(anchor.span));
        self.touches(&extent).then(|| Some((extent, Site::Lemma(id, self.nearest(anchors)?))))?
    }

    /// What starts on the cursor's line; or else what runs over it; or else what comes next.
    fn nearest(&self, mut anchors: Vec<Anchor>) -> Option<Anchor> {
        anchors.retain(|anchor| anchor.span.file == self.file);
        anchors.sort_by_key(|anchor| anchor.span.start);
        anchors.dedup_by_key(|anchor| anchor.span.start);
        let (before, after) = anchors.split_at(anchors.partition_point(|it| it.span.start <= self.offset));
        let is_on_line = |anchor: &&Anchor| self.line.contains(&anchor.span.start);
        let covering = || before.iter().rfind(|anchor| self.offset < anchor.span.end);
        let on_line = before.last().filter(is_on_line).or(after.first().filter(is_on_line));
        on_line.or_else(covering).or(after.first()).or(before.last()).copied()
    }

    fn statements(&self, body: &Body, anchors: &mut Vec<Anchor>) {
        let mut blocks = Vec::new();
        walk_block(&body.block, &mut |node| match node {
            Node::Stmt(stmt) => {
                match &stmt.kind {
                    // Without an `else`, both end at the same brace.
                    StmtKind::If { then, otherwise, .. } => blocks.extend([otherwise, then]),
                    StmtKind::Loop(repeat) => blocks.push(&repeat.body),
                    StmtKind::Block(block) | StmtKind::Switch { body: block, .. } => blocks.push(block),
                    _ => {}
                }
                self.statement(stmt, anchors);
            }
            Node::Expr(Expr { kind: ExprKind::Statements(block, _), .. }) => blocks.push(block),
            _ => {}
        });
        let end = |block: &Block, moment| Anchor { span: block.end, point: Point::End(block), moment };
        anchors.push(end(&body.block, Moment::Exit));
        // Of the blocks that share a brace, it is the innermost one's.
        let braced = blocks.into_iter().rev().filter(|block| self.unit.sources.snippet(block.end) == "}");
        anchors.extend(braced.map(|block| end(block, Moment::BlockEnd)));
    }

    fn statement(&self, stmt: &Stmt, anchors: &mut Vec<Anchor>) {
        let first = Span { end: stmt.span.start + 1, ..stmt.span };
        let (span, moment) = match &stmt.kind {
            // The paths that jump to a label arrive only after it.
            StmtKind::Label(_) => return,
            // It only holds what the head of a loop or branch declares.
            StmtKind::Block(block) if block.statements.last().is_some_and(|last| last.span == stmt.span) => {
                return;
            }
            StmtKind::Ghost(id) => return self.ghosts(&self.unit.specs.ghosts[*id].statements, anchors),
            StmtKind::Block(_) => (first, Moment::Statement),
            StmtKind::If { condition: head, .. } | StmtKind::Switch { value: head, .. } => {
                (first.to(head.span), Moment::Statement)
            }
            StmtKind::Loop(repeat) => {
                let parts = repeat.condition.iter().chain(&repeat.step).filter(|_| repeat.tests_first);
                let head = parts.fold(first, |head, part| head.to(part.span));
                anchors.retain(|it| it.span.start <= head.start || head.end <= it.span.start);
                let round = |span| Anchor { span, point: Point::Round(&**repeat), moment: Moment::Round };
                anchors.extend(repeat.spec.map(|spec| round(self.unit.specs.loops[spec].span)));
                (head, Moment::LoopEntry)
            }
            _ => (stmt.span, Moment::Statement),
        };
        anchors.push(Anchor { span, point: Point::Before(stmt), moment });
    }

    fn ghosts(&self, ghosts: &[Ghost], anchors: &mut Vec<Anchor>) {
        for (index, ghost) in ghosts.iter().enumerate() {
            let mut span = ghost.span;
            if matches!(ghost.kind, GhostKind::If { .. }) {
                span.end = span.start + 1;
            }
            anchors.push(Anchor { span, point: Point::Ghosts(ghosts, index), moment: Moment::Statement });
            if let GhostKind::If { then, otherwise, .. } = &ghost.kind {
                for branch in [then, otherwise] {
                    self.ghosts(branch, anchors);
                    let end = self.end_of(branch, Moment::BlockEnd);
                    anchors.extend(end.filter(|end| end.span.end <= ghost.span.end));
                }
            }
        }
    }

    /// The brace after the last of some annotations, which have no record of it.
    fn end_of(&self, ghosts: &[Ghost], moment: Moment) -> Option<Anchor> {
        let last = ghosts.last()?.span;
        let start = last.end + self.text_after(last).find('}')? as u32;
        let span = Span { start, end: start + 1, ..last };
        Some(Anchor { span, point: Point::Ghosts(ghosts, ghosts.len()), moment })
    }

    /// From a function's name to where its braces balance.
    fn through_braces(&self, name: Span) -> Span {
        let (text, mut depth) = (self.text_after(name), 0);
        let closing = text.bytes().position(|byte| {
            depth += i32::from(byte == b'{') - i32::from(byte == b'}');
            byte == b'}' && depth <= 0
        });
        Span { end: name.end + closing.map_or(text.len(), |at| at + 1) as u32, ..name }
    }

    fn text_after(&self, span: Span) -> &str {
        self.unit.sources[span.file].text.get(span.end as usize..).unwrap_or("")
    }
}

fn first_point(body: &Body) -> Point {
    body.block.statements.first().map_or(Point::End(&body.block), |first| Point::Before(first))
}

fn cover(assertion: &[Conjunct]) -> Option<Span> {
    assertion.iter().map(|conjunct| conjunct.span).reduce(Span::to)
}
