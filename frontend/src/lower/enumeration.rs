//! Enums and their constants.

use lang_c::ast::EnumType;
use lang_c::span::Node;
use sepal_memmodel::ctype::IntType;

use super::Lowerer;
use super::attributes::Attributes;
use super::scope::{Binding, Tag};
use super::types::Type;
use crate::error::{Result, ill_typed, unsupported};

fn holds(ty: IntType, value: i128) -> bool {
    ty.wrap(value) == value
}

impl Lowerer {
    /// enum: `enum` tag? (`{` (name (`=` constant)?),+ `}`)?
    pub(super) fn enumeration(
        &mut self,
        enumeration: &Node<EnumType>,
        attributes: &Attributes,
    ) -> Result<Type> {
        let span = self.span(enumeration);
        let tag = enumeration.node.identifier.as_ref().map(|tag| self.name(tag));
        if enumeration.node.enumerators.is_empty() {
            return match tag.and_then(|tag| self.env.find_tag(&tag)) {
                Some(Tag::Enum(ty)) => Ok(ty.clone()),
                Some(Tag::Record(_)) => Err(ill_typed(span, "this tag already names another kind of type")),
                None => Err(unsupported(span, "an enum that is used before its definition")),
            };
        }
        attributes.require_layout_only()?;
        if attributes.align.is_some() {
            return Err(unsupported(span, "an aligned enum"));
        }
        let (mut constants, mut next) = (Vec::new(), (0, IntType::Int));
        for enumerator in &enumeration.node.enumerators {
            let (name, span) =
                (self.name(&enumerator.node.identifier), self.span(&enumerator.node.identifier));
            let given =
                enumerator.node.expression.as_ref().map(|value| self.integer_constant(value)).transpose()?;
            let (value, ty) = given.unwrap_or(next);
            if !holds(ty, value) {
                return Err(ill_typed(span, format!("the value of `{name}` overflows")));
            }
            let ty = if holds(IntType::Int, value) { IntType::Int } else { ty };
            self.bind(&name, Binding::EnumConstant(value, ty), span)?;
            constants.push((name, value));
            next = (value + 1, ty);
        }
        use IntType::{Int, Long, SChar, Short, UChar, UInt, ULong, UShort};
        let candidates = &[UChar, SChar, UShort, Short, UInt, Int, ULong, Long]
            [if attributes.is_packed { 0 } else { 4 }..];
        let int = *candidates
            .iter()
            .find(|&&ty| constants.iter().all(|&(_, value)| holds(ty, value)))
            .ok_or_else(|| ill_typed(span, "no integer type holds all the values of this enum"))?;
        let scope = self.env.innermost();
        // In gcc, a constant too large for `int` ends up with the enum's type.
        let large = constants.into_iter().filter(|&(_, value)| !holds(Int, value));
        scope.names.extend(large.map(|(name, value)| (name, Binding::EnumConstant(value, int))));
        let ty = Type::enumeration(int, self.enums);
        self.enums += 1;
        match tag.and_then(|tag| scope.tags.insert(tag, Tag::Enum(ty.clone()))) {
            Some(_) => Err(ill_typed(span, "this tag is defined twice")),
            None => Ok(ty),
        }
    }
}
