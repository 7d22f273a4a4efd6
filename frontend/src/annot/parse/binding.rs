//! The expressions that name things: quantifiers, comprehensions, `let` and `match`.

use super::{Parser, syntax};
use crate::annot::ast::{ExprKind, Ident, Match, Over, Pattern, PatternKind, Quantifier, Variables};
use crate::annot::{Result, TokenKind, literal};

impl Parser<'_> {
    /// binding-form := ("forall" | "exists" | "seq" | "map") "(" variables,+ ")" expr
    ///               | "let" name "=" expr "in" expr | "match" expr "{" (pattern "=>" expr),+ "}"
    ///               | "(" "{" statement-expression "}" ")"
    pub(super) fn binding_form(&mut self) -> Result<Option<ExprKind>> {
        let opens_domain = self.peek(1) == "(" && self.is_word(2) && self.peek(3) == "in";
        let quantifier = match (self.peek(0), self.peek(1)) {
            ("forall", "(") => Quantifier::Forall,
            ("exists", "(") => Quantifier::Exists,
            ("seq", _) if opens_domain => Quantifier::Seq,
            ("map", _) if opens_domain => Quantifier::Map,
            ("let", _) if self.is_word(1) && self.peek(2) == "=" => return self.let_in().map(Some),
            ("match", _) if self.at_match() => {
                return Ok(Some(ExprKind::Match(self.arms(Self::expr)?.into())));
            }
            ("(", "{") if self.peek(3) != ":" && self.peek(2) != "}" => {
                self.position += 2;
                return self.statement_expression().map(Some);
            }
            _ => return Ok(None),
        };
        self.position += 2;
        let variables = self.variables()?;
        let body = self.without_binders(Self::conditional)?;
        Ok(Some(ExprKind::Quantified(quantifier, variables, body.into())))
    }

    /// variables := (name,+ "in" expr (".." expr)? | sort name,+ | name),+ ")"
    pub(super) fn variables(&mut self) -> Result<Vec<Variables>> {
        let (mut groups, mut names) = (Vec::<Variables>::new(), Vec::new());
        loop {
            self.count_operator()?;
            let is_bare = |parser: &Self, ahead| matches!(parser.peek(ahead), "," | ")");
            if self.is_word(0) && self.peek(1) == "in" && !is_bare(self, 2) {
                names.push(self.take());
                self.take();
                // A later domain is under the earlier variables.
                let over =
                    if groups.is_empty() { self.domain() } else { self.without_binders(Self::domain) }?;
                groups.push(Variables { names: std::mem::take(&mut names), over });
            } else if self.is_word(0) && is_bare(self, 1) {
                match groups.last_mut() {
                    Some(Variables { names, over: Over::Sort(Some(sort)) }) if sort.derived.is_empty() => {
                        names.push(self.take());
                    }
                    _ => names.push(self.take()),
                }
            } else {
                let parameter = self.parameter()?;
                let name = parameter.name.ok_or_else(|| self.unexpected("a variable's name"))?;
                groups.extend(inferred(std::mem::take(&mut names)));
                groups.push(Variables { names: vec![name], over: Over::Sort(Some(parameter.sort)) });
            }
            if !self.eat(",") {
                self.expect(")")?;
                groups.extend(inferred(names));
                return Ok(groups);
            }
        }
    }

    fn domain(&mut self) -> Result<Over> {
        let first = self.expr()?;
        Ok(if self.eat("..") { Over::Range(first, self.expr()?) } else { Over::Collection(first) })
    }

    fn let_in(&mut self) -> Result<ExprKind> {
        self.take();
        let name = self.take();
        self.take();
        let value = self.expr_until_in(true)?;
        self.expect("in")?;
        Ok(ExprKind::Let(name, value.into(), self.conditional()?.into()))
    }

    /// statement-expression := (C-type name "=" expr ";")* expr ";", as in GNU's `container_of`
    fn statement_expression(&mut self) -> Result<ExprKind> {
        let start = self.position;
        if !self.starts_c_type(0) {
            let value = self.expr()?;
            [";", "}", ")"].into_iter().try_for_each(|close| self.expect(close))?;
            return Ok(value.kind);
        }
        let declared = self.parameter()?;
        let name = declared.name.ok_or_else(|| self.unexpected("a variable's name"))?;
        self.expect("=")?;
        let value = ExprKind::Cast(declared.sort.into(), self.expr()?.into());
        let value = self.node(start, value);
        self.expect(";")?;
        let rest = self.nested(Self::statement_expression)?;
        Ok(ExprKind::Let(name, value.into(), self.node(start, rest).into()))
    }

    /// Whether `match` is the keyword, and not a C name.
    fn at_match(&self) -> bool {
        (self.is_word(1) && (!matches!(self.peek(1), "in" | "is") || self.peek(2) == "{"))
            || self.peek(1) == "("
    }

    /// arms := "match" expr "{" (pattern "=>" body ","?)+ "}"
    pub(super) fn arms<Body>(&mut self, body: fn(&mut Self) -> Result<Body>) -> Result<Match<Body>> {
        self.take();
        let scrutinee = self.expr()?;
        self.expect("{")?;
        let mut arms = Vec::new();
        loop {
            self.count_operator()?;
            let pattern = self.pattern()?;
            self.expect("=>")?;
            arms.push((pattern, self.nested(body)?));
            let is_ended = self.eat(",") || matches!(&*self.tokens[self.position - 1].text, "}" | ";");
            if self.eat("}") {
                return Ok(Match { scrutinee, arms });
            }
            if !is_ended {
                return Err(self.unexpected("`,` or `}`"));
            }
        }
    }

    /// pattern := "_" | "-"? number | name | name "(" pattern,* ")" | "(" pattern,* ")"
    fn pattern(&mut self) -> Result<Pattern> {
        let start = self.position;
        self.count_operator()?;
        let kind = if self.eat("_") {
            PatternKind::Wildcard
        } else if self.eat("(") {
            let mut components = self.list(")", Self::pattern)?;
            if components.len() == 1 { components.remove(0).kind } else { PatternKind::Tuple(components) }
        } else if self.at("-") || self.kind(0) == Some(TokenKind::Number) {
            let is_negative = self.eat("-");
            let ExprKind::Int { value, .. } = literal::number(&self.take())? else {
                return Err(syntax(self.since(start), "a number in a pattern must be whole"));
            };
            PatternKind::Int(if is_negative { -value } else { value })
        } else {
            let name = self.ident("a pattern")?;
            if self.eat("(") {
                PatternKind::Constructor(name, self.list(")", Self::pattern)?)
            } else {
                PatternKind::Name(name)
            }
        };
        Ok(Pattern { kind, span: self.since(start) })
    }
}

fn inferred(names: Vec<Ident>) -> impl Iterator<Item = Variables> {
    names.into_iter().map(|name| Variables { names: vec![name], over: Over::Sort(None) })
}
