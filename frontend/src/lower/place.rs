//! Lvalues: naming them, taking their address, reading and writing them.

use lang_c::ast::{CompoundLiteral, Expression, Identifier, MemberExpression, MemberOperator};
use lang_c::span::Node;
use sepal_memmodel::ctype::IntType;
use sepal_memmodel::ir::{Expr, ExprKind, FunctionId, Place, PlaceKind};
use sepal_memmodel::source::Span;

use super::Lowerer;
use super::attributes::LARGEST_ALIGNMENT;
use super::restriction::{Entity, at_use};
use super::scope::Binding;
use super::types::{Qualifiers, Type};
use super::value::{Object, Operand, Value};
use crate::error::{Result, ill_typed};
use crate::syntax::NamedConstant;

/// What keeps the verifier from modelling an access to an object with these qualifiers.
pub(super) fn unverifiable_access(qualifiers: Qualifiers) -> Option<&'static str> {
    let constructs =
        [(Qualifiers::VOLATILE, "a `volatile` object"), (Qualifiers::RESTRICT, "a `restrict` pointer")];
    constructs.iter().find(|(qualifier, _)| qualifiers.contains(*qualifier)).map(|(_, construct)| *construct)
}

/// The place that `place` is a member of, at any depth.
fn root(mut place: &Place) -> &Place {
    while let PlaceKind::Field(record, _) = &place.kind {
        place = record;
    }
    place
}

impl Lowerer {
    pub(super) fn identifier(&mut self, identifier: &Node<Identifier>, span: Span) -> Result<Operand> {
        let name = self.name(identifier);
        Ok(match self.env.binding(&name).cloned() {
            Some(Binding::Local { id, ty, .. }) => {
                Operand::Object(Object::new(PlaceKind::Local(id), ty, span))
            }
            Some(Binding::Global(id)) => {
                self.note_use(Entity::Global(id), span);
                Operand::Object(Object::new(
                    PlaceKind::Global(id),
                    self.linkage.global_types[id].clone(),
                    span,
                ))
            }
            Some(Binding::Function(id)) => {
                self.env.program.functions[id].address_taken |= !self.is_unevaluated;
                Operand::Function(self.function_address(id, span)?)
            }
            Some(Binding::EnumConstant(value, ty)) => {
                Operand::Value(Value::new(ExprKind::Int(value), ty, span))
            }
            Some(Binding::Typedef(_)) => {
                return Err(ill_typed(span, format!("`{name}` is a type, not a value")));
            }
            Some(Binding::Refused { reason, .. }) => return Err(at_use(&reason, &name, span)),
            None if matches!(&*name, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                Operand::Object(self.function_name(span)?)
            }
            None => Operand::Value(match self.outline.constant_named(&name) {
                Some(NamedConstant::Truth(holds)) => Value::int(holds.into(), IntType::Bool, span),
                Some(NamedConstant::NullPointer) => Value::zero(Type::nullptr(), span),
                None => return Err(super::builtin::undeclared(&name, span, &self.env)),
            }),
        })
    }

    pub(super) fn function_address(&mut self, id: FunctionId, span: Span) -> Result<Value> {
        self.refuse_unmodelled_function(id, span)?;
        self.note_use(Entity::Function(id), span);
        Ok(Value::new(
            ExprKind::FunctionAddress(id),
            Type::from(self.linkage.function_types[id].clone()).pointer(),
            span,
        ))
    }

    /// `*pointer`
    pub(super) fn dereference(&mut self, pointer: Value, span: Span) -> Result<Operand> {
        let ty = pointer.ty.pointee().ok_or_else(|| self.expected("a pointer", &pointer))?.clone();
        if ty.function().is_some() {
            return Ok(Operand::Function(pointer.at(span)));
        }
        let natural = self.env.program.records.layout(&ty.c).map(|layout| layout.align);
        if ty.align > natural || natural > Some(LARGEST_ALIGNMENT) {
            self.unverifiable(span, "a pointer to an over-aligned type");
        }
        Ok(Operand::Object(Object::new(PlaceKind::Deref(pointer.expr), ty, span)))
    }

    /// `record.name` or `pointer->name`
    pub(super) fn member(&mut self, member: &MemberExpression, span: Span) -> Result<Operand> {
        let mut operand = match member.operator.node {
            MemberOperator::Direct => self.operand(&member.expression)?,
            MemberOperator::Indirect => {
                let pointer = self.value(&member.expression)?;
                let base = pointer.span();
                self.dereference(pointer, base)?
            }
        };
        let path = self.member_path(
            &operand.declared_type().0,
            &self.name(&member.identifier),
            self.span(&member.identifier),
        )?;
        for field in path {
            let stored = self.env.program.records.field(field);
            let (ty, width) = (self.field_type(field), stored.bits.map(|bits| bits.width));
            operand = match operand {
                Operand::Object(record) => {
                    let ty = ty.qualified(record.ty.qualifiers);
                    // The two types differ for a last member of length 0.
                    let (kind, stored) = (PlaceKind::Field(Box::new(record.place), field), stored.ty.clone());
                    Operand::Object(Object { place: Place { kind, ty: stored, span }, ty, width })
                }
                Operand::Value(record) | Operand::Function(record) => {
                    self.require_modelled(&ty, span)?;
                    Operand::Value(Value {
                        width,
                        ..Value::new(ExprKind::Member(record.boxed(), field), ty, span)
                    })
                }
            };
        }
        Ok(operand)
    }

    /// `(type){ items }`
    pub(super) fn compound_literal(&mut self, literal: &CompoundLiteral, span: Span) -> Result<Object> {
        let ty = self.type_name(&literal.type_name)?;
        if self.frame.is_some() || self.is_unevaluated {
            let (value, ty) = self.initializer_list(&literal.initializer_list, &ty, span)?;
            return self.temporary("(compound literal)", value, ty);
        }
        let id = self.new_global("(compound literal)".into(), ty.clone(), true, span);
        self.initialise_global(id, |this| this.initializer_list(&literal.initializer_list, &ty, span))?;
        self.note_use(Entity::Global(id), span);
        Ok(Object::new(PlaceKind::Global(id), self.linkage.global_types[id].clone(), span))
    }

    fn temporary(&mut self, name: &str, value: Expr, ty: Type) -> Result<Object> {
        let span = value.span;
        let id = self.new_local(name.into(), &ty, span)?;
        self.env.locals[id].in_memory = true;
        self.own_local(id);
        Ok(Object::new(PlaceKind::Literal(id, value), ty, span))
    }

    /// Reads an lvalue, and turns an array or a function into a pointer.
    pub(super) fn value_of(&mut self, operand: Operand) -> Result<Value> {
        let object = match operand {
            Operand::Object(object) => object,
            // As in `f().array`. The temporary outlives the full expression, unlike C's.
            Operand::Value(array) if array.ty.elements().is_some() => {
                self.unverifiable(array.span(), "an array member of a struct that is not an lvalue");
                self.temporary("(temporary)", array.expr, array.ty)?
            }
            Operand::Value(value) | Operand::Function(value) => return Ok(value),
        };
        let span = object.place.span;
        if let Some((element, _)) = object.ty.elements() {
            self.expose(&object);
            return Ok(Value::new(ExprKind::Decay(Box::new(object.place)), element.pointer(), span));
        }
        self.access(&object)?;
        Ok(Value {
            width: object.width,
            ..Value::new(ExprKind::Load(Box::new(object.place)), object.ty, span)
        })
    }

    fn access(&mut self, object: &Object) -> Result<()> {
        if let Some(construct) = unverifiable_access(self.all_qualifiers(&object.ty)) {
            self.unverifiable(object.place.span, construct);
        }
        self.require_value_type(&object.ty, object.place.span)
    }

    /// A pointer to the object is being made.
    fn expose(&mut self, object: &Object) {
        let whole = root(&object.place);
        if let PlaceKind::Local(id) = whole.kind {
            self.env.locals[id].in_memory |= !self.is_unevaluated;
        }
        let records = &self.env.program.records;
        let align = |place: &Place| records.layout(&place.ty).map_or(1, |layout| layout.align);
        let needed = records.layout(object.ty.leaf()).map_or(1, |layout| layout.align);
        let (mut place, mut is_misaligned) = (&object.place, false);
        while let PlaceKind::Field(record, field) = &place.kind {
            is_misaligned |= align(record) < needed || !records.field(*field).offset.is_multiple_of(needed);
            place = record;
        }
        if is_misaligned {
            self.unverifiable(object.place.span, "a pointer to a misaligned member of a packed struct");
        }
    }

    /// `&operand`
    pub(super) fn address(&mut self, operand: &Node<Expression>, span: Span) -> Result<Value> {
        if let Expression::Identifier(name) = &operand.node
            && let Some(Binding::Local { is_register: true, .. }) = self.env.binding(&self.name(name))
        {
            return Err(ill_typed(span, "a `register` variable has no address"));
        }
        match self.operand(operand)? {
            Operand::Function(pointer) => Ok(pointer.at(span)),
            Operand::Value(_) => Err(ill_typed(span, "`&` needs an lvalue")),
            Operand::Object(Object { width: Some(_), .. }) => {
                Err(ill_typed(span, "a bit-field has no address"))
            }
            Operand::Object(Object { place: Place { kind: PlaceKind::Deref(pointer), .. }, ty, .. }) => {
                Ok(Value::new(pointer.kind, ty.pointer(), span))
            }
            Operand::Object(object) => {
                self.expose(&object);
                Ok(Value::new(ExprKind::Address(Box::new(object.place)), object.ty.pointer(), span))
            }
        }
    }

    /// A modifiable lvalue (C11 6.3.2.1).
    pub(super) fn target(&mut self, expression: &Node<Expression>) -> Result<Object> {
        let span = self.span(expression);
        let Operand::Object(object) = self.operand(expression)? else {
            return Err(ill_typed(span, "this is not an lvalue, so it can't be assigned"));
        };
        if object.ty.elements().is_some() {
            return Err(ill_typed(span, "an array can't be assigned"));
        }
        if self.all_qualifiers(&object.ty).contains(Qualifiers::CONST) {
            let reason = if object.ty.is_const() { "is `const`" } else { "has a `const` member" };
            return Err(ill_typed(span, format!("this {reason}, so it can't be assigned")));
        }
        self.access(&object)?;
        Ok(object)
    }
}
