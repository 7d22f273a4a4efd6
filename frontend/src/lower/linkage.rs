//! Functions and objects with static storage, and how their declarations are matched up.

mod inline;
mod library;

use std::collections::{BTreeMap, BTreeSet};

use lang_c::ast::Initializer;
use lang_c::span::Node;
use rustc_hash::{FxHashMap, FxHashSet};
use sepal_memmodel::Table;
use sepal_memmodel::ctype::CType;
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::{
    Definition, Expr, ExprKind, Function, FunctionId, Global, GlobalId, GlobalKind, Promise,
};
use sepal_memmodel::source::{Name, Span};

use super::Lowerer;
use super::declarator::Declared;
use super::restriction::{Entity, Restriction, at_use};
use super::scope::Binding;
use super::specifiers::Storage;
use super::types::{FunctionType, Type};
use crate::annot::PendingContract;
use crate::error::{Result, can_wait_for_a_use, ill_typed, unsupported};

#[derive(Default)]
pub(super) struct Linkage {
    pub function_types: Table<FunctionId, FunctionType>,
    pub global_types: Table<GlobalId, Type>,
    /// The names with linkage, whatever scope they were declared in.
    entities: FxHashMap<Name, Entity>,
    /// The functions that have a built-in contract.
    pub libc: FxHashMap<Name, FunctionId>,
    /// The names of the functions that the unit defines, anywhere.
    pub defined: FxHashSet<Name>,
    /// The `static` locals that were declared ahead, and have since been reached in their body.
    pub claimed_statics: BTreeSet<GlobalId>,
    with_contract: BTreeSet<FunctionId>,
    with_users_contract: BTreeSet<FunctionId>,
    inlining: BTreeMap<FunctionId, inline::Declarations>,
    /// The functions that a system header gives attributes, with the promises among those.
    described: BTreeMap<FunctionId, BTreeSet<Promise>>,
    tentative: BTreeMap<GlobalId, Span>,
}

impl Linkage {
    pub fn entity(&self, name: &str) -> Option<Entity> {
        self.entities.get(name).copied()
    }

    pub fn set_aside_as_libc(&mut self) {
        for (name, entity) in self.entities.drain() {
            if let Entity::Function(id) = entity {
                self.libc.insert(name, id);
            }
        }
    }
}

impl Lowerer {
    pub(super) fn new_function(
        &mut self,
        name: Name,
        ty: FunctionType,
        is_static: bool,
        span: Span,
    ) -> FunctionId {
        let (signature, definition) = (ty.signature(), Definition::External);
        self.linkage.function_types.push(ty);
        self.env.program.functions.push(Function {
            name,
            signature,
            is_static,
            address_taken: false,
            is_inline: false,
            promises: BTreeSet::new(),
            definition,
            span,
        })
    }

    pub(super) fn new_global(&mut self, name: Name, ty: Type, is_static: bool, span: Span) -> GlobalId {
        let kind = if ty.is_const() { GlobalKind::Const } else { GlobalKind::Mutable };
        self.env.program.globals.push(Global {
            name,
            ty: ty.c.clone(),
            kind,
            is_static,
            initial: None,
            is_refused: false,
            span,
        });
        self.linkage.global_types.push(ty)
    }

    fn conflict(&self, name: &str, earlier: Entity, span: Span) -> Diagnostic {
        let earlier = match earlier {
            Entity::Function(id) => self.env.program.functions[id].span,
            Entity::Global(id) => self.env.program.globals[id].span,
        };
        ill_typed(span, format!("this declaration of `{name}` conflicts with an earlier one"))
            .label(earlier, "declared here")
    }

    /// Brings `entity` into scope under `name`, which keeps any refusal of an earlier declaration.
    fn link(&mut self, name: Name, entity: Entity, span: Span) -> Result<()> {
        if let Some(Binding::Refused { reason, is_typedef: false }) = self.env.file.names.get(&name) {
            self.restrictions.restrict(entity, Restriction::Refused(reason.clone()));
        }
        let names = &mut self.env.innermost().names;
        if matches!(
            names.get(&name),
            Some(Binding::Function(_) | Binding::Global(_) | Binding::Refused { .. })
        ) {
            names.remove(&name);
        }
        let binding = match entity {
            Entity::Function(id) => Binding::Function(id),
            Entity::Global(id) => Binding::Global(id),
        };
        self.bind(&name, binding, span)?;
        self.linkage.entities.insert(name, entity);
        Ok(())
    }

    pub(super) fn declare_function(
        &mut self,
        declared: &Declared,
        mut ty: FunctionType,
    ) -> Result<FunctionId> {
        let (name, span, is_static) =
            (declared.required_name()?, declared.span, declared.storage == Storage::Static);
        if matches!(declared.storage, Storage::Auto | Storage::Register)
            || (is_static && self.frame.is_some())
        {
            return Err(ill_typed(span, "a function can't have this storage class"));
        }
        // Being declared through a typedef with a contract proves nothing about a function.
        ty.callback = None;
        let libc = self.linkage.libc.get(&name).copied().filter(|&id| {
            !is_static
                && !self.linkage.defined.contains(&name)
                && self.env.program.functions[id].signature == ty.signature()
        });
        let id = match (self.linkage.entity(&name), libc) {
            (Some(Entity::Function(earlier)), _) => self.redeclare_function(earlier, ty, is_static, span)?,
            (Some(other), _) => return Err(self.conflict(&name, other, span)),
            (None, Some(id)) => {
                self.linkage.function_types[id] = ty;
                id
            }
            (None, None) => self.new_function(name.clone(), ty, is_static, span),
        };
        self.link(name, Entity::Function(id), span)?;
        self.apply_function_attributes(id, declared);
        self.note_inlining(id, declared);
        Ok(id)
    }

    fn redeclare_function(
        &mut self,
        id: FunctionId,
        ty: FunctionType,
        is_static: bool,
        span: Span,
    ) -> Result<FunctionId> {
        let (earlier, function) = (&self.linkage.function_types[id], &self.env.program.functions[id]);
        let is_refinable =
            earlier.result.is_compatible(&ty.result) && !(earlier.is_prototype && ty.is_prototype);
        if (is_static && !function.is_static) || !(earlier.matches(&ty) || is_refinable) {
            return Err(self.conflict(&function.name, Entity::Function(id), span));
        }
        if !ty.is_prototype {
            return Ok(id);
        }
        if earlier.matches(&ty) {
            self.linkage.function_types[id].is_prototype = true;
            return Ok(id);
        }
        // What was declared as `f()` turns out to have parameters, so every use so far is wrong.
        if self.linkage.with_contract.contains(&id) {
            let error = ill_typed(function.span, "a declaration with a contract must list its parameters");
            return Err(error.label(span, "they are listed here"));
        }
        let reason = unsupported(function.span, "a function that is used before its parameters are declared");
        self.restrictions.restrict(Entity::Function(id), Restriction::Refused(reason));
        Ok(self.new_function(function.name.clone(), ty, function.is_static, span))
    }

    pub(super) fn attach_contract(
        &mut self,
        contract: Option<PendingContract>,
        id: FunctionId,
        declared: &Declared,
    ) -> Result<()> {
        if let Some(contract) = contract {
            let prototype = declared.prototype(declared.required_name()?, &self.linkage.function_types[id]);
            self.elaborator.contract(contract, id, &prototype, &mut self.env);
            self.linkage.with_contract.insert(id);
            if self.is_users(declared.span) {
                self.linkage.with_users_contract.insert(id);
            }
        }
        Ok(())
    }

    /// A global, a `static` local, or an `extern` declaration in a block.
    pub(super) fn static_object(
        &mut self,
        declared: Declared,
        initializer: Option<&Node<Initializer>>,
    ) -> Result<()> {
        // With `section(".init_array")`, for one, an object acts without being used.
        if initializer.is_some() && self.is_users(declared.span) {
            self.diagnostics.extend(declared.attributes.unmodelled.clone());
        }
        declared.attributes.require_layout_only()?;
        let (name, span, in_block) = (declared.required_name()?, declared.span, self.frame.is_some());
        let id = match declared.storage {
            Storage::Auto | Storage::Register => {
                return Err(ill_typed(span, "a global can't be `auto` or `register`"));
            }
            Storage::Extern if in_block && initializer.is_some() => {
                return Err(ill_typed(span, "an `extern` declaration in a block can't have an initialiser"));
            }
            Storage::Static if in_block => {
                let id = self.static_local(&declared)?;
                self.bind(&name, Binding::Global(id), span)?;
                id
            }
            _ => self.declare_global(&name, &declared)?,
        };
        if initializer.is_some() || declared.storage != Storage::Extern {
            self.note_library_object(id, span);
        }
        let Some(initializer) = initializer else {
            if declared.storage != Storage::Extern {
                self.linkage.tentative.entry(id).or_insert(span);
            }
            return Ok(());
        };
        if self.env.program.globals[id].initial.is_some() {
            return Err(ill_typed(span, format!("`{name}` is defined twice"))
                .label(self.env.program.globals[id].span, "first defined here"));
        }
        self.env.program.globals[id].span = span;
        let ty = self.linkage.global_types[id].clone();
        match self.initialise_global(id, |this| this.initializer(initializer, &ty)) {
            Err(reason) if can_wait_for_a_use(&reason) && !in_block => {
                self.linkage.tentative.remove(&id);
                self.restrictions.restrict(Entity::Global(id), Restriction::Refused(reason));
                Ok(())
            }
            other => other,
        }
    }

    fn declare_global(&mut self, name: &Name, declared: &Declared) -> Result<GlobalId> {
        let is_static = declared.storage == Storage::Static;
        let id = match self.linkage.entity(name) {
            None => self.new_global(name.clone(), declared.ty.clone(), is_static, declared.span),
            Some(Entity::Global(id))
                if self.linkage.global_types[id].is_identical(&declared.ty)
                    && (declared.storage == Storage::Extern
                        || self.env.program.globals[id].is_static == is_static) =>
            {
                if matches!(self.linkage.global_types[id].c, CType::Array(_, None)) {
                    self.set_global_type(id, declared.ty.clone());
                }
                id
            }
            Some(other) => return Err(self.conflict(name, other, declared.span)),
        };
        self.link(name.clone(), Entity::Global(id), declared.span)?;
        Ok(id)
    }

    fn set_global_type(&mut self, id: GlobalId, ty: Type) {
        self.env.program.globals[id].ty = ty.c.clone();
        self.linkage.global_types[id] = ty;
    }

    /// `lower` yields the initial value and the completed type.
    pub(super) fn initialise_global(
        &mut self,
        id: GlobalId,
        lower: impl FnOnce(&mut Self) -> Result<(Expr, Type)>,
    ) -> Result<()> {
        let (value, ty) = self.defining(Entity::Global(id), lower)?;
        self.env.program.globals[id].initial = Some(self.static_value(value)?);
        self.set_global_type(id, ty);
        Ok(())
    }

    pub(super) fn complete_tentative_definitions(&mut self) {
        for (id, span) in std::mem::take(&mut self.linkage.tentative) {
            if let Some((element, None)) = self.linkage.global_types[id].elements() {
                self.set_global_type(id, element.array(Some(1)));
            }
            let (ty, name) = (&self.linkage.global_types[id], &self.env.program.globals[id].name);
            match self.layout(ty, span) {
                Ok(_) if self.relies_on_common_object(id) => self.diagnostics.push(
                    unsupported(span, format!("with `-fcommon`, the initial value of `{name}`"))
                        .help("give it an initialiser; without one, another file may give it a value"),
                ),
                Ok(_) => {
                    let zero = Expr { kind: ExprKind::Zero, ty: ty.c.clone(), span };
                    self.env.program.globals[id].initial.get_or_insert(zero);
                }
                Err(reason) if can_wait_for_a_use(&reason) => {
                    self.restrictions
                        .restrict(Entity::Global(id), Restriction::Refused(at_use(&reason, name, span)));
                }
                Err(error) => self.diagnostics.push(error),
            }
        }
    }

    /// Only `main` knows the initial value of an object that is not `const`.
    fn relies_on_common_object(&self, id: GlobalId) -> bool {
        let global = &self.env.program.globals[id];
        self.outline.stream.has_common_objects
            && !global.is_static
            && global.initial.is_none()
            && (global.kind == GlobalKind::Const || self.linkage.defined.contains("main"))
    }

    /// Waits for the end, as a struct may be incomplete when an object of its type is declared.
    pub(super) fn restrict_qualified_globals(&mut self) {
        for (id, ty) in self.linkage.global_types.iter() {
            if let Some(construct) = self.unverifiable_object(ty) {
                let reason = unsupported(self.env.program.globals[id].span, construct);
                self.restrictions.restrict(Entity::Global(id), Restriction::Unverifiable(reason));
            }
        }
    }
}
