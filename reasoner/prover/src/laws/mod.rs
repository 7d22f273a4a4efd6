//! What the operators mean, as formulas about one term at a time.
//!
//! The solver sees every operator but logic and linear arithmetic as an uninterpreted function. All
//! it learns of them comes from here, so every formula built here must hold for all values.

mod arithmetic;
mod bits;
mod collections;
mod data;
mod fractions;
pub mod prefixes;
mod sequences;

pub use arithmetic::{multiplied_out, product_order, remainder_gap};
pub use bits::{bit_mismatch, is_bitwise};
pub use collections::size_order;
pub use data::rank;
pub use fractions::cleared;
use sepal_specs::{Binder, Kind, Op, Sort, Specs, Term};
pub use sequences::{elements_are_members, through_bag};

use super::symbols::{Symbol, raw};

/// The laws of one term.
#[derive(Default)]
pub struct Laws {
    /// Asserted with the term. They bring in nothing that the search needs to look at.
    pub silent: Vec<Term>,
    /// Asserted with the term, and searched whenever it is.
    pub eager: Vec<Term>,
}

pub fn of(term: &Term, specs: &Specs) -> Laws {
    let mut laws = Laws::default();
    laws.silent.extend(sequences::length(term));
    if let Kind::App(op, arguments) = term.kind() {
        data::add(term, op, arguments, specs, &mut laws);
        arithmetic::add(term, op, arguments, &mut laws);
        bits::add(term, op, arguments, &mut laws);
        sequences::add(term, op, arguments, &mut laws);
        collections::add(term, op, arguments, &mut laws);
        prefixes::add(term, op, arguments, &mut laws);
    }
    laws
}

/// Laws that few proofs need, each with how far the search should put it off.
pub fn deferred(term: &Term) -> Vec<(u32, Term)> {
    let Some((op, arguments)) = term.as_app() else { return Vec::new() };
    let sources = [arithmetic::deferred, bits::deferred, sequences::deferred, data::deferred];
    sources.iter().flat_map(|source| source(term, op, arguments)).collect()
}

/// What follows if the atom has this truth value, in simpler terms.
pub fn consequence(atom: &Term, holds: bool, specs: &Specs) -> Option<Term> {
    match atom.as_app()? {
        (Op::Eq, [left, right]) if !holds => match left.sort() {
            Sort::Record(_) | Sort::Data(..) => Some(data::mismatch(left, right, specs)),
            _ => collections::mismatch(left, right),
        },
        (op, arguments) => sequences::consequence(op, arguments, holds),
    }
}

/// Whether the term is a collection built by an operator, so that reading it has a law.
pub fn is_built(term: &Term) -> bool {
    match term.kind() {
        Kind::Bind(binding) => binding.binder == Binder::Collect,
        Kind::App(op, _) => {
            use Op::{
                BagOf, Concat, Difference, Dom, Empty, Insert, Remove, Repeat, Rev, SeqLit, SetOf, Slice,
            };
            matches!(op, SeqLit | Concat | Slice | Op::Update | Rev | Repeat | SetOf | BagOf | Empty | Insert)
                || matches!(op, Remove | Op::Union | Difference | Dom)
                || is_bag_of(term)
                || is_bitwise(term)
        }
        _ => false,
    }
}

/// If the operator reads a collection, or the bits of a number, which operand that is.
pub fn read_operand(op: &Op) -> Option<usize> {
    match (op, Symbol::of(op)) {
        (Op::Member, _) => Some(1),
        (Op::Index | Op::Size, _) | (_, Some(Symbol::Count | Symbol::Total | Symbol::Bit)) => Some(0),
        _ => None,
    }
}

/// `collection[key]` or `key in collection`, not simplified.
pub fn read(op: &Op, collection: &Term, key: &Term) -> Term {
    match op {
        Op::Member => raw(Op::Member, &[key, collection], Sort::Bool),
        _ => raw(Op::Index, &[collection, key], collection.sort().element().cloned().unwrap_or(Sort::Int)),
    }
}

pub fn is_bag_of(term: &Term) -> bool {
    term.as_app().is_some_and(|(op, _)| *op == Op::BagOf || Symbol::of(op) == Some(Symbol::Bag))
}
