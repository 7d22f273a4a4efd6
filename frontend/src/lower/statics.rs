//! `static` locals that their function's contract names. They are declared ahead of the body, and later
//! annotations see them too, since callers must pass them on.

use std::ops::Range;

use lang_c::ast::{BlockItem, Declaration, DeclarationSpecifier, Statement, StorageClassSpecifier};
use lang_c::span::Node;
use sepal_memmodel::ir::GlobalId;

use super::Lowerer;
use super::declarator::Declared;
use super::scope::Scope;
use super::specifiers::of_declaration;
use crate::annot::PendingContract;
use crate::error::{Result, unsupported};
use crate::syntax::parse_body;

impl Lowerer {
    /// Looks at the body's outermost block only. An error is left for the body's own lowering to report.
    pub(super) fn declare_statics_ahead(&mut self, contract: &PendingContract, body: Range<usize>) {
        if !body.clone().any(|token| self.outline.stream.text(token) == "static") {
            return;
        }
        let Ok((tree, map)) = parse_body(&self.outline, body, &|name| self.env.is_typedef(name)) else {
            return;
        };
        let Statement::Compound(items) = &tree.node else { return };
        let head = std::mem::replace(&mut self.map, map);
        for item in items {
            if let BlockItem::Declaration(declaration) = &item.node
                && declaration.node.specifiers.iter().any(|specifier| is_static(&specifier.node))
            {
                let _ = self.scoped(Scope::default(), |this| this.declare_ahead(declaration, contract));
            }
        }
        self.map = head;
    }

    fn declare_ahead(&mut self, declaration: &Node<Declaration>, contract: &PendingContract) -> Result<()> {
        let span = self.span(declaration);
        let specified = self.specifiers(&of_declaration(&declaration.node.specifiers), false, span)?;
        for item in &declaration.node.declarators {
            let declared = self.declarator(&specified, Some(&item.node.declarator), false, span)?;
            let name = declared.required_name()?;
            if contract.refers_to(&name) && self.env.binding(&name).is_none() {
                let id = self.new_global(name.clone(), declared.ty, true, declared.span);
                self.env.named_statics.insert(name, id);
            }
        }
        Ok(())
    }

    /// The object of a `static` local, which is new unless it was declared ahead.
    pub(super) fn static_local(&mut self, declared: &Declared) -> Result<GlobalId> {
        let (name, span) = (declared.required_name()?, declared.span);
        // Two declarations in one macro have the same span, so only the first may claim the object.
        let ahead = self
            .env
            .named_statics
            .get(&name)
            .copied()
            .filter(|id| self.env.program.globals[*id].span == span);
        match ahead.filter(|id| self.linkage.claimed_statics.insert(*id)) {
            Some(id) if self.linkage.global_types[id].is_identical(&declared.ty) => Ok(id),
            Some(_) => {
                Err(unsupported(span, "a `static` local that a contract names, and whose type is local too"))
            }
            None => Ok(self.new_global(name, declared.ty.clone(), true, span)),
        }
    }
}

fn is_static(specifier: &DeclarationSpecifier) -> bool {
    matches!(specifier, DeclarationSpecifier::StorageClass(class) if class.node == StorageClassSpecifier::Static)
}
