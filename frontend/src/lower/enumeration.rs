//! Enums and their constants.

use lang_c::ast::{EnumType, Enumerator};
use lang_c::span::Node;
use sepal_memmodel::ctype::IntType;
use sepal_memmodel::source::{Name, Span};

use super::Lowerer;
use super::attributes::Attributes;
use super::scope::{Binding, Tag};
use super::types::Type;
use crate::error::{Result, ill_typed, unsupported};
use crate::syntax::UNDERLYING;

/// From this version on, gcc follows C23 for constants that `int` can't hold, in every standard.
const WIDENING_GCC: u32 = 13;

/// What stands between an enum's braces, in order.
struct Listed {
    constants: Vec<(Name, Span)>,
    values: Vec<i128>,
}

fn holds(ty: IntType, value: i128) -> bool {
    ty.wrap(value) == value
}

/// The type that gcc picks for an enum that names none.
fn storage_for(values: &[i128], is_packed: bool) -> Option<IntType> {
    use IntType::{Int, Long, SChar, Short, UChar, UInt, ULong, UShort};
    let candidates = [UChar, SChar, UShort, Short, UInt, Int, ULong, Long].into_iter();
    candidates.skip(if is_packed { 0 } else { 4 }).find(|&ty| values.iter().all(|&value| holds(ty, value)))
}

impl Lowerer {
    /// enum: `enum` tag? (`:` type)? (`{` (name (`=` constant)?),+ `}`)?
    pub(super) fn enumeration(
        &mut self,
        enumeration: &Node<EnumType>,
        attributes: &Attributes,
    ) -> Result<Type> {
        let span = self.span(enumeration);
        let tag = enumeration.node.identifier.as_ref().map(|tag| self.name(tag));
        let (fixed, enumerators) = match &enumeration.node.enumerators[..] {
            [] => return self.known_enum(tag, span),
            [first, rest @ ..] if first.node.identifier.node.name == UNDERLYING => {
                (Some(self.fixed_enum(tag.as_ref(), &first.node, span)?), rest)
            }
            all => (None, all),
        };
        if let Some(ty) = fixed.as_ref().filter(|_| enumerators.is_empty()) {
            return Ok(ty.clone());
        }
        attributes.require_layout_only()?;
        if attributes.align.is_some() {
            return Err(unsupported(span, "an aligned enum"));
        }
        let Listed { constants, values } = self.enumerators(enumerators, fixed.as_ref())?;
        let int = fixed.as_ref().and_then(Type::int).or_else(|| storage_for(&values, attributes.is_packed));
        let int = int.ok_or_else(|| ill_typed(span, "no integer type holds all the values of this enum"))?;
        let ty = fixed.clone().unwrap_or_else(|| self.new_enum(int));
        let is_large = |value: &i128| !holds(IntType::Int, *value);
        let widens_all = self.outline.stream.standard.gcc >= WIDENING_GCC && values.iter().any(is_large);
        let scope = self.env.innermost();
        for ((name, _), value) in constants.iter().zip(values) {
            if widens_all || is_large(&value) {
                scope.names.insert(name.clone(), Binding::EnumConstant(value, ty.clone()));
            }
        }
        match tag.and_then(|tag| scope.tags.insert(tag, Tag::Enum(ty.clone()))) {
            Some(Tag::PromisedEnum(_)) if fixed.is_some() => {}
            Some(_) => return Err(ill_typed(span, "this tag is defined twice")),
            None => {}
        }
        self.claim_enum(self.map.first(enumeration.span), int, &constants);
        Ok(ty)
    }

    fn new_enum(&mut self, int: IntType) -> Type {
        self.enums += 1;
        Type::enumeration(int, self.enums)
    }

    fn known_enum(&self, tag: Option<Name>, span: Span) -> Result<Type> {
        match tag.and_then(|tag| self.env.find_tag(&tag)) {
            Some(Tag::Enum(ty) | Tag::PromisedEnum(ty)) => Ok(ty.clone()),
            Some(Tag::Record(_)) => Err(ill_typed(span, "this tag already names another kind of type")),
            None => Err(unsupported(span, "an enum that is used before its definition")),
        }
    }

    /// `enum tag : type`, which is complete at once. The type arrives as the value of `underlying`.
    fn fixed_enum(&mut self, tag: Option<&Name>, underlying: &Enumerator, span: Span) -> Result<Type> {
        let named = underlying.expression.as_ref().map(|size_of| self.operand_type(size_of)).transpose()?;
        named.iter().try_for_each(|ty| self.require_modelled(ty, span))?;
        let int = named
            .and_then(|ty| ty.int())
            .ok_or_else(|| ill_typed(span, "an enum's type must be an integer type"))?;
        let new = self.new_enum(int);
        let Some(tag) = tag else { return Ok(new) };
        match self.env.innermost().tags.entry(tag.clone()).or_insert(Tag::PromisedEnum(new)) {
            Tag::Enum(ty) | Tag::PromisedEnum(ty) if ty.int() == Some(int) => Ok(ty.clone()),
            _ => Err(ill_typed(span, "this tag already names another type")),
        }
    }

    /// Declares each constant, with the type that it has until the end of the list.
    fn enumerators(&mut self, list: &[Node<Enumerator>], fixed: Option<&Type>) -> Result<Listed> {
        let (mut constants, mut values, mut next) = (Vec::new(), Vec::new(), (0, IntType::Int));
        for Node { node: Enumerator { identifier, expression, .. }, .. } in list {
            let (name, span) = (self.name(identifier), self.span(identifier));
            let given = expression.as_ref().map(|value| self.integer_constant(value)).transpose()?;
            let (value, own) = given.unwrap_or(next);
            let int = match fixed.and_then(Type::int) {
                Some(int) => int,
                None if holds(IntType::Int, value) => IntType::Int,
                None if holds(own, value) || self.outline.stream.standard.gcc < WIDENING_GCC => own,
                None if own.is_signed() => IntType::Long,
                None => IntType::ULong,
            };
            if !holds(int, value) {
                return Err(ill_typed(span, format!("the value of `{name}` overflows")));
            }
            self.bind(&name, Binding::EnumConstant(value, fixed.cloned().unwrap_or(int.into())), span)?;
            constants.push((name, span));
            values.push(value);
            next = (value + 1, int);
        }
        Ok(Listed { constants, values })
    }
}
