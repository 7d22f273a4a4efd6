//! Logic, arithmetic and comparison.

use sepal_memmodel::ctype::CType;
use sepal_memmodel::ir::{BinaryOp, CompareOp};
use sepal_specs::{Op, Sort, Term};

use super::{Checker, Value};
use crate::annot::ast::{Expr, ExprKind, Infix, Prefix};
use crate::annot::draft;
use crate::error::{Result, ill_typed};

/// Whether C would give the expression the value 0 or 1, as in `result == (a < b)`.
fn is_c_truth_value(expr: &Expr) -> bool {
    let is_logical =
        matches!(expr.kind, ExprKind::Compare(..) | ExprKind::Infix(Infix::And | Infix::Or | Infix::In, ..));
    (is_logical && expr.is_parenthesised) || matches!(expr.kind, ExprKind::Prefix(Prefix::Not, _))
}

impl Checker<'_> {
    pub(super) fn prefix(&mut self, op: Prefix, operand: &Expr) -> Result<Term> {
        let operand = self.value(operand)?;
        Ok(match op {
            Prefix::Not => draft::not(self.convert(&operand, &Sort::Bool)?),
            Prefix::Complement => {
                let negative = draft::negative(self.convert(&operand, &Sort::Int)?, &Sort::Int);
                self.shared(draft::integer(Op::Add, [negative, Term::int(-1)]))
            }
            _ => {
                let (mut terms, sort) = self.numbers(&[operand])?;
                if op == Prefix::Minus { draft::negative(terms.remove(0), &sort) } else { terms.remove(0) }
            }
        })
    }

    pub(super) fn infix(&mut self, op: Infix, left: &Expr, right: &Expr) -> Result<Term> {
        let operands = [self.value(left)?, self.value(right)?];
        let op = match op {
            Infix::Arithmetic(op) => return self.arithmetic(op, &operands),
            Infix::In => return self.membership(&operands[0], &operands[1]),
            Infix::Concat => return self.sequences(Op::Concat, &operands),
            Infix::And => Op::And,
            Infix::Or => Op::Or,
            Infix::Implies => Op::Implies,
            Infix::Iff => Op::Eq,
        };
        let [left, right] = &operands;
        Ok(draft::boolean(op, [self.convert(left, &Sort::Bool)?, self.convert(right, &Sort::Bool)?]))
    }

    fn arithmetic(&mut self, op: BinaryOp, operands: &[Value; 2]) -> Result<Term> {
        let [left, right] = operands;
        let on_integers = match (op, self.shape(&left.term), self.shape(&right.term)) {
            (BinaryOp::Subtract, Sort::Ptr, Sort::Ptr) => return self.distance(left, right),
            (BinaryOp::Add | BinaryOp::Subtract, Sort::Ptr, _) => return self.moved(left, op, right),
            (BinaryOp::Add, _, Sort::Ptr) => return self.moved(right, op, left),
            (BinaryOp::Add, Sort::Seq(_), _) => {
                return Err(ill_typed(
                    left.span.to(right.span),
                    "`+` adds numbers; sequences are joined by `++`",
                ));
            }
            (BinaryOp::And | BinaryOp::Or | BinaryOp::Xor, Sort::Int, Sort::Bool) => {
                let error =
                    ill_typed(right.span, "a bitwise operator needs an integer, but this is a boolean");
                return Err(error.note("as in C, `==` binds tighter than `&`: write `(x & 1) == 0`"));
            }
            (BinaryOp::Remainder, ..) => Op::Rem,
            (BinaryOp::ShiftLeft, ..) => Op::Shl,
            (BinaryOp::ShiftRight, ..) => Op::Shr,
            (BinaryOp::And, ..) => Op::BitAnd,
            (BinaryOp::Or, ..) => Op::BitOr,
            (BinaryOp::Xor, ..) => Op::BitXor,
            (BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Divide, ..) => {
                let (mut terms, sort) = self.numbers(operands)?;
                if op == BinaryOp::Subtract {
                    terms[1] = draft::negative(terms[1].clone(), &sort);
                }
                let op = match op {
                    BinaryOp::Multiply => Op::Mul,
                    BinaryOp::Divide => Op::Div,
                    _ => Op::Add,
                };
                return Ok(draft::app(op, terms, sort));
            }
        };
        Ok(draft::integer(on_integers, [self.convert(left, &Sort::Int)?, self.convert(right, &Sort::Int)?]))
    }

    fn moved(&mut self, pointer: &Value, op: BinaryOp, index: &Value) -> Result<Term> {
        let (pointee, index) = (self.pointee(pointer)?, self.convert(index, &Sort::Int)?);
        let index = if op == BinaryOp::Subtract { draft::negative(index, &Sort::Int) } else { index };
        self.advance(pointer.term.clone(), index, &pointee, pointer.span)
    }

    fn distance(&mut self, to: &Value, from: &Value) -> Result<Term> {
        let pointee = self.pointee(to)?;
        if self.pointee(from).is_ok_and(|other| other != pointee) {
            let (to_sort, from_sort) = (self.show(to.term.sort()), self.show(from.term.sort()));
            return Err(ill_typed(
                to.span.to(from.span),
                format!("can't subtract `{from_sort}` from `{to_sort}`"),
            ));
        }
        let size = if pointee == CType::Void { 1 } else { self.size_of(&pointee, to.span)? };
        let offset = |pointer: &Value| draft::integer(Op::Offset, [pointer.term.clone()]);
        let bytes = draft::integer(Op::Add, [offset(to), draft::negative(offset(from), &Sort::Int)]);
        Ok(self.shared(draft::integer(Op::Div, [bytes, Term::int(size)])))
    }

    pub(super) fn comparison(&mut self, operands: &[Expr], ops: &[CompareOp]) -> Result<Term> {
        let mut values = self.values(operands)?;
        if let [op @ (CompareOp::Equal | CompareOp::NotEqual)] = ops {
            for (side, other) in [(0, 1), (1, 0)] {
                let is_integer =
                    self.shape(&values[other].term) == Sort::Int && values[other].term.as_int().is_none();
                if is_integer
                    && is_c_truth_value(&operands[side])
                    && self.shape(&values[side].term) == Sort::Bool
                {
                    values[side].term =
                        draft::ite(values[side].term.clone(), Term::int(1), Term::int(0), Sort::Int);
                }
            }
            let equation = draft::boolean(Op::Eq, self.join(&values)?.0);
            return Ok(if *op == CompareOp::Equal { equation } else { draft::not(equation) });
        }
        let has_pointer = values.iter().any(|value| self.shape(&value.term) == Sort::Ptr);
        let (terms, _) = if has_pointer { self.join(&values)? } else { self.numbers(&values)? };
        let terms: Vec<_> = terms.into_iter().map(|term| self.shared(term)).collect();
        let mut links = Vec::new();
        for (op, pair) in ops.iter().zip(terms.windows(2)) {
            let mut pair = [pair[0].clone(), pair[1].clone()];
            if matches!(op, CompareOp::Greater | CompareOp::GreaterEqual) {
                pair.reverse();
            }
            if has_pointer {
                links.push(draft::boolean(
                    Op::Eq,
                    pair.clone().map(|pointer| draft::integer(Op::Block, [pointer])),
                ));
                pair = pair.map(|pointer| draft::integer(Op::Offset, [pointer]));
            }
            links.push(draft::boolean(
                if matches!(op, CompareOp::Less | CompareOp::Greater) { Op::Lt } else { Op::Le },
                pair,
            ));
        }
        Ok(if links.len() == 1 { links.remove(0) } else { draft::boolean(Op::And, links) })
    }
}
