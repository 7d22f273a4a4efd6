//! The facts that go without saying: ranges of C types, and what the memory model says of addresses.

use std::collections::BTreeMap;

use sepal_memmodel::ctype::IntType;
use sepal_specs::{Binder, Binding, Kind, Op, Sort, Term, Var};

const INTEGERS: [IntType; 8] = {
    use IntType::{Int, Long, SChar, Short, UChar, UInt, ULong, UShort};
    [SChar, UChar, Short, UShort, Int, UInt, Long, ULong]
};

/// Whether the symbol picks a case of a type, or settles a comparison that C leaves open.
pub(super) fn is_selector(var: &Var) -> bool {
    var.sort == Sort::Bool && matches!(&*var.name, "case" | "addresses_coincide")
}

/// Whether it has a number as large as the limits that overflow checks and object sizes bring in.
pub(super) fn has_limit(fact: &Term) -> bool {
    fact.has(|term| term.as_int().is_some_and(|value| value.bits() >= 30))
}

pub(super) fn has_address(fact: &Term) -> bool {
    fact.has(|term| matches!(term.as_app(), Some((Op::Block | Op::Offset, _))))
}

#[derive(Default)]
pub(super) struct Sieve {
    /// The C type that each term was first said to fit.
    types: BTreeMap<Term, IntType>,
}

impl Sieve {
    /// Each fact without its trivial parts, which may leave `true`.
    pub fn sift(&mut self, facts: &[Term]) -> Vec<Term> {
        let (mut kept, mut rest) = (Vec::new(), facts);
        while let Some(fact) = rest.first() {
            if self.starts_with_range(rest) {
                kept.extend([Term::bool(true), Term::bool(true)]);
                rest = &rest[2..];
            } else {
                kept.push(self.one(fact));
                rest = &rest[1..];
            }
        }
        kept
    }

    fn starts_with_range(&mut self, facts: &[Term]) -> bool {
        let (Some(pair), Some((Op::Le, [_, value]))) = (facts.get(..2), facts[0].as_app()) else {
            return false;
        };
        let is_its = |int: &IntType| *value.sort() == Sort::Int && value.fits(*int).conjuncts() == pair;
        let Some(int) = INTEGERS.into_iter().find(is_its) else { return false };
        // A narrower range than its type's is news.
        self.types.entry(value.clone()).or_insert(int).bits() <= int.bits()
    }

    fn one(&mut self, fact: &Term) -> Term {
        let fact = &as_universal(fact).unwrap_or_else(|| fact.clone());
        let mut all = |inner: &Term| Term::all(self.sift(&inner.conjuncts()));
        let is_internal = |fact: &Term| fact.free_vars().iter().any(is_selector);
        match fact.kind() {
            Kind::App(Op::Implies, sides) if !is_internal(&sides[0]) && !has_address(&sides[0]) => {
                sides[0].implies(&all(&sides[1]))
            }
            Kind::Bind(binding) if binding.binder == Binder::Forall => match all(&binding.body) {
                body if body.is_true() => body,
                body => Term::bind(Binder::Forall, binding.var.clone(), binding.domain.clone(), body),
            },
            _ if is_internal(fact) || (has_address(fact) && !relates_pointers(fact)) => Term::bool(true),
            _ => fact.clone(),
        }
    }
}

/// `forall .. e` for `!exists .. !e`.
fn as_universal(fact: &Term) -> Option<Term> {
    let (Op::Not, [inner]) = fact.as_app()? else { return None };
    let Kind::Bind(Binding { binder: Binder::Exists, var, domain, body }) = inner.kind() else { return None };
    Some(Term::bind(Binder::Forall, var.clone(), domain.clone(), body.negated()))
}

/// Whether it says that two pointers are into one object, or how far apart they are.
fn relates_pointers(fact: &Term) -> bool {
    let mut pointers = 0;
    fact.visit(&mut |term| {
        pointers += usize::from(matches!(term.as_app(), Some((Op::Block | Op::Offset, _))))
    });
    pointers > 1 && matches!(fact.as_app(), Some((Op::Eq | Op::Lt | Op::Le, _)))
}
