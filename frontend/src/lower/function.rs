//! Function definitions.

use std::ops::Range;

use lang_c::ast::Declaration;
use lang_c::span::Node;
use sepal_memmodel::ctype::{CType, IntType};
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::{Block, Body, Definition, FunctionId, GlobalId, LocalId, Stmt, StmtKind};
use sepal_memmodel::source::{Name, Span};

use super::Lowerer;
use super::declarator::{Declared, Parameters};
use super::jump::Jumps;
use super::restriction::Entity;
use super::scope::Binding;
use super::specifiers::{Storage, of_declaration};
use super::types::{FunctionType, Type};
use super::value::Value;
use crate::annot::PendingContract;
use crate::error::{Result, ill_typed, syntax};
use crate::syntax::{External, parse_body};

/// The state of the function whose body is being lowered.
pub(super) struct Frame {
    pub function: FunctionId,
    /// The locals of the innermost open block.
    pub block_locals: Vec<LocalId>,
    pub jumps: Jumps,
    pub unverifiable: Vec<Diagnostic>,
    /// `__func__`, once it is used.
    pub own_name: Option<GlobalId>,
}

impl Lowerer {
    /// An error that is returned is in the signature; one in the body refuses just the function.
    pub(super) fn function_definition(
        &mut self,
        signature: &Node<Declaration>,
        external: &External,
        contract: Option<PendingContract>,
    ) -> Result<()> {
        let span = self.span(signature);
        let not_a_function = || syntax(span, "a body can follow only the signature of one function");
        let ([item], Some(body)) = (&signature.node.declarators[..], external.body.clone()) else {
            return Err(not_a_function());
        };
        let specified = self.specifiers(&of_declaration(&signature.node.specifiers), false, span)?;
        let mut declared = self.declarator(&specified, Some(&item.node.declarator), false, span)?;
        self.check_attributes_were_seen()?;
        let ty = declared
            .ty
            .function()
            .filter(|_| declared.parameters.is_some() && declared.storage != Storage::Typedef);
        let ty = FunctionType { is_prototype: true, ..ty.ok_or_else(not_a_function)?.clone() };
        if external.head.end != body.start {
            return Err(syntax(self.outline.stream.span(external.head.end - 1), "expected `;` after this"));
        }
        let id = self.declare_function(&declared, ty)?;
        let function = &mut self.env.program.functions[id];
        if !matches!(function.definition, Definition::External) {
            let error = ill_typed(declared.span, format!("`{}` is defined twice", function.name));
            return Err(error.label(function.span, "first defined here"));
        }
        function.span = declared.span;
        self.note_inline_definition(id, &declared);
        self.inherit_library_promises(id);
        contract.iter().for_each(|contract| self.declare_statics_ahead(contract, body.clone()));
        self.attach_contract(contract, id, &declared)?;
        let lowered = self
            .forbid_annotations(external.head.start..body.start + 1, "inside or after a function's signature")
            .and_then(|()| self.body(id, declared.parameters.take().unwrap_or_default(), body));
        self.env.program.functions[id].definition =
            lowered.map_or_else(|error| Definition::Refused(vec![error]), Definition::Body);
        Ok(())
    }

    /// Lists a function whose signature has an error as refused.
    pub(super) fn refuse_definition(&mut self, name: Name, span: Span, reason: Diagnostic) {
        let id = match self.linkage.entity(&name) {
            Some(Entity::Function(id)) => id,
            _ => {
                let ty = FunctionType {
                    result: Type::void(),
                    parameters: Vec::new(),
                    is_variadic: false,
                    is_prototype: false,
                    callback: None,
                };
                self.new_function(name, ty, false, span)
            }
        };
        let function = &mut self.env.program.functions[id];
        (function.span, function.definition) = (span, Definition::Refused(vec![reason]));
    }

    fn body(&mut self, function: FunctionId, parameters: Parameters, tokens: Range<usize>) -> Result<Body> {
        let (jumps, unverifiable) = (Jumps::default(), Vec::new());
        self.frame = Some(Frame { function, block_locals: Vec::new(), jumps, unverifiable, own_name: None });
        self.env.locals = Default::default();
        self.elaborator.enter_function(function);
        let Parameters { list, mut scope } = parameters;
        scope.names.retain(|_, binding| !matches!(binding, Binding::Refused { .. }));
        let lowered = self.defining(Entity::Function(function), |this| {
            this.scoped(scope, |this| this.body_in_scope(function, &list, tokens))
        });
        self.elaborator.leave_function();
        let (frame, locals) = (self.frame.take(), std::mem::take(&mut self.env.locals));
        let unverifiable = frame.map(|frame| frame.unverifiable).unwrap_or_default();
        lowered.map(|(body, _)| Body { locals, unverifiable, ..body })
    }

    fn body_in_scope(
        &mut self,
        function: FunctionId,
        parameters: &[Declared],
        tokens: Range<usize>,
    ) -> Result<Body> {
        let (result, span) =
            (self.linkage.function_types[function].result.clone(), self.env.program.functions[function].span);
        if !result.is_void() {
            self.require_value_type(&result, span)?;
        }
        let parameters =
            parameters.iter().map(|parameter| self.declare_parameter(parameter)).collect::<Result<_>>()?;
        let (tree, map) = parse_body(&self.outline, tokens.clone(), &|name| self.env.is_typedef(name))?;
        self.map = map;
        let mut block =
            self.block(self.outline.stream.span(tokens.end - 1), |this, out| this.items(&tree, out))?;
        block.statements.extend(self.broken_no_return(block.end)?);
        block.statements.extend(self.implicit_return(function, &block));
        self.forbid_annotations(tokens, "inside a statement or an expression")?;
        self.check_attributes_were_seen()?;
        self.frame(span)?.jumps.check_gotos()?;
        Ok(Body { locals: Default::default(), parameters, block, unverifiable: Vec::new() })
    }

    /// The `return 0` that gcc adds to `main`, but not in C90 or under `-ffreestanding`.
    fn implicit_return(&self, id: FunctionId, body: &Block) -> Option<Stmt> {
        let (function, span) = (&self.env.program.functions[id], body.end);
        let is_main =
            &*function.name == "main" && !function.is_static && function.signature.result == CType::INT;
        let has_returned =
            body.statements.last().is_some_and(|last| matches!(last.kind, StmtKind::Return(_)));
        (is_main && !has_returned && self.outline.stream.standard.ends_main_with_zero())
            .then(|| Stmt { kind: StmtKind::Return(Some(Value::int(0, IntType::Int, span).expr)), span })
    }

    fn declare_parameter(&mut self, parameter: &Declared) -> Result<LocalId> {
        let (ty, span) = (parameter.ty.clone(), parameter.span);
        self.layout(&ty, span)?;
        let id = self.new_local(
            parameter.name.clone().unwrap_or_else(|| "(unnamed parameter)".into()),
            &ty,
            span,
        )?;
        if let Some(name) = &parameter.name {
            self.bind(
                name,
                Binding::Local {
                    id,
                    ty,
                    is_parameter: true,
                    is_register: parameter.storage == Storage::Register,
                },
                span,
            )?;
        }
        Ok(id)
    }

    /// `span` is that of the construct that needs to be in a function.
    pub(super) fn frame(&mut self, span: Span) -> Result<&mut Frame> {
        self.frame.as_mut().ok_or_else(|| ill_typed(span, "this can stand only inside a function"))
    }

    /// Ties the local's lifetime to the innermost block.
    pub(super) fn own_local(&mut self, id: LocalId) {
        if let Some(frame) = &mut self.frame {
            frame.block_locals.push(id);
        }
    }
}
