//! Creates variables, and gives them their first values.

use std::rc::Rc;

use super::choice::Question;
use super::contents::Byte;
use super::machine::{Machine, Slot, Statics};
use super::place::Site;
use super::stop::{Step, malformed};
use super::value::{Allocation, Pointer, Storage, Stream, Value, Variable, VariableKind};
use crate::ctype::{CType, FieldId};
use crate::ir::{Expr, ExprKind, Global, GlobalKind, LocalId, Place, PlaceKind};
use crate::source::Span;
use crate::walk::Node;

/// The stream that the C library's global of this name points to.
fn standard_stream(global: &Global) -> Option<Stream> {
    match &*global.name {
        _ if global.initial.is_some() || global.ty.pointee().is_none() => None,
        "stdout" => Some(Stream::Stdout),
        "stderr" => Some(Stream::Stderr),
        _ => None,
    }
}

impl Machine<'_> {
    pub(super) fn create_variable(&mut self, variable: Variable, span: Span) -> Step<Rc<Allocation>> {
        let size = self.memory.size_of(&variable.ty, span)?;
        self.memory.allocate(Storage::Variable(variable), size, span)
    }

    pub(super) fn create_statics(&mut self) -> Step<()> {
        let (program, mut statics) = (self.program, Statics::default());
        for (id, function) in program.functions.iter() {
            let code = self.memory.allocate(Storage::Function(id), 1, function.span)?;
            statics.functions.push(Pointer::into_block(code, 0));
        }
        for (_, global) in program.globals.iter() {
            statics.globals.push(self.create_global(global)?);
        }
        self.statics = Rc::new(statics);
        for (id, global) in program.globals.iter() {
            let site = Site::for_initialiser(self.statics.globals[id].clone());
            if let Some(initial) = &global.initial {
                self.initialise(&site, initial, true)?;
            } else if let Some(stream) = standard_stream(global) {
                let file =
                    Pointer::into_block(self.memory.allocate(Storage::Stream(stream), 1, global.span)?, 0);
                self.memory.store(&site, &global.ty, &Value::Pointer(file), global.span)?;
            }
        }
        Ok(())
    }

    fn create_global(&mut self, global: &Global) -> Step<Rc<Allocation>> {
        if global.initial.is_none() && standard_stream(global).is_none() {
            return self.memory.allocate(Storage::External(global.name.clone()), 1, global.span);
        }
        let kind = match global.kind {
            GlobalKind::Mutable => VariableKind::Mutable,
            GlobalKind::Const => VariableKind::Const,
            GlobalKind::StringLiteral => VariableKind::StringLiteral,
        };
        self.create_variable(Variable { name: global.name.clone(), ty: global.ty.clone(), kind }, global.span)
    }

    /// Starts the lifetimes of `locals`, runs `inside`, and ends them at `end` however that goes.
    pub(super) fn with_locals<T>(
        &mut self,
        locals: &[LocalId],
        end: Span,
        inside: impl FnOnce(&mut Self) -> Step<T>,
    ) -> Step<T> {
        let result = self.create_locals(locals, end).and_then(|()| inside(self));
        for local in locals {
            if let Slot::Block(allocation) = self.set_slot(*local, Slot::Empty) {
                self.memory.release(&allocation, end);
            }
        }
        result
    }

    #[inline(never)]
    fn create_locals(&mut self, locals: &[LocalId], span: Span) -> Step<()> {
        for &id in locals {
            let local = self.declaration(id, span)?;
            if local.in_memory {
                let kind = if local.is_const { VariableKind::Const } else { VariableKind::Mutable };
                let variable = Variable { name: local.name.clone(), ty: local.ty.clone(), kind };
                let allocation = self.create_variable(variable, local.span)?;
                self.set_slot(id, Slot::Block(allocation));
            }
        }
        Ok(())
    }

    /// Control reaches the declaration of a local, or a compound literal.
    pub(super) fn declare(&mut self, local: LocalId, initial: Option<&Expr>, span: Span) -> Step<()> {
        match (self.slot(local), initial) {
            (Slot::Block(allocation), _) => {
                let site = Site::for_initialiser(allocation.clone());
                match initial {
                    Some(initial) if self.stores_early(local, initial) => {
                        self.initialise_early(&site, initial)
                    }
                    Some(initial) => self.initialise(&site, initial, false),
                    None => self.memory.fill(&site, site.allocation.size, &Byte::UNINIT, span),
                }
            }
            (_, Some(initial)) => self.evaluate(initial).and_then(|value| self.bind(local, value, span)),
            (_, None) => {
                self.set_slot(local, Slot::Empty);
                Ok(())
            }
        }
    }

    /// Gives a local its first value.
    pub(super) fn bind(&mut self, local: LocalId, value: Value, span: Span) -> Step<()> {
        if let Slot::Block(allocation) = self.slot(local) {
            let site = Site::for_initialiser(allocation.clone());
            return self.memory.store(&site, &self.declaration(local, span)?.ty, &value, span);
        }
        self.set_slot(local, Slot::Value(value));
        Ok(())
    }

    /// Initialises a whole variable in place, so that a huge array of zeros is never built as a value.
    /// Only static storage has zeros in its padding.
    #[inline(never)]
    fn initialise(&mut self, site: &Site, initial: &Expr, is_static: bool) -> Step<()> {
        let span = initial.span;
        let mut leaves = Vec::new();
        self.flatten(site.clone(), initial, &mut leaves)?;
        let operands: Vec<_> = leaves.iter().map(|(_, leaf)| *leaf).collect();
        let values = self.in_any_order(&operands, false, span)?;
        if matches!(initial.kind, ExprKind::Aggregate(_) | ExprKind::Zero) {
            self.fill_with_zeros(site, &initial.ty, is_static, span)?;
        }
        leaves
            .iter()
            .zip(values)
            .try_for_each(|((site, leaf), value)| self.memory.store(site, &leaf.ty, &value, leaf.span))
    }

    fn fill_with_zeros(&mut self, site: &Site, ty: &CType, is_static: bool, span: Span) -> Step<()> {
        self.memory.fill(site, site.allocation.size, &Byte::of(0), span)?;
        for gap in self.program.records.padding(ty).take_while(|_| !is_static) {
            self.memory.fill(&site.clone().plus(gap.start), gap.end - gap.start, &Byte::UNINIT, span)?;
        }
        Ok(())
    }

    /// C doesn't say when the members of a list are stored, which a list that names its own variable can see.
    fn stores_early(&mut self, local: LocalId, initial: &Expr) -> bool {
        let is_own =
            |node| matches!(node, Node::Place(Place { kind: PlaceKind::Local(id), .. }) if *id == local);
        self.choices.is_searching()
            && matches!(initial.kind, ExprKind::Aggregate(_))
            && Node::Expr(initial).any(is_own)
            && self.choices.choose(Question::EarlyStores, 2, initial.span) == 1
    }

    /// As gcc does it: the zeros first, and then each member as soon as it has a value.
    #[inline(never)]
    fn initialise_early(&mut self, site: &Site, initial: &Expr) -> Step<()> {
        let mut leaves = Vec::new();
        self.flatten(site.clone(), initial, &mut leaves)?;
        self.fill_with_zeros(site, &initial.ty, false, initial.span)?;
        leaves.iter().try_for_each(|(site, leaf)| {
            let value = self.evaluate(leaf)?;
            self.memory.store(site, &leaf.ty, &value, leaf.span)
        })
    }

    /// Collects the expressions of an initialiser that are not themselves lists, each with its site.
    fn flatten<'e>(&self, site: Site, initial: &'e Expr, leaves: &mut Vec<(Site, &'e Expr)>) -> Step<()> {
        let members = match &initial.kind {
            ExprKind::Aggregate(members) => members,
            ExprKind::Zero if !initial.ty.is_scalar() && site.selection.is_none() => return Ok(()),
            _ => {
                leaves.push((site, initial));
                return Ok(());
            }
        };
        for (index, member) in members {
            let site = match &initial.ty {
                CType::Record(record) => site
                    .clone()
                    .field(&self.program.records, FieldId { record: *record, index: *index as u32 }),
                CType::Array(element, _) => Site { record: None, ..site.clone() }
                    .plus(index * self.memory.size_of(element, member.span)?),
                _ => return malformed(initial.span, "a list initialises a scalar"),
            };
            self.flatten(site, member, leaves)?;
        }
        Ok(())
    }

    fn with_temporary(
        &mut self,
        ty: &CType,
        span: Span,
        inside: impl FnOnce(&mut Self, Site) -> Step<Value>,
    ) -> Step<Value> {
        let variable = Variable { name: "(temporary)".into(), ty: ty.clone(), kind: VariableKind::Mutable };
        let allocation = self.create_variable(variable, span)?;
        let result = inside(self, Site::whole(allocation.clone()));
        self.memory.release(&allocation, span);
        result
    }

    /// The value of an initialiser list.
    #[inline(never)]
    pub(super) fn aggregate(&mut self, expr: &Expr) -> Step<Value> {
        self.with_temporary(&expr.ty, expr.span, |machine, site| {
            machine.initialise(&site, expr, false)?;
            machine.memory.load(&site, &expr.ty, expr.span)
        })
    }

    /// A field, of type `ty`, of a struct that is a value.
    pub(super) fn member(&mut self, record: &Value, field: FieldId, ty: &CType, span: Span) -> Step<Value> {
        let record_type = CType::Record(field.record);
        self.with_temporary(&record_type, span, |machine, site| {
            machine.memory.store(&site, &record_type, record, span)?;
            machine.memory.load(&site.field(&machine.program.records, field), ty, span)
        })
    }
}
