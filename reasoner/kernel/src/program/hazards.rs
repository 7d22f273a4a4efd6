//! The checks that unsequenced accesses don't conflict.

use sepal_memmodel::operands::{copied_from, identity};
use sepal_specs::c_values::are_apart;

use super::*;

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    /// Checks an access against the earlier ones that it is unsequenced with.
    pub fn touch(&mut self, mut goal: Goal, expr: &'u Expr, target: &Target, ty: &CType) -> Next<'u, S> {
        let pairs = self.hazards.iter().flat_map(|&[a, b]| [(a, b), (b, a)]);
        let rivals: Vec<_> = pairs.filter(|(one, _)| std::ptr::eq(*one, expr)).map(|pair| pair.1).collect();
        let may_be_copied = matches!(ty, CType::Record(_));
        if rivals.is_empty() && !may_be_copied {
            return Ok(goal);
        }
        let bytes = self.records().size(ty).unwrap_or(1);
        for earlier in goal.frame.touches.clone() {
            let Some(rival) = rivals.iter().find(|rival| identity(rival) == earlier.expr) else { continue };
            let are_apart = match (target, &earlier.target) {
                (Target::Memory(p), Target::Memory(q)) => are_apart((p, bytes), (q, earlier.bytes)),
                (one, other) => Term::bool(one != other),
            };
            goal = self.require(goal, &are_apart, Check::Unsequenced(rival.span), expr.span)?;
        }
        goal.frame.touches.push(Touch { expr: identity(expr), target: target.clone(), bytes });
        Ok(goal)
    }

    /// In `a = b` on structs, the two must be one object or apart. Objects of one type and one layout are, so that is
    /// demanded where they are evidently in one block, and where storage `is_retyped` for the store.
    pub fn check_overlap(
        &mut self,
        mut goal: Goal,
        expr: &Expr,
        target: &Target,
        is_retyped: bool,
    ) -> Next<'u, S> {
        let (ExprKind::Store(_, value), Target::Memory(to)) = (&expr.kind, target) else { return Ok(goal) };
        for source in copied_from(value).into_iter().filter(|source| is_retyped || source.ty == value.ty) {
            let touch = goal.frame.touches.iter().find(|touch| touch.expr == identity(source));
            let is_fine = match (touch.map(|touch| (&touch.target, touch.bytes)), &source.kind) {
                (Some((Target::Memory(from), bytes)), _)
                    if is_retyped || self.holds(&goal.facts, &from.has_block_of(to)) =>
                {
                    let is_same = from.equals(to).and(&Term::bool(source.ty == value.ty));
                    is_same.or(&are_apart((from, bytes), (to, self.records().size(&value.ty).unwrap_or(1))))
                }
                // Where that has read from is not known.
                (_, ExprKind::Statements(..)) => Term::bool(!is_retyped),
                _ => continue,
            };
            goal = self.require(goal, &is_fine, Check::Overlap, expr.span)?;
        }
        Ok(goal)
    }
}
