//! The annotation language: parsed, checked against the C scope, and turned into specifications.

mod host;

use sepal_memmodel::ctype::CallbackId;
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::{FunctionId, GhostId, LoopSpecId};
use sepal_specs::Specs;

pub(crate) use host::{Annotation, Host, Meaning, Prototype, Token, TokenKind};

/// The clauses of a contract, parsed, and waiting for the C declaration that they stand before.
pub(crate) struct PendingContract {}

/// The clauses of a loop, parsed, and waiting for the loop.
pub(crate) struct PendingLoop {}

/// The C lowering calls this at each annotation, in source order.
#[derive(Default)]
pub(crate) struct Elaborator {}

impl Elaborator {
    /// Takes the file-level annotations between two C declarations. Declares their types, datatypes,
    /// functions and lemmas, and returns the contract that they end with, if any.
    pub fn file_level(
        &mut self,
        _annotations: &[Annotation],
        _host: &mut dyn Host,
    ) -> Result<Option<PendingContract>, Vec<Diagnostic>> {
        todo!()
    }

    /// Gives a function its contract. Errors go to `Specs::broken_contracts`.
    pub fn contract(
        &mut self,
        _contract: PendingContract,
        _function: FunctionId,
        _prototype: &Prototype,
        _host: &mut dyn Host,
    ) {
        todo!()
    }

    /// Gives a typedef its contract.
    pub fn callback(
        &mut self,
        _contract: PendingContract,
        _prototype: &Prototype,
        _host: &mut dyn Host,
    ) -> Result<CallbackId, Diagnostic> {
        todo!()
    }

    /// Starts a body: the names that the function's contract binds come into scope.
    pub fn enter_function(&mut self, _function: FunctionId) {
        todo!()
    }

    pub fn leave_function(&mut self) {
        todo!()
    }

    /// Names that annotations bind go out of scope with their C block.
    pub fn enter_block(&mut self) {
        todo!()
    }

    pub fn leave_block(&mut self) {
        todo!()
    }

    /// Takes the annotations between two statements. Returns their ghost statements, and the loop
    /// clauses that they end with.
    pub fn in_body(
        &mut self,
        _annotations: &[Annotation],
        _host: &mut dyn Host,
    ) -> Result<(Option<GhostId>, Option<PendingLoop>), Diagnostic> {
        todo!()
    }

    /// Checks loop clauses, with a `for` loop's own variables in `host`'s scope. The names they bind
    /// join the current block, so the caller opens no `enter_block` for the `for` itself.
    pub fn loop_spec(
        &mut self,
        _clauses: PendingLoop,
        _host: &mut dyn Host,
    ) -> Result<LoopSpecId, Diagnostic> {
        todo!()
    }

    pub fn finish(self) -> Specs {
        todo!()
    }
}
