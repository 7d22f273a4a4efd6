//! Each form of expression, to the module that checks it.

use sepal_memmodel::ctype::{CType, IntType};
use sepal_memmodel::source::Span;
use sepal_specs::{Op, Sort, Step, Term};

use super::object::Operand;
use super::{Checker, Value, constant};
use crate::annot::ast::{Expr, ExprKind, Prefix};
use crate::annot::draft;
use crate::error::{Result, ill_typed};

impl Checker<'_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Result<Value> {
        let operand = self.operand(expr)?;
        Ok(Value { term: self.read(operand, expr.span)?, span: expr.span })
    }

    pub(super) fn values<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Result<Vec<Value>> {
        exprs.into_iter().map(|expr| self.value(expr)).collect()
    }

    pub(super) fn check(&mut self, expr: &Expr, sort: &Sort) -> Result<Term> {
        let value = self.value(expr)?;
        self.convert(&value, sort)
    }

    pub(super) fn operand(&mut self, expr: &Expr) -> Result<Operand> {
        if let Some((value, ty)) = self.c_constant(expr) {
            return Ok(Operand::Value(constant::literal(value, ty)));
        }
        let span = expr.span;
        Ok(match &expr.kind {
            ExprKind::Name(name) => self.name(name, span)?,
            ExprKind::Field(whole, name) => self.member(whole, name)?,
            ExprKind::Prefix(Prefix::Deref, pointer) => {
                let base = self.operand(pointer)?;
                Operand::Object(self.elements(base, Step::Index(Term::int(0)), pointer.span)?)
            }
            ExprKind::Index(whole, index) => match self.subscripted(whole)? {
                Operand::Value(term) if self.shape(&term) != Sort::Ptr => {
                    let index = self.value(index)?;
                    Operand::Value(self.index(Value { term, span: whole.span }, &index)?)
                }
                base => {
                    let step = Step::Index(self.check(index, &Sort::Int)?);
                    Operand::Object(self.elements(base, step, whole.span)?)
                }
            },
            ExprKind::Slice(parts) => {
                let [whole, low, high] = &**parts;
                let base = self.subscripted(whole)?;
                let (low, high) = (self.check(low, &Sort::Int)?, self.check(high, &Sort::Int)?);
                match base {
                    Operand::Value(term) if self.shape(&term) != Sort::Ptr => {
                        let (sequence, element) = self.sequence(&Value { term, span: whole.span })?;
                        Operand::Value(draft::app(Op::Slice, [sequence, low, high], element.seq()))
                    }
                    base => Operand::Object(self.elements(base, Step::Range(low, high), whole.span)?),
                }
            }
            _ => Operand::Value(self.computed(expr)?),
        })
    }

    /// What `[` applies to: an array as an object, and anything else as a value.
    fn subscripted(&mut self, expr: &Expr) -> Result<Operand> {
        Ok(match self.operand(expr)? {
            Operand::Object(array) if matches!(array.ty, CType::Array(..)) => Operand::Object(array),
            other => Operand::Value(self.read(other, expr.span)?),
        })
    }

    /// The forms that are never lvalues.
    fn computed(&mut self, expr: &Expr) -> Result<Term> {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Int { value, .. } => Ok(Term::int(value.clone())),
            ExprKind::Decimal(value) => Ok(Term::rat(value.clone())),
            ExprKind::Binder(name) => Ok(self.witness(Some(name))),
            ExprKind::Wildcard => Ok(self.witness(None)),
            ExprKind::Prefix(Prefix::Address, operand) => self.address_of(operand, span),
            ExprKind::Prefix(op, operand) => self.prefix(*op, operand),
            ExprKind::Infix(op, left, right) => self.infix(*op, left, right),
            ExprKind::Compare(operands, ops) => self.comparison(operands, ops),
            ExprKind::Is(value, constructor) => self.is_constructor(value, constructor),
            ExprKind::Conditional(parts) => {
                let condition = self.check(&parts[0], &Sort::Bool)?;
                let branches = self.values(&parts[1..])?;
                let (branches, sort) = self.join(&branches)?;
                Ok(draft::app(Op::Ite, [vec![condition], branches].concat(), sort))
            }
            ExprKind::Cast(ty, operand) => self.cast(ty, operand, span),
            ExprKind::SizeOf(ty) | ExprKind::AlignOf(ty) => {
                let ty = self.parenthesised_type(ty)?;
                let size = self.size_of(&ty, span)?;
                let align = self.records().layout(&ty).map_or(1, |layout| layout.align);
                let value = if matches!(expr.kind, ExprKind::SizeOf(_)) { size } else { align };
                Ok(constant::literal(value.into(), IntType::ULong))
            }
            ExprKind::Call(name, arguments) => self.call(name, arguments, span),
            ExprKind::Update(parts) => {
                let parts = self.values(&**parts)?;
                self.update(&parts[0], &parts[1], &parts[2])
            }
            ExprKind::WithField(record, name, new) => self.with_field(record, name, new),
            ExprKind::Sequence(elements) => {
                let elements = self.values(elements)?;
                let (elements, sort) = self.join(&elements)?;
                Ok(draft::app(Op::SeqLit, elements, sort.seq()))
            }
            ExprKind::Record(fields) => {
                let values = self.values(fields.iter().map(|(_, value)| value))?;
                let sorts = fields
                    .iter()
                    .zip(&values)
                    .map(|((name, _), value)| (name.name.clone(), value.term.sort().clone()));
                let sort = Sort::Record(sorts.collect());
                Ok(draft::app(
                    Op::Record,
                    values.into_iter().map(|value| value.term).collect::<Vec<_>>(),
                    sort,
                ))
            }
            ExprKind::Quantified(quantifier, variables, body) => {
                self.quantified(*quantifier, variables, body, span)
            }
            ExprKind::Let(name, value, body) => self.scoped(|checker| {
                let value = checker.value(value)?.term;
                let alias = checker.shared(value);
                checker.bind_value(name, alias);
                Ok(checker.value(body)?.term)
            }),
            ExprKind::Match(arms) => self.match_expr(arms, span),
            ExprKind::Name(_) | ExprKind::Field(..) | ExprKind::Index(..) | ExprKind::Slice(_) => {
                Ok(self.value(expr)?.term)
            }
        }
    }

    fn address_of(&mut self, operand: &Expr, span: Span) -> Result<Term> {
        match self.operand(operand)? {
            Operand::Object(object) => self.address(&object, span),
            Operand::Value(function) if matches!(function.as_app(), Some((Op::Function(_), _))) => {
                Ok(function)
            }
            Operand::Value(_) => Err(ill_typed(span, "`&` needs an object in memory, but this is a value")
                .note("in a contract, a parameter means its value at entry and has no address")),
        }
    }
}
