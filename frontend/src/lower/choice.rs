//! `_Generic` and `__builtin_choose_expr`, which stand for one of their operands.

use lang_c::ast::{Expression, GenericAssociation, GenericSelection};
use lang_c::span::Node;

use super::Lowerer;
use super::types::Likeness;
use super::value::Operand;
use crate::error::{Result, ill_typed, unsupported};

impl Lowerer {
    /// `_Generic(controlling, (type | default): expression, ...)`, which is all of `whole`.
    pub(super) fn generic_selection(
        &mut self,
        selection: &GenericSelection,
        whole: &Node<Expression>,
    ) -> Result<Operand> {
        let span = self.span(whole);
        let outer = std::mem::replace(&mut self.sees_const_strings, self.outline.stream.has_const_strings);
        let controlling = self.unevaluated(|this| this.value(&selection.expression));
        self.sees_const_strings = outer;
        let controlling = controlling?;
        if controlling.width.is_some() {
            return Err(unsupported(controlling.span(), "`_Generic` on a bit-field"));
        }
        let (mut matching, mut default, mut operands) = (None, None, Vec::new());
        for (position, association) in selection.associations.iter().enumerate() {
            let (operand, earlier) = match &association.node {
                GenericAssociation::Default(operand) => (operand, default.replace(position)),
                GenericAssociation::Type(case) => {
                    let ty = self.type_name(&case.node.type_name)?;
                    if ty.callback().or(controlling.ty.callback()).is_some() {
                        return Err(unsupported(span, "`_Generic` on a function pointer with a contract"));
                    }
                    let is_match = ty.agrees_fully(&controlling.ty, Likeness::Compatible);
                    (&case.node.expression, is_match.then(|| matching.replace(position)).flatten())
                }
            };
            if earlier.is_some() {
                return Err(ill_typed(
                    self.span(association),
                    "an earlier association matches the same type",
                ));
            }
            operands.push(&**operand);
        }
        let missing =
            || ill_typed(span, format!("no association matches `{}`", self.describe(&controlling.ty)));
        let position = matching.or(default).ok_or_else(missing)?;
        self.claim_choice(whole, position);
        self.chosen(&operands, position)
    }

    /// The operand at `position`. What the others define comes into scope too.
    pub(super) fn chosen(&mut self, operands: &[&Node<Expression>], position: usize) -> Result<Operand> {
        operands[..position].iter().try_for_each(|earlier| self.skipped(earlier))?;
        let operand = self.operand(operands[position])?;
        operands[position + 1..].iter().try_for_each(|later| self.skipped(later))?;
        Ok(operand)
    }

    fn skipped(&mut self, operand: &Node<Expression>) -> Result<()> {
        if self.outline.defines_names(self.tokens_of(operand)) {
            self.unevaluated(|this| this.operand(operand))?;
        }
        Ok(())
    }
}
