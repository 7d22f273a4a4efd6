//! Runs the calls under nested operators in any order: in `(a() + b()) + c()`, `c` may come second.

use super::machine::Machine;
use super::order::{is_constant, take_next};
use super::stop::{Step, malformed};
use super::value::Value;
use crate::ir::{Expr, ExprKind};

/// The orders grow as the factorial of this.
const MOST_LEAVES: usize = 4;
const DEEPEST: u32 = 8;

/// An expression, and where its operands are in the list. A leaf has none.
type Node<'e> = (&'e Expr, Vec<usize>);

/// Lists operands before their operators, and returns the position of `expr`.
fn flatten<'e>(expr: &'e Expr, depth: u32, nodes: &mut Vec<Node<'e>>) -> usize {
    let operands: &[&Expr] = match &expr.kind {
        _ if depth == DEEPEST => &[],
        ExprKind::Unary(_, operand) | ExprKind::Convert(operand) => &[operand],
        ExprKind::Binary(_, left, right)
        | ExprKind::Compare(_, left, right)
        | ExprKind::Offset { pointer: left, index: right, .. } => &[left, right],
        _ => &[],
    };
    let operands = operands.iter().map(|operand| flatten(operand, depth + 1, nodes)).collect();
    nodes.push((expr, operands));
    nodes.len() - 1
}

/// The nodes, and the positions of the leaves that are not constant.
fn survey(expr: &Expr) -> (Vec<Node<'_>>, Vec<usize>) {
    let mut nodes = Vec::new();
    flatten(expr, 0, &mut nodes);
    let leaves = (0..nodes.len()).filter(|&at| nodes[at].1.is_empty() && !is_constant(nodes[at].0)).collect();
    (nodes, leaves)
}

#[inline(never)]
pub(super) fn interleaves(expr: &Expr) -> bool {
    let (nodes, leaves) = survey(expr);
    let calls = leaves.iter().filter(|&&at| matches!(nodes[at].0.kind, ExprKind::Call(..))).count();
    calls >= 2 && (3..=MOST_LEAVES).contains(&leaves.len())
}

impl Machine<'_> {
    /// Each operator is applied as soon as its operands have values.
    #[inline(never)]
    pub(super) fn interleave(&mut self, whole: &Expr) -> Step<Value> {
        let (nodes, mut waiting) = survey(whole);
        let mut values = vec![None; nodes.len()];
        let (mut group, mut order) = self.open_group(waiting.len(), true, whole.span);
        while !waiting.is_empty() {
            let next = take_next(&mut waiting, &mut order);
            values[next] = Some(self.operand(&mut group, |machine| machine.evaluate(nodes[next].0))?);
            for (at, (expr, operands)) in nodes.iter().enumerate() {
                let ready: Option<Vec<_>> = operands.iter().map(|operand| values[*operand].clone()).collect();
                values[at] = Some(match ready.as_deref() {
                    _ if values[at].is_some() || waiting.contains(&at) => continue,
                    None => continue,
                    Some([operand]) => self.apply_unary(expr, operand.clone())?,
                    Some([left, right]) => self.apply_binary(expr, left, right)?,
                    Some(_) => self.evaluate(expr)?,
                });
            }
        }
        values.pop().flatten().map_or_else(|| malformed(whole.span, "an operator has no value"), Ok)
    }
}
