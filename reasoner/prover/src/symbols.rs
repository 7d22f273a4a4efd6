//! The prover's own function symbols, and shorthands for building terms.

use std::borrow::Cow;
use std::sync::Arc;

use sepal_specs::{Binder, Domain, Kind, Op, Sort, SpecFunctionId, Term, Var, VarId};

/// Each is an `Op::Call` with an id far above any spec function's. A *witness* has an arbitrary
/// value when nothing fits its description.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    /// `(v)`: the index of a datatype value's constructor.
    Tag,
    /// `(v)`: a natural number that is smaller for each proper part of `v`.
    Rank,
    /// `(block)`: which global or function has this block.
    Owner,
    /// `(s, n, x)`: how often `x` occurs at the indices below `n`.
    Count,
    /// `(s, n)`: the sum of the elements at the indices below `n`.
    Total,
    /// `(s)`: `bag_of(s)`, where the user wrote `perm`. Its elements need no law of their own.
    Bag,
    /// `(bag)`: the sum of the elements.
    BagSum,
    /// `(bag)`: whether no element occurs twice.
    BagDistinct,
    /// `(a, b)`: a witness index, key or bit at which `a` and `b` differ.
    Mismatch,
    /// `(x, modulus, least)`: how many times `Wrap` takes the modulus off `x`.
    Carry,
    /// `(x, i)`: bit `i` of `x` in two's complement; false for a negative `i`.
    Bit,
    /// `(v)`: always true. It gets `v` a value in the next model.
    Mention,
}

const SYMBOLS: [Symbol; 12] = [
    Symbol::Tag,
    Symbol::Rank,
    Symbol::Owner,
    Symbol::Count,
    Symbol::Total,
    Symbol::Bag,
    Symbol::BagSum,
    Symbol::BagDistinct,
    Symbol::Mismatch,
    Symbol::Carry,
    Symbol::Bit,
    Symbol::Mention,
];
const FIRST_SYMBOL: u32 = 1 << 30;
const FIRST_WITNESS: u32 = 1 << 31;

impl Symbol {
    pub fn apply(self, arguments: &[&Term], sort: Sort) -> Term {
        raw(Op::Call(SpecFunctionId(FIRST_SYMBOL + self as u32), Arc::new([])), arguments, sort)
    }

    pub fn of(op: &Op) -> Option<Symbol> {
        let Op::Call(id, _) = op else { return None };
        SYMBOLS.get(id.0.checked_sub(FIRST_SYMBOL)? as usize).copied()
    }
}

/// The constant that names the `number`th witness of a quantifier.
pub fn witness(number: usize, sort: Sort) -> Term {
    raw(Op::Call(SpecFunctionId(FIRST_WITNESS + number as u32), Arc::new([])), &[], sort)
}

/// The spec function that `op` calls, unless it is one of the prover's symbols.
pub fn spec_function(op: &Op) -> Option<SpecFunctionId> {
    if let Op::Call(id, _) = op { Some(*id).filter(|id| id.0 < FIRST_SYMBOL) } else { None }
}

/// An application that is not simplified, as the subject of a law must be.
pub fn raw(op: Op, arguments: &[&Term], sort: Sort) -> Term {
    Term::raw(Kind::App(op, arguments.iter().map(|&term| term.clone()).collect()), sort)
}

pub fn app(op: Op, arguments: &[&Term], sort: Sort) -> Term {
    Term::app(op, arguments.iter().map(|&term| term.clone()).collect(), sort)
}

/// `left == right`, even where the simplifier knows it: the solver doesn't.
pub fn same(left: &Term, right: &Term) -> Term {
    raw(Op::Eq, &[left, right], Sort::Bool)
}

pub fn operands<'t>(term: &'t Term, op: &Op) -> Option<&'t [Term]> {
    term.as_app().filter(|(applied, _)| *applied == op).map(|(_, arguments)| arguments)
}

pub fn literal(atom: &Term, holds: bool) -> Term {
    if holds { atom.clone() } else { atom.negated() }
}

pub fn zero() -> Term {
    Term::int(0)
}

pub fn one() -> Term {
    Term::int(1)
}

pub fn is_natural(value: &Term) -> Term {
    zero().at_most(value)
}

/// `low <= value < high`.
pub fn between(low: &Term, value: &Term, high: &Term) -> Term {
    low.at_most(value).and(&value.below(high))
}

pub fn is_index(index: &Term, seq: &Term) -> Term {
    between(&zero(), index, &seq.length())
}

pub fn larger(left: &Term, right: &Term) -> Term {
    right.at_most(left).ite(left, right)
}

pub fn indicator(condition: &Term) -> Term {
    condition.ite(&one(), &zero())
}

pub fn sum(terms: impl IntoIterator<Item = Term>, sort: &Sort) -> Term {
    Term::app(Op::Add, terms.into_iter().collect(), sort.clone())
}

/// A variable that occurs in none of the terms.
pub fn unused_var(terms: &[&Term], sort: Sort) -> Var {
    Var { id: VarId(terms.iter().map(|term| term.var_limit()).max().unwrap_or(0)), name: "k".into(), sort }
}

/// Quantifies over `low..high`. `scope` lists every term that `body` builds on.
pub fn over_range(
    binder: Binder,
    (low, high): (&Term, &Term),
    scope: &[&Term],
    body: impl FnOnce(&Term) -> Term,
) -> Term {
    let var = unused_var(&[scope, &[low, high]].concat(), Sort::Int);
    let body = body(&var.term());
    Term::bind(binder, var, Domain::Range(low.clone(), high.clone()), body)
}

pub fn quantify(binder: Binder, vars: &[Var], body: Term) -> Term {
    vars.iter().rev().fold(body, |body, var| {
        if body.mentions(var.id) { Term::bind(binder, var.clone(), Domain::All, body) } else { body }
    })
}

/// The sort of a collection's indices, keys or, for a set or bag, elements.
pub fn key_sort(collection: &Sort) -> Option<Sort> {
    match collection {
        Sort::Seq(_) => Some(Sort::Int),
        Sort::Set(key) | Sort::Bag(key) | Sort::Map(key, _) => Some(Sort::clone(key)),
        _ => None,
    }
}

/// Whether two values are equal as soon as their parts are, which the solver doesn't know.
pub fn is_composite(sort: &Sort) -> bool {
    key_sort(sort).is_some() || matches!(sort, Sort::Record(_) | Sort::Data(..))
}

/// Whether it multiplies two terms that are not numbers.
pub fn is_product(term: &Term) -> bool {
    operands(term, &Op::Mul).is_some_and(|factors| !is_number(&factors[0]))
}

pub fn is_number(term: &Term) -> bool {
    matches!(term.kind(), Kind::Int(_) | Kind::Rat(_))
}

/// The operands as the solver sees them: a product has just two, and a binder has none.
pub fn parts(term: &Term) -> Cow<'_, [Term]> {
    match term.as_app() {
        Some((Op::Mul, [first, rest @ ..])) if rest.len() > 1 => {
            Cow::Owned(vec![first.clone(), Term::raw(Kind::App(Op::Mul, rest.to_vec()), term.sort().clone())])
        }
        Some((_, arguments)) => Cow::Borrowed(arguments),
        None => Cow::Borrowed(&[]),
    }
}
