//! The sequence of file-level declarations, and what becomes of one that has an error.

mod caveats;

use std::ops::Range;
use std::rc::Rc;

use lang_c::ast::ExternalDeclaration;
use sepal_memmodel::diagnostic::{Code, Diagnostic};

use super::Lowerer;
use super::restriction::Restriction;
use super::scope::Binding;
use crate::annot::PendingContract;
use crate::cpp::Stream;
use crate::error::{Result, can_wait_for_a_use, syntax};
use crate::syntax::{External, Outline, parse_head};

/// Later errors are mostly echoes of earlier ones.
const MAX_ERRORS: usize = 20;

pub(super) fn misplaced(contract: &PendingContract) -> Diagnostic {
    syntax(
        contract.span,
        "a contract must stand directly before one function or one function-pointer typedef",
    )
}

impl Lowerer {
    /// Lowers the prelude and the libc contracts, whose C names stay hidden until they are declared again.
    pub fn builtins(&mut self, stream: Stream) -> Result<()> {
        self.stream(stream)?;
        self.linkage.set_aside_as_libc();
        self.env.file.names.clear();
        self.elaborator.start_user_code();
        Ok(())
    }

    /// An error that is returned is one after which no more can be read.
    pub fn stream(&mut self, stream: Stream) -> Result<()> {
        let mut outline = Outline::new(stream)?;
        let externals = outline.externals()?;
        self.env
            .program
            .caveats
            .extend(externals.iter().flat_map(|it| caveats::within(&outline, it, &self.sources)));
        let externals =
            outline.without_unused(externals, &self.sources, |name| self.linkage.may_be_library_name(name));
        for (place, annotation) in std::mem::take(&mut outline.stream.annotations) {
            self.annotations.entry(place).or_default().push(annotation);
        }
        let definitions = externals.iter().filter(|external| external.body.is_some());
        let defined = definitions.flat_map(|external| outline.names(external.head.clone()).declarators);
        self.linkage.defined = defined.map(|name| outline.stream.name(name)).collect();
        self.outline = Rc::new(outline);
        let mut done = 0;
        for external in &externals {
            let contract =
                self.file_level(done, external.head.start, self.outline.is_system(external, &self.sources));
            if let Err(error) = self.external(external, contract) {
                self.recover(external, error)?;
            }
            done = external.tokens().end;
            self.take_annotations(external.head.start..done);
            if self.diagnostics.iter().filter(|it| it.is_error()).count() >= MAX_ERRORS {
                return Ok(());
            }
        }
        self.file_level(done, self.outline.stream.tokens.len(), true);
        self.settle_inline_definitions();
        self.settle_library_names();
        Ok(())
    }

    /// Elaborates the annotations before the tokens `from..=next`, and returns the contract for `next`.
    fn file_level(&mut self, from: usize, next: usize, takes_no_contract: bool) -> Option<PendingContract> {
        let is_adjacent = self.annotations.contains_key(&next);
        let annotations = self.take_annotations(from..next + 1);
        if annotations.is_empty() {
            return None;
        }
        let contract = match self.elaborator.file_level(&annotations, &mut self.env) {
            Ok(contract) => contract?,
            Err(errors) => {
                self.diagnostics.extend(errors);
                return None;
            }
        };
        if takes_no_contract || !is_adjacent {
            self.diagnostics.push(misplaced(&contract));
            return None;
        }
        Some(contract)
    }

    fn external(&mut self, external: &External, contract: Option<PendingContract>) -> Result<()> {
        let head = &external.head;
        if external.body.is_none() {
            self.forbid_annotations(head.clone(), "inside a declaration")?;
        }
        let (tree, map) = parse_head(&self.outline, external, &|name| self.env.is_typedef(name))?;
        self.map = map;
        match (&tree.node, contract) {
            (ExternalDeclaration::Declaration(signature), contract) if external.body.is_some() => {
                self.function_definition(signature, external, contract)
            }
            (ExternalDeclaration::Declaration(declaration), contract) => {
                self.declaration(declaration, contract, &mut Vec::new())?;
                self.check_attributes_were_seen()
            }
            (_, Some(contract)) => Err(misplaced(&contract)),
            (ExternalDeclaration::StaticAssert(assertion), None) => self.static_assertion(assertion),
            (ExternalDeclaration::FunctionDefinition(_), None) => {
                Err(syntax(self.span(&tree), "expected a declaration"))
            }
        }
    }

    /// What is not modelled, and whatever is in a system header, is held against those who use it.
    fn recover(&mut self, external: &External, mut error: Diagnostic) -> Result<()> {
        if self.outline.is_system(external, &self.sources) {
            error.code = Code::Unsupported;
        }
        if error.code == Code::Syntax {
            return Err(error);
        }
        let declares_names = self.refuse_names(external.head.clone(), external.body.is_some(), &error);
        let can_wait = can_wait_for_a_use(&error) && declares_names;
        if !can_wait && !self.diagnostics.contains(&error) {
            self.diagnostics.push(error);
        }
        Ok(())
    }

    fn refuse_names(&mut self, head: Range<usize>, is_definition: bool, reason: &Diagnostic) -> bool {
        let outline = self.outline.clone();
        let names = outline.names(head);
        let declarators = names.declarators.iter().map(|&name| (name, names.is_typedef));
        for (token, is_typedef) in declarators.chain(names.enumerators.iter().map(|&name| (name, false))) {
            let name = outline.stream.name(token);
            match self.linkage.entity(&name) {
                Some(entity) => self.restrictions.restrict(entity, Restriction::Refused(reason.clone())),
                None => {
                    self.env
                        .file
                        .names
                        .insert(name.clone(), Binding::Refused { reason: reason.clone(), is_typedef });
                }
            }
            if is_definition && names.declarators.first() == Some(&token) {
                self.refuse_definition(name, outline.stream.span(token), reason.clone());
            }
        }
        !(names.declarators.is_empty() && names.enumerators.is_empty())
    }
}
