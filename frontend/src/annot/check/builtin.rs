//! The built-in functions.

use sepal_memmodel::source::Span;
use sepal_specs::{Op, Sort, Term};

use super::collection::Family;
use super::finish::{Choice, Definition};
use super::{Checker, Value, check_count};
use crate::annot::draft;
use crate::error::Result;

#[derive(Clone, Copy)]
pub(super) enum Builtin {
    Choose(Choice),
    Rat,
    Block,
    Offset,
    Len,
    Rev,
    Repeat,
    Sum,
    Sorted,
    Distinct,
    Perm,
    SetOf,
    BagOf,
    Count,
    Add,
    Remove,
    Union,
    Diff,
    Dom,
    Size,
}

/// Each name, with its function and the number of its arguments.
pub(super) const BUILTINS: [(&str, Builtin, usize); 22] = [
    ("min", Builtin::Choose(Choice::Min), 2),
    ("max", Builtin::Choose(Choice::Max), 2),
    ("abs", Builtin::Choose(Choice::Abs), 1),
    ("rat", Builtin::Rat, 1),
    ("block", Builtin::Block, 1),
    ("offset", Builtin::Offset, 1),
    ("len", Builtin::Len, 1),
    ("rev", Builtin::Rev, 1),
    ("repeat", Builtin::Repeat, 2),
    ("sum", Builtin::Sum, 1),
    ("sorted", Builtin::Sorted, 1),
    ("distinct", Builtin::Distinct, 1),
    ("perm", Builtin::Perm, 2),
    ("set_of", Builtin::SetOf, 1),
    ("bag_of", Builtin::BagOf, 1),
    ("count", Builtin::Count, 2),
    ("add", Builtin::Add, 2),
    ("remove", Builtin::Remove, 2),
    ("union", Builtin::Union, 2),
    ("diff", Builtin::Diff, 2),
    ("dom", Builtin::Dom, 1),
    ("size", Builtin::Size, 1),
];

impl Checker<'_> {
    /// Absent if no built-in function has the name.
    pub(super) fn builtin(&mut self, name: &str, arguments: &[Value], span: Span) -> Option<Result<Term>> {
        let (_, builtin, count) = BUILTINS.iter().find(|(known, ..)| *known == name)?;
        Some(
            check_count("argument", name, *count, arguments.len(), span)
                .and_then(|()| self.applied(*builtin, arguments)),
        )
    }

    fn applied(&mut self, builtin: Builtin, arguments: &[Value]) -> Result<Term> {
        let (first, last) = (&arguments[0], &arguments[arguments.len() - 1]);
        Ok(match builtin {
            Builtin::Choose(choice) => {
                let (operands, sort) = self.numbers(arguments)?;
                self.defined(Definition::Choice(choice, operands), sort)
            }
            Builtin::Rat => self.convert(first, &Sort::Rat)?,
            Builtin::Block => draft::integer(Op::Block, [self.convert(first, &Sort::Ptr)?]),
            Builtin::Offset => draft::integer(Op::Offset, [self.convert(first, &Sort::Ptr)?]),
            Builtin::Len => draft::integer(Op::Len, [self.sequence(first)?.0]),
            Builtin::Rev => self.sequences(Op::Rev, arguments)?,
            Builtin::Repeat => draft::app(
                Op::Repeat,
                [first.term.clone(), self.convert(last, &Sort::Int)?],
                first.term.sort().clone().seq(),
            ),
            Builtin::Sum => draft::integer(Op::Sum, [self.convert(first, &Sort::Int.seq())?]),
            Builtin::Sorted => draft::boolean(Op::Sorted, [self.convert(first, &Sort::Int.seq())?]),
            Builtin::Distinct => draft::boolean(Op::Distinct, [self.sequence(first)?.0]),
            Builtin::Perm => draft::retyped(&self.sequences(Op::Perm, arguments)?, Sort::Bool),
            Builtin::SetOf => {
                let (sequence, element) = self.sequence(first)?;
                draft::app(Op::SetOf, [sequence], Sort::Set(element.into()))
            }
            Builtin::BagOf => {
                let (sequence, element) = self.sequence(first)?;
                draft::app(Op::BagOf, [sequence], Sort::Bag(element.into()))
            }
            Builtin::Count => {
                let term = match self.known_collection(first, &[Family::Seq, Family::Bag])? {
                    (sequence, Sort::Seq(element)) => draft::app(Op::BagOf, [sequence], Sort::Bag(element)),
                    (bag, _) => bag,
                };
                self.index(Value { term, span: first.span }, last)?
            }
            Builtin::Add => self.with_member(Op::Insert, &[Family::Set, Family::Bag], first, last)?,
            Builtin::Remove => self.with_member(Op::Remove, Family::UNORDERED, first, last)?,
            Builtin::Union => {
                let (operands, sort) = self.join(arguments)?;
                self.collection(first, Family::UNORDERED)?;
                draft::app(Op::Union, operands, sort)
            }
            Builtin::Diff => {
                let (whole, member) = self.collection(first, &[Family::Set, Family::Map])?;
                let removed = self.convert(last, &Sort::Set(member.into()))?;
                draft::app(Op::Difference, [whole, removed], first.term.sort().clone())
            }
            Builtin::Dom => {
                let (map, key) = self.collection(first, &[Family::Map])?;
                draft::app(Op::Dom, [map], Sort::Set(key.into()))
            }
            Builtin::Size => draft::integer(Op::Size, [self.collection(first, Family::UNORDERED)?.0]),
        })
    }

    fn with_member(
        &mut self,
        op: Op,
        families: &'static [Family],
        whole: &Value,
        member: &Value,
    ) -> Result<Term> {
        let (collection, sort) = self.collection(whole, families)?;
        Ok(draft::app(op, [collection, self.convert(member, &sort)?], whole.term.sort().clone()))
    }
}
