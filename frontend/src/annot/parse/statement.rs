//! Clauses and ghost statements.

use super::{Parser, syntax};
use crate::annot::Result;
use crate::annot::ast::{Atom, Clause, ClauseKind, ExprKind, Statement, StatementKind};

const STATEMENTS: [&str; 7] = ["assert", "assume", "use", "fold", "unfold", "if", "match"];

/// What clauses describe.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    Function,
    Lemma,
    Loop,
}

impl Owner {
    pub(super) fn keywords(self) -> &'static [&'static str] {
        match self {
            Owner::Function | Owner::Lemma => &["requires", "reads", "ensures", "decreases", "trusted"],
            Owner::Loop => &["invariant", "reads", "decreases"],
        }
    }
}

impl Parser<'_> {
    pub fn at_clause(&self, owner: Owner) -> bool {
        owner.keywords().contains(&self.peek(0)) || (owner == Owner::Function && self.at("generic"))
    }

    /// Parses the rest of the annotation as clauses.
    pub fn clauses_to_end(&mut self, owner: Owner, clauses: &mut Vec<Clause>) -> Result<()> {
        self.refuse_foreign_notation()?;
        while self.at_clause(owner) {
            clauses.push(self.clause(owner)?);
        }
        if self.is_done() { Ok(()) } else { Err(self.unknown_keyword("a clause", owner.keywords())) }
    }

    /// clause := (("requires" | "invariant" | "reads" | "ensures") assertion | "decreases" expr | "trusted"
    ///         | "generic" generics parameters?) ";"
    pub(super) fn clause(&mut self, owner: Owner) -> Result<Clause> {
        let start = self.position;
        let kind = match &*self.take().name {
            "reads" => ClauseKind::Reads(self.assertion()?),
            "ensures" => ClauseKind::Ensures(self.assertion()?),
            "decreases" => ClauseKind::Decreases(self.expr()?),
            "trusted" => ClauseKind::Trusted,
            "generic" => ClauseKind::Generic(
                self.generics()?,
                if self.at("(") { self.parameters()? } else { Vec::new() },
            ),
            _ => ClauseKind::Owns(self.assertion()?),
        };
        if !(owner == Owner::Lemma && self.at("{")) {
            self.expect(";")?;
        }
        Ok(Clause { kind, span: self.since(start) })
    }

    /// Parses statements up to the end of the annotation or its first loop clause.
    pub fn statements(&mut self, statements: &mut Vec<Statement>) -> Result<()> {
        self.refuse_foreign_notation()?;
        while !self.is_done() && !self.at_clause(Owner::Loop) {
            if !STATEMENTS.contains(&self.peek(0)) {
                let keywords = [&STATEMENTS, Owner::Loop.keywords()].concat();
                return Err(self.unknown_keyword("a statement or a loop's clause", &keywords));
            }
            statements.push(self.statement()?);
        }
        Ok(())
    }

    /// block := "{" statement* "}" | statement
    pub(super) fn block(&mut self) -> Result<Vec<Statement>> {
        if !self.eat("{") {
            return Ok(vec![self.nested(Self::statement)?]);
        }
        let mut statements = Vec::new();
        while !self.eat("}") {
            statements.push(self.nested(Self::statement)?);
        }
        Ok(statements)
    }

    /// statement := simple ";" | "if" "(" expr ")" block ("else" block)? | "match" expr "{" (pattern "=>" block)+ "}"
    fn statement(&mut self) -> Result<Statement> {
        let start = self.position;
        let kind = if self.eat_opening("if") {
            let condition = self.expr()?;
            self.expect(")")?;
            let then = self.block()?;
            StatementKind::If(condition, then, if self.eat("else") { self.block()? } else { Vec::new() })
        } else if self.at("match") {
            StatementKind::Match(self.arms(Self::block)?)
        } else {
            let kind = self.simple_statement()?;
            self.expect(";")?;
            kind
        };
        Ok(Statement { kind, span: self.since(start) })
    }

    /// simple := "assert" assertion | "assume" expr | "use" name "(" expr,* ")"
    ///         | "fold" (expr "::")? type | "unfold" (expr "::")? type
    fn simple_statement(&mut self) -> Result<StatementKind> {
        Ok(if self.eat("assert") {
            StatementKind::Assert(self.assertion()?)
        } else if self.eat("assume") {
            StatementKind::Assume(self.expr()?)
        } else if self.eat("use") {
            let lemma = self.ident("a lemma's name")?;
            self.expect("(")?;
            StatementKind::Use(lemma, self.list(")", Self::expr)?)
        } else if self.eat("fold") {
            StatementKind::Fold(self.conjunct(Self::folded)?)
        } else if self.eat("unfold") {
            StatementKind::Unfold(self.conjunct(Self::folded)?)
        } else {
            return Err(self.unknown_keyword("a statement", &STATEMENTS));
        })
    }

    fn folded(&mut self) -> Result<Atom> {
        let start = self.position;
        let mut statement = self.remaining().iter().take_while(|token| &*token.text != ";");
        if !statement.any(|token| &*token.text == "::") {
            let value = self.node(start, ExprKind::Wildcard);
            return Ok(Atom::Refines(value, self.refinement_type()?));
        }
        match self.atom()? {
            atom @ Atom::Refines(..) => Ok(atom),
            _ => Err(syntax(self.since(start), "only an atom `x :: T(v)` can be folded or unfolded")),
        }
    }
}
