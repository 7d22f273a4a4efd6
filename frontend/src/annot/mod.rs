//! The annotation language: parsed, checked against the C scope, and turned into specifications.

mod ast;
mod check;
mod draft;
mod host;
mod infer;
mod literal;
mod parse;
mod scope;

use std::collections::BTreeMap;

use sepal_memmodel::ctype::CallbackId;
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::{FunctionId, GhostId, LoopSpecId};
use sepal_memmodel::source::{Name, Span};
use sepal_specs::{Contract, Specs};

use crate::error::{Result, ill_typed};
use ast::Clause;
use check::{Checker, Context, Site};
pub(crate) use host::{Annotation, Host, Meaning, Prototype, Token, TokenKind};
pub(crate) use parse::with_counterpart;
use parse::{Owner, Parser};
use scope::Entry;

/// The clauses of a contract, parsed, and waiting for the C declaration that they stand before.
pub(crate) struct PendingContract {
    /// A syntax error is kept for the function, so that it doesn't fail the others.
    clauses: Result<Vec<Clause>>,
    tokens: Vec<Token>,
    pub span: Span,
}

/// The clauses of a loop, parsed, and waiting for the loop.
pub(crate) struct PendingLoop {
    clauses: Vec<Clause>,
    pub span: Span,
}

/// A token of a contract, with parameters known by position.
#[derive(PartialEq)]
enum Spelling {
    Parameter(usize),
    Other(Name),
}

/// What is remembered of a function's contract.
struct Given {
    spelling: Vec<Spelling>,
    /// What its precondition binds.
    bound: Vec<Entry>,
    span: Span,
    is_builtin: bool,
}

/// The C lowering calls this at each annotation, in source order.
#[derive(Default)]
pub(crate) struct Elaborator {
    context: Context,
    given: BTreeMap<FunctionId, Given>,
    /// The length of the scope at the start of each open C block.
    blocks: Vec<usize>,
    /// Some failed to parse. Checking later ones would only report their names as unknown.
    has_lost_declarations: bool,
}

impl PendingContract {
    /// Whether the name occurs, and is not one that the contract binds.
    pub fn refers_to(&self, name: &str) -> bool {
        let is_bound = self.tokens.windows(2).any(|pair| &*pair[0].text == "?" && &*pair[1].text == name);
        !is_bound && self.tokens.iter().any(|token| &*token.text == name)
    }

    fn spelling(&self, prototype: &Prototype) -> Vec<Spelling> {
        let text = |index: usize| self.tokens.get(index).map_or("", |token| &token.text);
        let spell = |(index, token): (usize, &Token)| {
            let is_variable =
                !matches!(text(index.wrapping_sub(1)), "." | "->" | "struct" | "union" | "enum")
                    && text(index + 1) != "("
                    && !(text(index + 1) == ":" && matches!(text(index.wrapping_sub(1)), "{" | ","));
            let position =
                prototype.parameters.iter().position(|(name, _)| name.as_ref() == Some(&token.text));
            position
                .filter(|_| is_variable)
                .map_or_else(|| Spelling::Other(token.text.clone()), Spelling::Parameter)
        };
        self.tokens.iter().enumerate().map(spell).collect()
    }

    fn check(
        self,
        prototype: &Prototype,
        context: &mut Context,
        host: &mut dyn Host,
    ) -> Result<(Contract, Vec<Entry>)> {
        let clauses = self.clauses?;
        Checker::run(context, host, Site::File, self.span, |checker| {
            checker.function_contract(&clauses, prototype)
        })
    }
}

impl Elaborator {
    /// The prelude and the libc contracts have been read. What follows may replace them.
    pub fn start_user_code(&mut self) {
        self.given.values_mut().for_each(|given| given.is_builtin = true);
        self.context.declared.names.values_mut().for_each(|declaration| declaration.is_builtin = true);
    }

    /// Takes the file-level annotations between two C declarations. Declares their types, datatypes,
    /// functions and lemmas, and returns the contract that they end with, if any.
    pub fn file_level(
        &mut self,
        annotations: &[Annotation],
        host: &mut dyn Host,
    ) -> std::result::Result<Option<PendingContract>, Vec<Diagnostic>> {
        let (mut items, mut errors) = (Vec::new(), Vec::new());
        let mut pending: Option<PendingContract> = None;
        for annotation in annotations {
            let mut parser = Parser::new(annotation, host);
            if pending.is_none()
                && let Err(error) = parser.items(&mut items)
            {
                errors.push(error);
            } else if !parser.is_done() {
                let span = if parser.has_started() { parser.here() } else { annotation.span };
                let contract = pending.get_or_insert(PendingContract {
                    clauses: Ok(Vec::new()),
                    tokens: Vec::new(),
                    span,
                });
                contract.span = contract.span.to(annotation.span);
                contract.tokens.extend_from_slice(parser.remaining());
                if let Ok(clauses) = &mut contract.clauses
                    && let Err(error) = parser.clauses_to_end(Owner::Function, clauses)
                {
                    contract.clauses = Err(error);
                }
            }
        }
        self.has_lost_declarations |= !errors.is_empty();
        if !self.has_lost_declarations {
            errors = check::declare(&items, &mut self.context, host);
        }
        if errors.is_empty() { Ok(pending) } else { Err(errors) }
    }

    /// Gives a function its contract. Errors go to `Specs::broken_contracts`.
    pub fn contract(
        &mut self,
        contract: PendingContract,
        function: FunctionId,
        prototype: &Prototype,
        host: &mut dyn Host,
    ) {
        let (spelling, span) = (contract.spelling(prototype), contract.span);
        let differs = |first: &Given, note: &str| {
            ill_typed(span, format!("`{}` already has a different contract", prototype.name))
                .label(first.span, "its first contract")
                .note(note)
        };
        let checked = match self.given.get(&function).filter(|first| !first.is_builtin) {
            Some(first) if first.spelling == spelling => {
                let error = differs(
                    first,
                    "the two are spelt alike, but a name has changed its meaning between them",
                );
                let checked = contract.check(prototype, &mut self.context, host);
                let specs = &self.context.specs;
                let is_same = |again| {
                    specs
                        .contracts
                        .get(&function)
                        .is_some_and(|first| first.means_the_same(again, host.program(), specs))
                };
                match &checked {
                    Ok((again, _)) if is_same(again) => return,
                    _ => checked.and(Err(error)),
                }
            }
            Some(first) => Err(differs(
                first,
                "a prototype's contract binds the definition, which needs none of its own",
            )),
            None => contract.check(prototype, &mut self.context, host).map(|(contract, bound)| {
                self.given.insert(function, Given { spelling, bound, span, is_builtin: false });
                contract
            }),
        };
        let specs = &mut self.context.specs;
        match checked {
            Ok(contract) => drop(specs.contracts.insert(function, contract)),
            Err(error) => specs.broken_contracts.entry(function).or_default().push(error),
        }
    }

    /// Gives a typedef its contract.
    pub fn callback(
        &mut self,
        contract: PendingContract,
        prototype: &Prototype,
        host: &mut dyn Host,
    ) -> Result<CallbackId> {
        let clauses = contract.clauses?;
        let check = |checker: &mut Checker| checker.callback(&clauses, prototype);
        let callback = Checker::run(&mut self.context, host, Site::File, contract.span, check)?;
        Ok(self.context.specs.callbacks.push(callback))
    }

    /// Starts a body: the names that the function's contract binds come into scope.
    pub fn enter_function(&mut self, function: FunctionId) {
        self.context.scope = self.given.get(&function).map(|given| given.bound.clone()).unwrap_or_default();
    }

    pub fn leave_function(&mut self) {
        self.context.scope.clear();
        self.blocks.clear();
    }

    /// Names that annotations bind go out of scope with their C block.
    pub fn enter_block(&mut self) {
        self.blocks.push(self.context.scope.len());
    }

    pub fn leave_block(&mut self) {
        if let Some(length) = self.blocks.pop() {
            self.context.scope.truncate(length);
        }
    }

    /// Takes the annotations between two statements. Returns their ghost statements, and the loop
    /// clauses that they end with.
    pub fn in_body(
        &mut self,
        annotations: &[Annotation],
        host: &mut dyn Host,
    ) -> Result<(Option<GhostId>, Option<PendingLoop>)> {
        let mut statements = Vec::new();
        let mut pending: Option<PendingLoop> = None;
        for annotation in annotations {
            let mut parser = Parser::new(annotation, host);
            if pending.is_none() {
                parser.statements(&mut statements)?;
            }
            if !parser.is_done() {
                let span = if parser.has_started() { parser.here() } else { annotation.span };
                let clauses = pending.get_or_insert(PendingLoop { clauses: Vec::new(), span });
                clauses.span = clauses.span.to(annotation.span);
                parser.clauses_to_end(Owner::Loop, &mut clauses.clauses)?;
            }
        }
        let Some(first) = statements.first() else { return Ok((None, pending)) };
        let code = Checker::run(&mut self.context, host, Site::Body, first.span, |checker| {
            checker.ghost_code(&statements)
        })?;
        Ok((Some(self.context.specs.ghosts.push(code)), pending))
    }

    /// Checks loop clauses, with a `for` loop's own variables in `host`'s scope. The names they bind
    /// join the current block, so the caller opens no `enter_block` for the `for` itself.
    pub fn loop_spec(&mut self, pending: PendingLoop, host: &mut dyn Host) -> Result<LoopSpecId> {
        let check = |checker: &mut Checker| checker.loop_spec(&pending.clauses);
        let spec = Checker::run(&mut self.context, host, Site::Body, pending.span, check)?;
        Ok(self.context.specs.loops.push(spec))
    }

    pub fn finish(self) -> Specs {
        self.context.specs
    }
}
