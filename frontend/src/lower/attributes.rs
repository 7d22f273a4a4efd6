//! Collects the attributes that matter; the harmless ones never reach the syntax tree.

use lang_c::ast::{Expression, Extension};
use lang_c::span::Node;
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::Promise;
use sepal_memmodel::source::Span;

use super::Lowerer;
use crate::attribute::{Effect, effect, plain_name};
use crate::error::{Result, ill_typed, unsupported};
use crate::syntax::ALIGNAS;

/// What `aligned` without an operand means on x86-64.
pub(super) const LARGEST_ALIGNMENT: u64 = 16;

#[derive(Clone, Default)]
pub(super) struct Attributes {
    pub align: Option<u64>,
    pub is_packed: bool,
    pub is_inline: bool,
    /// A system header says something of it that the compiler relies on.
    pub is_described_by_system: bool,
    /// The next two from a system header; they count only if the user defines the function.
    pub system_promises: Vec<Promise>,
    pub system_all_non_null: bool,
    /// The next three only as written by the user.
    pub promises: Vec<(Promise, Span)>,
    /// A `nonnull` with no list.
    pub all_non_null: Option<Span>,
    pub unchecked: Option<Diagnostic>,
    pub unmodelled: Option<Diagnostic>,
}

impl Attributes {
    pub fn affects_layout(&self) -> bool {
        self.align.is_some() || self.is_packed
    }

    /// Fails unless all are about layout, as they must be on anything but a function.
    pub fn require_layout_only(&self) -> Result<()> {
        let promise =
            self.promises.first().copied().or(self.all_non_null.map(|at| (Promise::NonNull(0), at)));
        let misplaced = promise.map(|(promise, span)| {
            unsupported(span, format!("`{}` on anything but a function", promise.attribute()))
        });
        self.unmodelled.clone().or_else(|| self.unchecked.clone()).or(misplaced).map_or(Ok(()), Err)
    }
}

pub(super) fn is_alignas(extension: &Node<Extension>) -> bool {
    matches!(&extension.node, Extension::Attribute(attribute) if attribute.name.node == ALIGNAS)
}

impl Lowerer {
    pub(super) fn attributes(
        &mut self,
        extensions: &[Node<Extension>],
        found: &mut Attributes,
    ) -> Result<()> {
        for extension in extensions {
            let token = self.map.first(extension.span);
            let span = self.outline.stream.span(token);
            let Extension::Attribute(attribute) = &extension.node else {
                if self.is_users(span) {
                    found.unmodelled = Some(unsupported(span, "an `asm` label"));
                } else {
                    found.is_described_by_system = true;
                }
                continue;
            };
            self.seen_attributes.insert(token);
            let name = self.outline.stream.name(token);
            let refusal = || Some(unsupported(span, format!("the attribute `{}`", plain_name(&name))));
            match effect(&name) {
                _ if is_alignas(extension) => {
                    found.align = found.align.max(self.alignas(&attribute.arguments)?)
                }
                Effect::Aligned => {
                    let align = attribute.arguments.first().map(|bytes| self.alignment(bytes)).transpose()?;
                    let align = align.unwrap_or(Some(LARGEST_ALIGNMENT));
                    // Which of two wins depends on what they are attached to.
                    if found.align.is_some_and(|earlier| Some(earlier) != align) {
                        return Err(unsupported(span, "a second, different alignment"));
                    }
                    found.align = align;
                }
                Effect::Packed => found.is_packed = true,
                Effect::Unmodelled => found.unmodelled = refusal(),
                Effect::Harmless => {}
                effect if !self.is_users(span) => {
                    found.is_described_by_system = true;
                    match effect {
                        Effect::Promise(promise) => found.system_promises.push(promise),
                        Effect::NonNull if attribute.arguments.is_empty() => found.system_all_non_null = true,
                        Effect::NonNull => found.system_promises.extend(self.non_null(&attribute.arguments)?),
                        _ => {}
                    }
                }
                Effect::Promise(promise) => found.promises.push((promise, span)),
                Effect::NonNull if attribute.arguments.is_empty() => found.all_non_null = Some(span),
                Effect::NonNull => {
                    let promises = self.non_null(&attribute.arguments)?;
                    found.promises.extend(promises.into_iter().map(|promise| (promise, span)));
                }
                Effect::Unchecked => found.unchecked = refusal(),
            }
        }
        Ok(())
    }

    fn non_null(&mut self, positions: &[Node<Expression>]) -> Result<Vec<Promise>> {
        let promise = |position| {
            let position = usize::try_from(self.integer_constant(position)?.0 - 1);
            Ok(Promise::NonNull(position.unwrap_or(usize::MAX)))
        };
        positions.iter().map(promise).collect()
    }

    /// For places where gcc would apply `aligned` or `packed` to only a part of the type.
    pub(super) fn inner_attributes(
        &mut self,
        extensions: &[Node<Extension>],
        found: &mut Attributes,
    ) -> Result<()> {
        let mut inner = Attributes { align: None, is_packed: false, ..found.clone() };
        self.attributes(extensions, &mut inner)?;
        if let Some(first) = extensions.first().filter(|_| inner.affects_layout()) {
            return Err(unsupported(self.span(first), "`aligned` or `packed` inside a declarator"));
        }
        *found = Attributes { align: found.align, is_packed: found.is_packed, ..inner };
        Ok(())
    }

    fn alignas(&mut self, arguments: &[Node<Expression>]) -> Result<Option<u64>> {
        match arguments {
            [Node { node: Expression::SizeOfVal(bytes), .. }] => self.alignment(&bytes.node.0),
            [wrapped] => Ok(Some(self.alignment_of(wrapped)?)),
            _ => Ok(None),
        }
    }

    /// Zero asks for nothing.
    fn alignment(&mut self, bytes: &Node<Expression>) -> Result<Option<u64>> {
        match u64::try_from(self.integer_constant(bytes)?.0) {
            Ok(0) => Ok(None),
            Ok(align) if align.is_power_of_two() && align <= 1 << 28 => Ok(Some(align)),
            _ => Err(ill_typed(self.span(bytes), "an alignment must be a power of two, at most 2^28")),
        }
    }

    /// lang-c drops attributes in a few places, and none may be lost unnoticed.
    pub(super) fn check_attributes_were_seen(&mut self) -> Result<()> {
        let seen = std::mem::take(&mut self.seen_attributes);
        match self.map.attributes.iter().find(|token| !seen.contains(token)) {
            Some(&lost) => Err(unsupported(self.outline.stream.span(lost), "an attribute in this place")),
            None => Ok(()),
        }
    }
}
