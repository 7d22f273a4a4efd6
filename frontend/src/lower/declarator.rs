//! Declarators: the pointers, arrays and parameter lists around a name.

use lang_c::ast::{
    ArrayDeclarator, ArraySize, Declarator, DeclaratorKind, DerivedDeclarator, Ellipsis, Expression,
    FunctionDeclarator, ParameterDeclaration, PointerQualifier,
};
use lang_c::span::Node;
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::source::{Name, Span};

use super::Lowerer;
use super::attributes::Attributes;
use super::constant::{Constant, evaluate, is_integer_constant};
use super::scope::{Binding, Scope};
use super::specifiers::{Specified, Storage, of_declaration};
use super::types::{FunctionType, Qualifiers, Type};
use crate::error::{Result, ill_typed, unsupported};
use crate::limits;

pub(super) struct Declared {
    pub name: Option<Name>,
    /// The name's, if there is one.
    pub span: Span,
    pub ty: Type,
    pub storage: Storage,
    pub attributes: Attributes,
    /// The parameter list nearest to the name.
    pub parameters: Option<Parameters>,
    /// For a parameter, why the verifier must refuse a definition that has it.
    pub unverifiable: Option<Diagnostic>,
}

#[derive(Default)]
pub(super) struct Parameters {
    pub list: Vec<Declared>,
    /// Holds the tags and enum constants that the list declares.
    pub scope: Scope,
}

pub(super) const VARIABLE_LENGTH: &str = "a variable-length array";

impl Lowerer {
    /// declarator: pointer* (name | `(` declarator `)`)? (array | parameters)*
    pub(super) fn declarator(
        &mut self,
        specified: &Specified,
        declarator: Option<&Node<Declarator>>,
        is_parameter: bool,
        span: Span,
    ) -> Result<Declared> {
        let (ty, storage, attributes) =
            (specified.ty.clone(), specified.storage, specified.attributes.clone());
        let mut declared =
            Declared { name: None, span, ty, storage, attributes, parameters: None, unverifiable: None };
        let mut derivations = Vec::new();
        let mut next = declarator;
        while let Some(Node { node: level, .. }) = next.take() {
            if declarator.is_some_and(|outermost| std::ptr::eq(&outermost.node, level)) {
                self.attributes(&level.extensions, &mut declared.attributes)?;
            } else {
                self.inner_attributes(&level.extensions, &mut declared.attributes)?;
            }
            let pointers = level
                .derived
                .iter()
                .take_while(|step| matches!(step.node, DerivedDeclarator::Pointer(_)))
                .count();
            derivations
                .extend(level.derived[..pointers].iter().chain(level.derived[pointers..].iter().rev()));
            match &level.kind.node {
                DeclaratorKind::Abstract => {}
                DeclaratorKind::Identifier(name) => {
                    (declared.name, declared.span) = (Some(self.name(name)), self.span(name))
                }
                DeclaratorKind::Declarator(inner) => next = Some(inner),
            }
        }
        for (position, derivation) in derivations.iter().enumerate() {
            let is_adjusted = is_parameter && position + 1 == derivations.len();
            declared.ty = self.derive(&mut declared, derivation, is_adjusted)?;
            limits::TYPE_PARTS.check(declared.ty.parts, declared.span)?;
        }
        if specified.is_constexpr {
            declared.ty = declared.ty.qualified(Qualifiers::CONST);
        }
        Ok(declared)
    }

    fn derive(
        &mut self,
        declared: &mut Declared,
        step: &Node<DerivedDeclarator>,
        is_adjusted: bool,
    ) -> Result<Type> {
        let inner = declared.ty.clone();
        let (parameters, is_variadic, is_prototype) = match &step.node {
            DerivedDeclarator::Pointer(words) | DerivedDeclarator::Block(words) => {
                return self.pointer(declared, words);
            }
            DerivedDeclarator::Array(array) if is_adjusted => return self.array_parameter(declared, array),
            DerivedDeclarator::Array(array) => return self.array(inner, array),
            DerivedDeclarator::Function(list) => (
                self.parameters(&list.node)?,
                list.node.ellipsis == Ellipsis::Some,
                !list.node.parameters.is_empty() || self.outline.has_c23_types(),
            ),
            DerivedDeclarator::KRFunction(names) if names.is_empty() => {
                (Parameters::default(), false, self.outline.has_c23_types())
            }
            DerivedDeclarator::KRFunction(names) => {
                return Err(unsupported(
                    self.span(&names[0]),
                    "a K&R parameter list, of names without types,",
                ));
            }
        };
        if inner.function().is_some() || inner.elements().is_some() {
            return Err(ill_typed(declared.span, "a function can't return an array or a function"));
        }
        let types = parameters.list.iter().map(|parameter| parameter.ty.clone().unqualified()).collect();
        declared.parameters = Some(parameters);
        Ok(FunctionType {
            result: inner.unqualified(),
            parameters: types,
            is_variadic,
            is_prototype,
            callback: None,
        }
        .into())
    }

    fn pointer(&mut self, declared: &mut Declared, words: &[Node<PointerQualifier>]) -> Result<Type> {
        let mut pointer = declared.ty.clone().pointer();
        for word in words {
            match &word.node {
                PointerQualifier::TypeQualifier(qualifier) => {
                    pointer = pointer.qualified(self.qualifier(qualifier)?)
                }
                PointerQualifier::Extension(extensions) => {
                    self.inner_attributes(extensions, &mut declared.attributes)?;
                }
            }
        }
        Ok(pointer)
    }

    fn array(&mut self, element: Type, array: &Node<ArrayDeclarator>) -> Result<Type> {
        let span = self.span(array);
        let layout = self.layout(&element, span)?;
        if !layout.size.is_multiple_of(layout.align) {
            return Err(ill_typed(span, "the elements' alignment is greater than their size"));
        }
        let (length, is_constant) = match &array.node.size {
            ArraySize::Unknown => return Ok(element.array(None)),
            ArraySize::VariableExpression(length) if array.node.qualifiers.is_empty() => {
                self.array_length(length)?
            }
            ArraySize::VariableUnknown => return Err(unsupported(span, VARIABLE_LENGTH)),
            _ => {
                return Err(ill_typed(
                    span,
                    "only a parameter can have `static` or a qualifier in its brackets",
                ));
            }
        };
        match length.checked_mul(layout.size.max(1)) {
            Some(size) if i64::try_from(size).is_ok() => {
                let mut array = element.array(Some(length));
                array.is_variably_modified |= !is_constant && !self.env.blocks.is_empty();
                Ok(array)
            }
            _ => Err(ill_typed(span, "the array is too large")),
        }
    }

    /// Also says whether C counts the length as a constant expression.
    fn array_length(&mut self, length: &Node<Expression>) -> Result<(u64, bool)> {
        let value = self.unevaluated(|this| this.integer(length))?;
        self.claim_folded(length, &value.expr);
        match evaluate(&value.expr, None)? {
            Some(Constant::Int(folded)) => match u64::try_from(folded) {
                Ok(folded) if is_integer_constant(&value.expr) => Ok((folded, true)),
                Ok(folded) => {
                    self.fix_length(length, folded);
                    Ok((folded, false))
                }
                Err(_) => Err(ill_typed(value.span(), "the array's length is negative")),
            },
            _ => Err(unsupported(value.span(), VARIABLE_LENGTH)),
        }
    }

    /// `T a[n]` as a parameter is `T *a`, but `n` is evaluated and `static` promises that many elements.
    fn array_parameter(&mut self, declared: &mut Declared, array: &Node<ArrayDeclarator>) -> Result<Type> {
        self.layout(&declared.ty, self.span(array))?;
        if let ArraySize::VariableExpression(length) | ArraySize::StaticExpression(length) = &array.node.size
        {
            match self.array_length(length) {
                Err(error) if error.code != Code::Unsupported => return Err(error),
                Err(error)
                    if self.is_users(declared.span) && !matches!(length.node, Expression::Identifier(_)) =>
                {
                    return Err(error);
                }
                length => declared.unverifiable = length.err(),
            }
        }
        if matches!(array.node.size, ArraySize::StaticExpression(_)) {
            declared.unverifiable = Some(unsupported(self.span(array), "`static` in an array parameter"));
        }
        let qualifiers = array
            .node
            .qualifiers
            .iter()
            .try_fold(Qualifiers::NONE, |all, word| Ok(all | self.qualifier(word)?));
        qualifiers.map(|qualifiers| declared.ty.clone().pointer().qualified(qualifiers))
    }

    fn parameters(&mut self, function: &FunctionDeclarator) -> Result<Parameters> {
        let (mut list, scope) = self.scoped(Scope::default(), |this| {
            function.parameters.iter().map(|parameter| this.parameter(parameter)).collect::<Result<Vec<_>>>()
        })?;
        match list.iter().find(|parameter| parameter.ty.is_void()) {
            Some(void) if list.len() == 1 && void.name.is_none() && function.ellipsis == Ellipsis::None => {
                list.clear()
            }
            Some(void) => return Err(ill_typed(void.span, "a parameter can't have type `void`")),
            None => {}
        }
        Ok(Parameters { list, scope })
    }

    fn parameter(&mut self, parameter: &Node<ParameterDeclaration>) -> Result<Declared> {
        let span = self.span(parameter);
        let specified = self.specifiers(&of_declaration(&parameter.node.specifiers), false, span)?;
        let mut declared = self.declarator(&specified, parameter.node.declarator.as_ref(), true, span)?;
        self.attributes(&parameter.node.extensions, &mut declared.attributes)?;
        declared.attributes.require_layout_only()?;
        if !matches!(declared.storage, Storage::Unspecified | Storage::Register) {
            return Err(ill_typed(span, "a parameter can have no storage class but `register`"));
        }
        if let Some((element, _)) = declared.ty.elements() {
            declared.ty = element.pointer();
        } else if declared.ty.function().is_some() {
            declared.ty = declared.ty.pointer();
        }
        if let Some(name) = &declared.name {
            let reason = unsupported(
                declared.span,
                "a variable-length array, or any type that depends on a parameter,",
            );
            self.bind(name, Binding::Refused { reason, is_typedef: false }, declared.span)?;
        }
        Ok(declared)
    }
}
