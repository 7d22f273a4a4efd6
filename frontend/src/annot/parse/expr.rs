//! Operators, by precedence.

use sepal_memmodel::ir::{BinaryOp, CompareOp};

use super::{Parser, syntax};
use crate::annot::Result;
use crate::annot::ast::{Expr, ExprKind, Infix};

const IMPLIES: u8 = 2;
const EQUALITY: u8 = 8;
const RELATION: u8 = 9;

enum Operator {
    Infix(Infix),
    Compare(CompareOp),
    Is,
}

/// A binary operator and its precedence; a higher one binds tighter.
fn operator(text: &str) -> Option<(Operator, u8)> {
    let arithmetic = |op| Operator::Infix(Infix::Arithmetic(op));
    Some(match text {
        "<==>" => (Operator::Infix(Infix::Iff), 1),
        "==>" => (Operator::Infix(Infix::Implies), IMPLIES),
        "||" => (Operator::Infix(Infix::Or), 3),
        "&&" => (Operator::Infix(Infix::And), 4),
        "|" => (arithmetic(BinaryOp::Or), 5),
        "^" => (arithmetic(BinaryOp::Xor), 6),
        "&" => (arithmetic(BinaryOp::And), 7),
        "==" => (Operator::Compare(CompareOp::Equal), EQUALITY),
        "!=" => (Operator::Compare(CompareOp::NotEqual), EQUALITY),
        "<" => (Operator::Compare(CompareOp::Less), RELATION),
        "<=" => (Operator::Compare(CompareOp::LessEqual), RELATION),
        ">" => (Operator::Compare(CompareOp::Greater), RELATION),
        ">=" => (Operator::Compare(CompareOp::GreaterEqual), RELATION),
        "in" => (Operator::Infix(Infix::In), RELATION),
        "is" => (Operator::Is, RELATION),
        "++" => (Operator::Infix(Infix::Concat), 10),
        "<<" => (arithmetic(BinaryOp::ShiftLeft), 11),
        ">>" => (arithmetic(BinaryOp::ShiftRight), 11),
        "+" => (arithmetic(BinaryOp::Add), 12),
        "-" => (arithmetic(BinaryOp::Subtract), 12),
        "*" => (arithmetic(BinaryOp::Multiply), 13),
        "/" => (arithmetic(BinaryOp::Divide), 13),
        "%" => (arithmetic(BinaryOp::Remainder), 13),
        _ => return None,
    })
}

fn chains(first: CompareOp, next: CompareOp) -> bool {
    use CompareOp::{Greater, GreaterEqual, Less, LessEqual};
    matches!(
        (first, next),
        (Less | LessEqual, Less | LessEqual) | (Greater | GreaterEqual, Greater | GreaterEqual)
    )
}

impl Parser<'_> {
    /// The expression whose first token is at `start`.
    pub(super) fn node(&self, start: usize, kind: ExprKind) -> Expr {
        let is_expanded = match &self.tokens[start..self.position] {
            [] => false,
            [only] => only.is_expanded,
            [first, .., last] => first.is_expanded && first.span == last.span,
        };
        Expr { kind, span: self.since(start), is_parenthesised: false, is_expanded }
    }

    pub(super) fn expr(&mut self) -> Result<Expr> {
        self.expr_until_in(false)
    }

    pub(super) fn expr_until_in(&mut self, stops_at_in: bool) -> Result<Expr> {
        if self.open_expressions == 0 {
            self.operators = 0;
        }
        self.open_expressions += 1;
        let outer = std::mem::replace(&mut self.stops_at_in, stops_at_in);
        let expr = self.conditional();
        self.stops_at_in = outer;
        self.open_expressions -= 1;
        expr
    }

    /// conditional := binary ("?" expr ":" conditional)?
    pub(super) fn conditional(&mut self) -> Result<Expr> {
        let start = self.position;
        let condition = self.binary(0)?;
        if !self.eat("?") {
            return Ok(condition);
        }
        let then = self.nested(Self::expr)?;
        if matches!(self.peek(0), "|->" | "::") && matches!(then.kind, ExprKind::Name(_)) {
            return Err(syntax(then.span, "expected `,` before this atom"));
        }
        self.expect(":")?;
        let otherwise = self.nested(Self::conditional)?;
        Ok(self.node(start, ExprKind::Conditional(Box::new([condition, then, otherwise]))))
    }

    /// binary := prefix (operator binary)*, over the operators of at least this precedence
    fn binary(&mut self, loosest: u8) -> Result<Expr> {
        let start = self.position;
        let mut left = self.prefix()?;
        let mut previous = None;
        while let Some((operator, level)) = operator(self.peek(0)) {
            if level < loosest || (self.stops_at_in && self.at("in")) {
                break;
            }
            self.count_operator()?;
            let token = self.take();
            let continues = previous.replace(level) == Some(level) && matches!(level, EQUALITY | RELATION);
            let right = |parser: &mut Self| {
                parser.nested(|parser| parser.binary(if level == IMPLIES { level } else { level + 1 }))
            };
            let kind = match (operator, left) {
                (Operator::Compare(op), Expr { kind: ExprKind::Compare(mut operands, mut ops), .. })
                    if continues && chains(ops[0], op) =>
                {
                    operands.push(right(self)?);
                    ops.push(op);
                    ExprKind::Compare(operands, ops)
                }
                _ if continues => {
                    let message = format!("`{}` can't continue this chain of comparisons", token.name);
                    let note = "only `<` and `<=`, or `>` and `>=`, chain; use `&&` or parentheses";
                    return Err(syntax(token.span, message).note(note));
                }
                (Operator::Compare(op), left) => ExprKind::Compare(vec![left, right(self)?], vec![op]),
                (Operator::Infix(op), left) => ExprKind::Infix(op, left.into(), right(self)?.into()),
                (Operator::Is, left) => ExprKind::Is(left.into(), self.ident("a constructor")?),
            };
            left = self.node(start, kind);
        }
        Ok(left)
    }
}
