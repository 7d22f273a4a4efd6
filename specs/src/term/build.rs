//! Constructors for terms. Operands of the wrong sorts are a bug in the caller, which debug builds catch here.

use num_bigint::BigInt;
use num_rational::BigRational;
use sepal_memmodel::ctype::{CType, FieldId, IntType, Records};

use super::{Binder, Binding, ConstructorId, Domain, Kind, Op, Term, Var, simplify, sorts};
use crate::Sort;

impl Term {
    /// Applies `op`; `sort` is the result's.
    pub fn app(op: Op, arguments: Vec<Term>, sort: Sort) -> Term {
        debug_assert!(
            sorts::is_application(&op, &arguments, &sort),
            "{op:?} can't take {:?} to {sort:?}",
            arguments.iter().map(Term::sort).collect::<Vec<_>>()
        );
        simplify::app(op, arguments, sort)
    }

    pub fn bind(binder: Binder, var: Var, domain: Domain, body: Term) -> Term {
        let binding = Binding { binder, var, domain, body };
        debug_assert!(sorts::is_binding(&binding), "{binder:?} can't bind a {:?} here", binding.var.sort);
        let sort = binding.sort();
        simplify::bind(binding, sort)
    }

    pub fn bool(value: bool) -> Term {
        Term::raw(Kind::Bool(value), Sort::Bool)
    }

    pub fn int(value: impl Into<BigInt>) -> Term {
        Term::raw(Kind::Int(value.into()), Sort::Int)
    }

    pub fn rat(value: BigRational) -> Term {
        Term::raw(Kind::Rat(value), Sort::Rat)
    }

    /// A whole number of the sort `Int` or `Rat`.
    pub fn number(value: i64, sort: &Sort) -> Term {
        if *sort == Sort::Rat { Term::rat(BigRational::from_integer(value.into())) } else { Term::int(value) }
    }

    pub fn null() -> Term {
        Term::app(Op::Null, vec![], Sort::Ptr)
    }

    pub fn unit() -> Term {
        Term::app(Op::Record, vec![], Sort::unit())
    }

    pub fn all(terms: impl IntoIterator<Item = Term>) -> Term {
        Term::app(Op::And, terms.into_iter().collect(), Sort::Bool)
    }

    pub fn any(terms: impl IntoIterator<Item = Term>) -> Term {
        Term::app(Op::Or, terms.into_iter().collect(), Sort::Bool)
    }

    pub fn seq(elements: Vec<Term>, element: Sort) -> Term {
        Term::app(Op::SeqLit, elements, element.seq())
    }

    fn apply(&self, op: Op, others: &[&Term], sort: &Sort) -> Term {
        Term::app(op, [self].iter().chain(others).map(|&term| term.clone()).collect(), sort.clone())
    }

    pub fn negated(&self) -> Term {
        self.apply(Op::Not, &[], &Sort::Bool)
    }

    pub fn and(&self, other: &Term) -> Term {
        self.apply(Op::And, &[other], &Sort::Bool)
    }

    pub fn or(&self, other: &Term) -> Term {
        self.apply(Op::Or, &[other], &Sort::Bool)
    }

    pub fn implies(&self, other: &Term) -> Term {
        self.apply(Op::Implies, &[other], &Sort::Bool)
    }

    pub fn ite(&self, then: &Term, otherwise: &Term) -> Term {
        self.apply(Op::Ite, &[then, otherwise], then.sort())
    }

    pub fn equals(&self, other: &Term) -> Term {
        self.apply(Op::Eq, &[other], &Sort::Bool)
    }

    pub fn differs(&self, other: &Term) -> Term {
        self.equals(other).negated()
    }

    pub fn below(&self, other: &Term) -> Term {
        self.apply(Op::Lt, &[other], &Sort::Bool)
    }

    pub fn at_most(&self, other: &Term) -> Term {
        self.apply(Op::Le, &[other], &Sort::Bool)
    }

    pub fn fits(&self, int: IntType) -> Term {
        Term::int(int.min_value()).at_most(self).and(&self.at_most(&Term::int(int.max_value())))
    }

    /// `low <= self < high`.
    pub fn lies_in(&self, low: &Term, high: &Term) -> Term {
        low.at_most(self).and(&self.below(high))
    }

    /// `low <= self <= high`.
    pub fn lies_between(&self, low: &Term, high: &Term) -> Term {
        low.at_most(self).and(&self.at_most(high))
    }

    /// That two pointers are into one block.
    pub fn has_block_of(&self, other: &Term) -> Term {
        self.block().equals(&other.block())
    }

    /// That a number is zero.
    pub fn is_zero(&self) -> Term {
        self.equals(&Term::number(0, self.sort()))
    }

    /// That `self` holds for each `var` from `low` up to `high`.
    pub fn for_each(self, var: Var, low: Term, high: Term) -> Term {
        Term::bind(Binder::Forall, var, Domain::Range(low, high), self)
    }

    pub fn plus(&self, other: &Term) -> Term {
        self.apply(Op::Add, &[other], self.sort())
    }

    pub fn minus(&self, other: &Term) -> Term {
        self.plus(&Term::number(-1, other.sort()).times(other))
    }

    pub fn times(&self, other: &Term) -> Term {
        self.apply(Op::Mul, &[other], self.sort())
    }

    pub fn over(&self, other: &Term) -> Term {
        self.apply(Op::Div, &[other], self.sort())
    }

    pub fn modulo(&self, other: &Term) -> Term {
        self.apply(Op::Rem, &[other], &Sort::Int)
    }

    pub fn wrapped(&self, int: IntType) -> Term {
        self.apply(Op::Wrap(int), &[], &Sort::Int)
    }

    /// `self + index` on a pointer to `element`; in bytes if that has no size.
    pub fn advanced(&self, index: &Term, element: &CType, records: &Records) -> Term {
        let (element, size) = records.size(element).map_or((CType::BYTE, 1), |size| (element.clone(), size));
        self.apply(Op::PtrAdd { element, size }, &[index], &Sort::Ptr)
    }

    pub fn field_pointer(&self, field: FieldId, records: &Records) -> Term {
        self.apply(Op::FieldPtr { field, offset: records.field(field).offset }, &[], &Sort::Ptr)
    }

    pub fn decayed(&self, array: &CType) -> Term {
        self.apply(Op::Decay(array.clone()), &[], &Sort::Ptr)
    }

    pub fn block(&self) -> Term {
        self.apply(Op::Block, &[], &Sort::Int)
    }

    pub fn offset(&self) -> Term {
        self.apply(Op::Offset, &[], &Sort::Int)
    }

    /// `self - other` on pointers to elements of `size` bytes.
    pub fn distance(&self, other: &Term, size: u64) -> Term {
        self.offset().minus(&other.offset()).over(&Term::int(size))
    }

    pub fn length(&self) -> Term {
        self.apply(Op::Len, &[], &Sort::Int)
    }

    pub fn at(&self, index: &Term) -> Term {
        self.apply(Op::Index, &[index], self.sort().element().unwrap_or(&Sort::Int))
    }

    pub fn slice(&self, low: &Term, high: &Term) -> Term {
        self.apply(Op::Slice, &[low, high], self.sort())
    }

    /// An element of a sequence at an index that is in range, past any writes at other constant indices.
    pub fn at_within(&self, index: &Term) -> Term {
        let mut seq = self;
        while let Some((Op::Update, [older, written, value])) = seq.as_app()
            && written.as_int().and(index.as_int()).is_some()
        {
            if written == index {
                return value.clone();
            }
            seq = older;
        }
        seq.at(index)
    }

    pub fn updated(&self, index: &Term, value: &Term) -> Term {
        self.apply(Op::Update, &[index, value], self.sort())
    }

    pub fn concat(&self, other: &Term) -> Term {
        self.apply(Op::Concat, &[other], self.sort())
    }

    pub fn singleton(&self) -> Term {
        Term::seq(vec![self.clone()], self.sort().clone())
    }

    pub fn repeated(&self, count: &Term) -> Term {
        self.apply(Op::Repeat, &[count], &self.sort().clone().seq())
    }

    pub fn member_of(&self, collection: &Term) -> Term {
        self.apply(Op::Member, &[collection], &Sort::Bool)
    }

    pub fn field(&self, index: u32) -> Term {
        let Sort::Record(fields) = self.sort() else { unreachable!("a field of {:?}", self.sort()) };
        self.apply(Op::Field(index), &[], &fields[index as usize].1)
    }

    pub fn with_field(&self, index: u32, value: &Term) -> Term {
        self.apply(Op::WithField(index), &[value], self.sort())
    }

    pub fn is(&self, constructor: ConstructorId) -> Term {
        self.apply(Op::Is(constructor), &[], &Sort::Bool)
    }

    /// The operands of a conjunction, or the term itself.
    pub fn conjuncts(&self) -> Vec<Term> {
        match self.as_app() {
            Some((Op::And, operands)) => operands.iter().flat_map(Term::conjuncts).collect(),
            _ => vec![self.clone()],
        }
    }
}
