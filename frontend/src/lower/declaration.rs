//! Declarations of typedefs, functions and objects, at file level and in blocks.

use lang_c::ast::{Declaration, Initializer, StaticAssert};
use lang_c::span::Node;
use sepal_memmodel::ctype::{CType, CallbackId};
use sepal_memmodel::ir::{Local, LocalId, Stmt, StmtKind};
use sepal_memmodel::source::{Name, Span};

use super::Lowerer;
use super::constant::{Constant, evaluate};
use super::declarator::Declared;
use super::external::misplaced;
use super::scope::Binding;
use super::specifiers::{Storage, of_declaration};
use super::types::{FunctionType, Qualifiers, Type};
use crate::annot::{PendingContract, Prototype};
use crate::error::{Result, ill_typed, syntax, unsupported};

impl Declared {
    pub fn required_name(&self) -> Result<Name> {
        self.name.clone().ok_or_else(|| syntax(self.span, "expected a name"))
    }

    /// `function` is the declared type, or what it points to.
    pub fn prototype(&self, name: Name, function: &FunctionType) -> Prototype {
        let name_of = |position: usize| self.parameters.as_ref()?.list.get(position)?.name.clone();
        let parameters =
            function.parameters.iter().enumerate().map(|(position, ty)| (name_of(position), ty.c.clone()));
        Prototype { name, parameters: parameters.collect(), result: function.result.c.clone() }
    }
}

impl Lowerer {
    /// declaration: specifiers (declarator (`=` initializer)?),* `;`
    pub(super) fn declaration(
        &mut self,
        declaration: &Node<Declaration>,
        mut contract: Option<PendingContract>,
        out: &mut Vec<Stmt>,
    ) -> Result<()> {
        let (span, declarators) = (self.span(declaration), &declaration.node.declarators);
        if let Some(contract) = contract.as_ref().filter(|_| declarators.len() != 1) {
            return Err(misplaced(contract));
        }
        let tokens = self.tokens_of(declaration);
        let mut sequel = self.begin_sequel(tokens.clone());
        let specified =
            self.specifiers(&of_declaration(&declaration.node.specifiers), declarators.is_empty(), span)?;
        for item in declarators {
            let declared = self.declarator(&specified, Some(&item.node.declarator), false, span)?;
            let initializer = item.node.initializer.as_ref();
            let (name, written, place) = (declared.required_name()?, declared.ty.clone(), declared.span);
            let is_local = self.frame.is_some()
                && matches!(declared.storage, Storage::Unspecified | Storage::Auto | Storage::Register);
            match (declared.storage, declared.ty.function(), contract.take()) {
                _ if specified.is_inferred && !(is_local && written.is_void()) => {
                    return Err(unsupported(
                        span,
                        "an inferred type for anything but a plain local variable",
                    ));
                }
                (Storage::Typedef, _, contract) => self.typedef(declared, contract)?,
                (_, Some(_), _) if initializer.is_some() => {
                    return Err(ill_typed(declared.span, "a function can't be initialised"));
                }
                (_, Some(function), contract) => {
                    let id = self.declare_function(&declared, function.clone())?;
                    self.attach_contract(contract, id, &declared)?;
                }
                (_, None, Some(contract)) => return Err(misplaced(&contract)),
                (_, None, None) if is_local => {
                    let span = if declarators.len() == 1 { span } else { self.span(item) };
                    let local = if specified.is_inferred { Self::inferred_local } else { Self::local };
                    out.push(Stmt { kind: local(self, declared, initializer)?, span });
                }
                (_, None, None) => self.static_object(declared, initializer)?,
            }
            if specified.is_constexpr {
                self.note_constexpr(&name, out.last());
            }
            // An `extern` declaration may say less than one in another scope has.
            let ty = if specified.storage == Storage::Extern { None } else { self.bound_type(&name) };
            self.claim_declared(&name, ty.unwrap_or(&written), place, &mut sequel);
        }
        // C23 lets no struct be defined in these, and a claim defines one.
        if specified.is_constexpr || specified.is_inferred {
            self.claims.forget(tokens.clone());
        }
        self.end_sequel(sequel, tokens.end - 1);
        Ok(())
    }

    fn bound_type(&self, name: &str) -> Option<&Type> {
        match self.env.binding(name)? {
            Binding::Local { ty, .. } | Binding::Typedef(ty) => Some(ty),
            Binding::Global(id) => Some(&self.linkage.global_types[*id]),
            Binding::Function(_) | Binding::EnumConstant(..) | Binding::Refused { .. } => None,
        }
    }

    /// Lets constant expressions use the object `name`, if it is an integer. `last` may be its declaration.
    fn note_constexpr(&mut self, name: &Name, last: Option<&Stmt>) {
        let initial = match (self.env.binding(name), last.map(|last| &last.kind)) {
            (Some(Binding::Global(id)), _) => self.env.program.globals[*id].initial.as_ref(),
            (Some(Binding::Local { .. }), Some(StmtKind::Declare(_, value))) => value.as_ref(),
            _ => None,
        };
        if let Some(Ok(Some(Constant::Int(value)))) = initial.map(|initial| evaluate(initial, None)) {
            self.env.innermost().constants.insert(name.clone(), value);
        }
    }

    /// Declares `name` in the innermost scope, where it must be new.
    pub(super) fn bind(&mut self, name: &Name, binding: Binding, span: Span) -> Result<()> {
        match self.env.innermost().names.insert(name.clone(), binding) {
            Some(_) => Err(ill_typed(span, format!("`{name}` is already declared in this scope"))),
            None => Ok(()),
        }
    }

    fn typedef(&mut self, declared: Declared, contract: Option<PendingContract>) -> Result<()> {
        declared.attributes.require_layout_only()?;
        let name = declared.required_name()?;
        let mut ty = match contract {
            Some(contract) => self.callback_type(&declared, contract)?,
            None => declared.ty,
        };
        if let Some(align) = declared.attributes.align {
            (ty.align, ty.is_align_minimum) = (Some(align), self.known_layout(&ty).is_none());
        }
        if let CType::Record(id) = ty.c {
            self.env.program.records[id].name.get_or_insert_with(|| name.clone());
        }
        match self.env.innermost().names.get(&name) {
            Some(Binding::Typedef(earlier)) if ty.align.is_some() && earlier.align != ty.align => {
                Err(unsupported(declared.span, "a typedef that is repeated with another alignment"))
            }
            Some(Binding::Typedef(earlier)) if earlier.is_identical(&ty) => Ok(()),
            // A header that can't be edited repeats a typedef that an earlier one gave a contract.
            Some(Binding::Typedef(earlier)) if with_callback(earlier, None).is_identical(&ty) => Ok(()),
            Some(Binding::Typedef(earlier)) if with_callback(&ty, None).is_identical(earlier) => {
                let message = format!("`{name}` is already declared without a contract");
                Err(ill_typed(declared.span, message).help(
                    "put the typedef with the contract first, before the `#include` that has the other",
                ))
            }
            Some(Binding::Refused { is_typedef: true, .. }) => Ok(()),
            _ => self.bind(&name, Binding::Typedef(ty), declared.span),
        }
    }

    fn callback_type(&mut self, declared: &Declared, contract: PendingContract) -> Result<Type> {
        let function =
            declared.ty.pointee().unwrap_or(&declared.ty).function().ok_or_else(|| misplaced(&contract))?;
        let prototype = declared.prototype(declared.required_name()?, function);
        let callback = Some(self.elaborator.callback(contract, &prototype, &mut self.env)?);
        Ok(with_callback(&declared.ty, callback))
    }

    fn local(&mut self, declared: Declared, initializer: Option<&Node<Initializer>>) -> Result<StmtKind> {
        declared.attributes.require_layout_only()?;
        let (name, span, is_register) =
            (declared.required_name()?, declared.span, declared.storage == Storage::Register);
        let id = self.new_local(name.clone(), &declared.ty, span)?;
        self.own_local(id);
        let binding = |ty| Binding::Local { id, ty, is_parameter: false, is_register };
        self.bind(&name, binding(declared.ty.clone()), span)?;
        let Some(initializer) = initializer else {
            return self.layout(&declared.ty, span).map(|_| StmtKind::Declare(id, None));
        };
        let (value, ty) = self.initializer(initializer, &declared.ty)?;
        self.env.locals[id].ty = ty.c.clone();
        self.env.innermost().names.insert(name, binding(ty));
        Ok(StmtKind::Declare(id, Some(value)))
    }

    /// `auto name = value`
    fn inferred_local(
        &mut self,
        declared: Declared,
        initializer: Option<&Node<Initializer>>,
    ) -> Result<StmtKind> {
        let Some(Node { node: Initializer::Expression(value), .. }) = initializer else {
            return Err(ill_typed(declared.span, "a type can be inferred only from an expression"));
        };
        let value = self.value(value)?;
        if value.width.is_some() {
            return Err(unsupported(value.span(), "a type that is inferred from a bit-field"));
        }
        let ty = value.ty.qualified(declared.ty.qualifiers);
        Ok(match self.local(Declared { ty, ..declared }, None)? {
            StmtKind::Declare(id, _) => StmtKind::Declare(id, Some(value.expr)),
            other => other,
        })
    }

    pub(super) fn new_local(&mut self, name: Name, ty: &Type, span: Span) -> Result<LocalId> {
        self.require_modelled(ty, span)?;
        if let Some(construct) = self.unverifiable_object(ty) {
            self.unverifiable(span, construct);
        }
        Ok(self.env.locals.push(Local {
            name,
            ty: ty.c.clone(),
            in_memory: !ty.c.is_scalar(),
            is_const: ty.is_const(),
            span,
        }))
    }

    /// What keeps the verifier from modelling a declared object of this type.
    pub(super) fn unverifiable_object(&self, ty: &Type) -> Option<&'static str> {
        let qualifiers = self.all_qualifiers(ty);
        if qualifiers.contains(Qualifiers::CONST) && !ty.is_const() {
            return Some("an object of which only some members are `const`");
        }
        super::place::unverifiable_access(qualifiers)
    }

    /// `_Static_assert(constant, message);`
    pub(super) fn static_assertion(&mut self, assertion: &Node<StaticAssert>) -> Result<()> {
        if self.integer_constant(&assertion.node.expression)?.0 != 0 {
            return Ok(());
        }
        let message = self.outline.stream.text(self.map.last(assertion.node.message.span));
        let message = if message.ends_with('"') { format!(": {message}") } else { String::new() };
        Err(ill_typed(self.span(assertion), format!("the static assertion fails{message}")))
    }
}

/// A function type, or a pointer to one, with another contract. Any other type stays as it is.
fn with_callback(ty: &Type, callback: Option<CallbackId>) -> Type {
    let Some(function) = ty.pointee().unwrap_or(ty).function() else { return ty.clone() };
    let tagged = Type::from(FunctionType { callback, ..function.clone() });
    if ty.pointee().is_some() { tagged.pointer().qualified(ty.qualifiers) } else { tagged }
}
