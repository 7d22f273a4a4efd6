//! The specifiers that begin a declaration or a type name.

use lang_c::ast::{
    DeclarationSpecifier, Expression, Extension, FunctionSpecifier, SpecifierQualifier,
    StorageClassSpecifier, TypeName, TypeOf, TypeQualifier, TypeSpecifier,
};
use lang_c::span::Node;
use sepal_memmodel::ctype::{CType, FloatType, IntType, Layout};
use sepal_memmodel::ir::Promise;
use sepal_memmodel::source::Span;

use super::Lowerer;
use super::attributes::{Attributes, is_alignas};
use super::declarator::VARIABLE_LENGTH;
use super::restriction::at_use;
use super::scope::Binding;
use super::types::{Qualifiers, Type};
use crate::error::{Result, ill_typed, syntax, unsupported};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    Unspecified,
    Typedef,
    Extern,
    Static,
    Auto,
    Register,
}

pub(super) struct Specified {
    pub ty: Type,
    pub storage: Storage,
    pub attributes: Attributes,
    pub is_constexpr: bool,
    /// `auto` or `__auto_type`: `ty` has only the qualifiers, and the initialiser gives the rest.
    pub is_inferred: bool,
}

/// One element of either of lang-c's two kinds of specifier list.
#[derive(Clone, Copy)]
pub(super) enum Specifier<'a> {
    Type(&'a Node<TypeSpecifier>),
    Qualifier(&'a Node<TypeQualifier>),
    Storage(&'a Node<StorageClassSpecifier>),
    Function(&'a Node<FunctionSpecifier>),
    Attributes(&'a [Node<Extension>]),
}

pub(super) fn of_declaration(list: &[Node<DeclarationSpecifier>]) -> Vec<Specifier<'_>> {
    let converted = list.iter().filter_map(|specifier| match &specifier.node {
        DeclarationSpecifier::TypeSpecifier(ty) => Some(Specifier::Type(ty)),
        DeclarationSpecifier::TypeQualifier(qualifier) => Some(Specifier::Qualifier(qualifier)),
        DeclarationSpecifier::StorageClass(storage) => Some(Specifier::Storage(storage)),
        DeclarationSpecifier::Function(word) => Some(Specifier::Function(word)),
        DeclarationSpecifier::Extension(attributes) => Some(Specifier::Attributes(attributes)),
        // `_Alignas` arrives as an attribute.
        DeclarationSpecifier::Alignment(_) => None,
    });
    converted.collect()
}

pub(super) fn of_member(list: &[Node<SpecifierQualifier>]) -> Vec<Specifier<'_>> {
    list.iter()
        .map(|specifier| match &specifier.node {
            SpecifierQualifier::TypeSpecifier(ty) => Specifier::Type(ty),
            SpecifierQualifier::TypeQualifier(qualifier) => Specifier::Qualifier(qualifier),
            SpecifierQualifier::Extension(attributes) => Specifier::Attributes(attributes),
        })
        .collect()
}

impl Lowerer {
    /// `stands_alone` is true where no declarator follows, as in `struct s;`.
    pub(super) fn specifiers(
        &mut self,
        list: &[Specifier],
        stands_alone: bool,
        span: Span,
    ) -> Result<Specified> {
        let (mut storage, mut qualifiers, mut attributes) =
            (Storage::Unspecified, Qualifiers::NONE, Attributes::default());
        let (mut named, mut words) = (Vec::new(), Vec::new());
        let mut is_constexpr = false;
        // With a qualifier or a storage class, `struct s;` declares no new tag.
        let stands_alone = stands_alone && list.len() == 1;
        let mut rest = list.iter().copied().peekable();
        while let Some(specifier) = rest.next() {
            match specifier {
                Specifier::Qualifier(word) if self.outline.is_constexpr(self.map.first(word.span)) => {
                    is_constexpr = true
                }
                Specifier::Qualifier(qualifier) => qualifiers = qualifiers | self.qualifier(qualifier)?,
                Specifier::Storage(class) if storage != Storage::Unspecified => {
                    self.storage(class)?;
                    return Err(ill_typed(self.span(class), "a declaration can have only one storage class"));
                }
                Specifier::Storage(class) => storage = self.storage(class)?,
                Specifier::Function(word) if word.node == FunctionSpecifier::Inline => {
                    attributes.is_inline = true
                }
                Specifier::Function(word) => {
                    let span = self.span(word);
                    attributes.promises.extend(self.is_users(span).then_some((Promise::NoReturn, span)));
                }
                Specifier::Attributes(extensions) => self.attributes(extensions, &mut attributes)?,
                Specifier::Type(specifier) => {
                    // Attributes directly after a `}` belong to the type, not to what is declared.
                    let mut own = Attributes::default();
                    while has_body(&specifier.node)
                        && let Some(Specifier::Attributes(extensions)) = rest.peek()
                        && !extensions.iter().any(is_alignas)
                    {
                        self.attributes(extensions, &mut own)?;
                        rest.next();
                    }
                    match self.named_type(specifier, &own, stands_alone)? {
                        Some(ty) => named.push(ty),
                        None => words.push(self.outline.stream.name(self.map.first(specifier.span))),
                    }
                }
            }
        }
        if words.iter().any(|word| &**word == "_BitInt") {
            return Err(unsupported(span, "`_BitInt`"));
        }
        let is_inferred = matches!(&words[..], [word] if matches!(&**word, "auto" | "__auto_type"));
        if is_constexpr && storage == Storage::Unspecified && self.frame.is_none() {
            storage = Storage::Static;
        }
        let ty = match named.pop() {
            None if is_inferred => Some(Type::void()),
            None => basic_type(words.iter().map(|word| word.trim_matches('_')).collect()),
            only => only.filter(|_| named.is_empty() && words.is_empty()),
        };
        let ty = ty.ok_or_else(|| ill_typed(span, "these specifiers make no type"))?;
        if ty.int() == Some(IntType::Char) {
            self.claim_signed_char(span);
        }
        Ok(Specified { ty: ty.qualified(qualifiers), storage, attributes, is_constexpr, is_inferred })
    }

    fn storage(&self, class: &Node<StorageClassSpecifier>) -> Result<Storage> {
        Ok(match class.node {
            StorageClassSpecifier::Typedef => Storage::Typedef,
            StorageClassSpecifier::Extern => Storage::Extern,
            StorageClassSpecifier::Static => Storage::Static,
            StorageClassSpecifier::Auto => Storage::Auto,
            StorageClassSpecifier::Register => Storage::Register,
            StorageClassSpecifier::ThreadLocal => {
                return Err(unsupported(self.span(class), "`_Thread_local`"));
            }
        })
    }

    pub(super) fn qualifier(&self, qualifier: &Node<TypeQualifier>) -> Result<Qualifiers> {
        let span = self.span(qualifier);
        match qualifier.node {
            TypeQualifier::Const => Ok(Qualifiers::CONST),
            TypeQualifier::Volatile => Ok(Qualifiers::VOLATILE),
            TypeQualifier::Restrict if self.is_users(span) => Ok(Qualifiers::RESTRICT),
            TypeQualifier::Atomic => Err(unsupported(span, "`_Atomic`")),
            _ => Ok(Qualifiers::NONE),
        }
    }

    /// Absent for a keyword such as `long`, which is only a part of a type.
    fn named_type(
        &mut self,
        specifier: &Node<TypeSpecifier>,
        own: &Attributes,
        stands_alone: bool,
    ) -> Result<Option<Type>> {
        let span = self.span(specifier);
        Ok(Some(match &specifier.node {
            TypeSpecifier::Struct(record) => self.record(record, own, stands_alone)?,
            TypeSpecifier::Enum(enumeration) => self.enumeration(enumeration, own)?,
            TypeSpecifier::Atomic(_) => return Err(unsupported(span, "`_Atomic`")),
            TypeSpecifier::TypeOf(operand) => {
                let ty = match &operand.node {
                    TypeOf::Expression(wrapped) => self.operand_type(wrapped)?,
                    TypeOf::Type(name) => self.type_name(name)?,
                };
                let keyword = self.outline.stream.text(self.map.first(specifier.span));
                if keyword.starts_with("__typeof_unqual") { ty.unqualified() } else { ty }
            }
            TypeSpecifier::TypedefName(name) => match (self.name(name), self.env.binding(&self.name(name))) {
                (_, Some(Binding::Typedef(ty))) => ty.clone(),
                (name, Some(Binding::Refused { reason, .. })) => return Err(at_use(reason, &name, span)),
                (name, _) => return Err(ill_typed(span, format!("`{name}` is not a type here"))),
            },
            _ => return Ok(None),
        }))
    }

    pub(super) fn type_name(&mut self, name: &Node<TypeName>) -> Result<Type> {
        let span = self.span(name);
        let specified = self.specifiers(&of_member(&name.node.specifiers), false, span)?;
        let declared = self.declarator(&specified, name.node.declarator.as_ref(), false, span)?;
        declared.attributes.require_layout_only()?;
        if declared.attributes.align.is_some() {
            return Err(unsupported(span, "an alignment in a type name"));
        }
        Ok(declared.ty)
    }

    /// The type that `sizeof` is applied to.
    pub(super) fn operand_type(&mut self, size_of: &Node<Expression>) -> Result<Type> {
        match &size_of.node {
            Expression::SizeOfTy(operand) => self.type_name(&operand.node.0),
            Expression::SizeOfVal(operand) => {
                match self.unevaluated(|this| this.operand(&operand.node.0))?.declared_type() {
                    // C evaluates such an operand.
                    (ty, _)
                        if ty.is_variably_modified
                            && !matches!(operand.node.0.node, Expression::Identifier(_)) =>
                    {
                        Err(unsupported(self.span(&operand.node.0), VARIABLE_LENGTH))
                    }
                    (ty, None) => Ok(ty),
                    (_, Some(_)) => Err(ill_typed(
                        self.span(&operand.node.0),
                        "a bit-field has no size or type of its own",
                    )),
                }
            }
            _ => Err(syntax(self.span(size_of), "expected a type or an expression")),
        }
    }
}

fn has_body(specifier: &TypeSpecifier) -> bool {
    match specifier {
        TypeSpecifier::Struct(record) => record.node.declarations.is_some(),
        TypeSpecifier::Enum(enumeration) => !enumeration.node.enumerators.is_empty(),
        _ => false,
    }
}

/// The type that keywords, given without their underscores, make together.
fn basic_type(mut words: Vec<&str>) -> Option<Type> {
    let unmodelled = |name: &str, size, align| {
        Some(Type::simple(CType::Unmodelled { name: name.into(), layout: Layout { size, align } }))
    };
    let mut take =
        |word: &str| words.iter().position(|&known| known == word).map(|at| words.remove(at)).is_some();
    let (is_complex, is_signed) = (take("Complex") || take("complex"), take("signed"));
    let is_unsigned = !is_signed && take("unsigned");
    let has_sign = is_signed || is_unsigned;
    let int = |signed: IntType, unsigned| Some(Type::from(if is_unsigned { unsigned } else { signed }));
    words.sort_unstable();
    match words[..] {
        ["float" | "Float32"] if is_complex => unmodelled("_Complex float", 8, 4),
        [] | ["double" | "Float64" | "Float32x"] if is_complex => unmodelled("_Complex double", 16, 8),
        ["double", "long"] | ["Float64x" | "Float128"] if is_complex => {
            unmodelled("_Complex long double", 32, 16)
        }
        _ if is_complex => None,
        ["char"] if !has_sign => Some(IntType::Char.into()),
        ["char"] => int(IntType::SChar, IntType::UChar),
        ["short"] | ["int", "short"] => int(IntType::Short, IntType::UShort),
        [] | ["int"] => int(IntType::Int, IntType::UInt),
        ["long"] | ["int", "long"] => int(IntType::Long, IntType::ULong),
        ["long", "long"] | ["int", "long", "long"] => int(IntType::LongLong, IntType::ULongLong),
        ["int128"] if is_unsigned => unmodelled("unsigned __int128", 16, 16),
        ["int128" | "int128_t"] => unmodelled("__int128", 16, 16),
        _ if has_sign => None,
        ["void"] => Some(Type::void()),
        ["Bool"] => Some(IntType::Bool.into()),
        ["float"] => Some(Type::simple(CType::Float(FloatType::Float))),
        ["double"] => Some(Type::simple(CType::Float(FloatType::Double))),
        ["double", "long"] | ["float80"] => unmodelled("long double", 16, 16),
        ["uint128_t"] => unmodelled("unsigned __int128", 16, 16),
        ["builtin_va_list"] => unmodelled("va_list", 24, 8),
        ["Float16"] => unmodelled("_Float16", 2, 2),
        [name @ ("Float32" | "Decimal32")] => unmodelled(&format!("_{name}"), 4, 4),
        [name @ ("Float64" | "Float32x" | "Decimal64")] => unmodelled(&format!("_{name}"), 8, 8),
        [name @ ("Float128" | "Float64x" | "Decimal128")] => unmodelled(&format!("_{name}"), 16, 16),
        ["float128"] => unmodelled("_Float128", 16, 16),
        _ => None,
    }
}
