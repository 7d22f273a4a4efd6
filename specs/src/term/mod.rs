//! Terms of the pure logic: immutable, shared, and compared by structure.

mod build;
mod op;
mod simplify;
mod sorts;

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use num_bigint::BigInt;
use num_rational::BigRational;
use rustc_hash::{FxHashSet, FxHasher};
use sepal_memmodel::handle;
use sepal_memmodel::source::Name;

pub use op::{ConstructorId, Op};
pub use simplify::Linear;

use crate::{Sort, work};

handle!(VarId);

/// A logical variable. The name is for messages only: it plays no part in equality or hashing.
#[derive(Clone, Debug)]
pub struct Var {
    pub id: VarId,
    pub name: Name,
    pub sort: Sort,
}

impl Var {
    pub fn term(&self) -> Term {
        Term::raw(Kind::Var(self.clone()), self.sort.clone())
    }

    /// Whether each of these that has its id has its sort too. A substitution goes by the id alone.
    pub fn agrees_with<'v>(&self, others: impl IntoIterator<Item = &'v Var>) -> bool {
        others.into_iter().all(|other| other.id != self.id || other.sort == self.sort)
    }
}

impl PartialEq for Var {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && self.sort == other.sort
    }
}

impl Eq for Var {}

impl Hash for Var {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl Ord for Var {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.id, &self.sort).cmp(&(other.id, &other.sort))
    }
}

impl PartialOrd for Var {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Bool(bool),
    Int(BigInt),
    Rat(BigRational),
    Var(Var),
    App(Op, Vec<Term>),
    Bind(Binding),
}

/// `var` is bound in `body` only, and hides any outer variable with the same id.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Binding {
    pub binder: Binder,
    pub var: Var,
    pub domain: Domain,
    pub body: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Binder {
    Forall,
    Exists,
    /// The body's values: a sequence over a range, a map over a set. Never over `Domain::All`.
    Collect,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Domain {
    All,
    /// Half open.
    Range(Term, Term),
    Set(Term),
}

impl Domain {
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Domain::All => vec![],
            Domain::Range(low, high) => vec![low, high],
            Domain::Set(set) => vec![set],
        }
    }

    #[must_use]
    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Domain {
        match self {
            Domain::All => Domain::All,
            Domain::Range(low, high) => Domain::Range(change(low), change(high)),
            Domain::Set(set) => Domain::Set(change(set)),
        }
    }

    pub fn contains(&self, value: &Term) -> Term {
        match self {
            Domain::All => Term::bool(true),
            Domain::Range(low, high) => low.at_most(value).and(&value.below(high)),
            Domain::Set(set) => value.member_of(set),
        }
    }
}

#[derive(Debug)]
struct Node {
    kind: Kind,
    sort: Sort,
    hash: u64,
    /// Above the id of every variable in the term, free or bound.
    var_limit: u32,
    /// Nodes that were found to be equal share a number other than 0. Without it, comparing two copies
    /// of a term would follow every path through their shared parts.
    class: AtomicU64,
}

/// What a new node costs, in steps of [`work`]. It bounds the memory that terms take, too.
const STEPS_PER_NODE: u64 = 30;
const STEPS_PER_OPERAND: u64 = 10;

/// A well-sorted term. The constructors simplify, so a term may not have the shape it was built in.
#[derive(Clone)]
pub struct Term(Arc<Node>);

impl Term {
    /// A node exactly as given.
    pub fn raw(kind: Kind, sort: Sort) -> Term {
        let mut hasher = FxHasher::default();
        kind.hash(&mut hasher);
        let limit = |terms: &mut dyn Iterator<Item = &Term>| terms.map(Term::var_limit).max().unwrap_or(0);
        let var_limit = match &kind {
            Kind::Bool(_) | Kind::Int(_) | Kind::Rat(_) => 0,
            Kind::Var(var) => var.id.0 + 1,
            Kind::App(_, arguments) => limit(&mut arguments.iter()),
            Kind::Bind(binding) => limit(&mut binding.domain.terms().into_iter().chain([&binding.body]))
                .max(binding.var.id.0 + 1),
        };
        // Arithmetic takes time that is quadratic in the length of its numbers.
        let words = match &kind {
            Kind::Int(value) => value.bits() / 64,
            Kind::Rat(value) => (value.numer().bits() + value.denom().bits()) / 64,
            _ => 0,
        };
        let operands = if let Kind::App(_, arguments) = &kind { arguments.len() as u64 } else { 0 };
        // The square stops a term that doubles in width long before it takes the memory.
        work::spend(STEPS_PER_NODE + operands * STEPS_PER_OPERAND + (operands >> 8).pow(2));
        work::spend(words.saturating_pow(2).saturating_mul(64));
        Term(Arc::new(Node { hash: hasher.finish(), kind, sort, var_limit, class: AtomicU64::new(0) }))
    }

    #[inline]
    pub fn kind(&self) -> &Kind {
        work::spend(1);
        &self.0.kind
    }

    pub fn sort(&self) -> &Sort {
        &self.0.sort
    }

    /// A number above the id of every variable in the term, free or bound.
    pub fn var_limit(&self) -> u32 {
        self.0.var_limit
    }

    pub fn as_bool(&self) -> Option<bool> {
        if let Kind::Bool(value) = self.kind() { Some(*value) } else { None }
    }

    pub fn as_int(&self) -> Option<&BigInt> {
        if let Kind::Int(value) = self.kind() { Some(value) } else { None }
    }

    pub fn as_var(&self) -> Option<&Var> {
        if let Kind::Var(var) = self.kind() { Some(var) } else { None }
    }

    pub fn as_app(&self) -> Option<(&Op, &[Term])> {
        if let Kind::App(op, arguments) = self.kind() { Some((op, arguments)) } else { None }
    }

    pub fn is_true(&self) -> bool {
        self.as_bool() == Some(true)
    }

    pub fn is_false(&self) -> bool {
        self.as_bool() == Some(false)
    }

    /// The direct subterms, a binder's domain and body included.
    pub fn children(&self) -> Vec<&Term> {
        match self.kind() {
            Kind::App(_, arguments) => arguments.iter().collect(),
            Kind::Bind(binding) => binding.domain.terms().into_iter().chain([&binding.body]).collect(),
            _ => Vec::new(),
        }
    }

    /// Visits each distinct subterm once, parents first, also under binders.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Term)) {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![self]);
        while let Some(term) = pending.pop() {
            if seen.insert(term) {
                visitor(term);
                pending.extend(term.children().into_iter().rev());
            }
        }
    }

    /// Whether the test is true of some subterm, also under binders.
    pub fn has(&self, test: impl Fn(&Term) -> bool) -> bool {
        let mut found = false;
        self.visit(&mut |term| found |= test(term));
        found
    }

    /// The pointer that this one was made from, by arithmetic and by going into fields and arrays.
    pub fn base(&self) -> &Term {
        match self.as_app() {
            Some((Op::PtrAdd { .. } | Op::FieldPtr { .. } | Op::Decay(_), [inner, ..])) => inner.base(),
            _ => self,
        }
    }

    /// The free variables, in order of first occurrence.
    pub fn free_vars(&self) -> Vec<Var> {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![self.clone()]);
        let mut found = Vec::new();
        while let Some(term) = pending.pop() {
            if term.var_limit() == 0 || !seen.insert(term.clone()) {
                continue;
            }
            match term.kind() {
                Kind::Var(var) => found.push(var.clone()),
                Kind::Bind(binding) => {
                    let inner = binding.body.free_vars();
                    pending.extend(inner.iter().rev().filter(|var| var.id != binding.var.id).map(Var::term));
                    pending.extend(binding.domain.terms().into_iter().rev().cloned());
                }
                _ => pending.extend(term.children().into_iter().rev().cloned()),
            }
        }
        found
    }

    /// Whether the variable occurs free.
    pub fn mentions(&self, id: VarId) -> bool {
        id.0 < self.var_limit() && self.free_vars().iter().any(|var| var.id == id)
    }

    /// A total order by structure, the same in every run.
    pub fn compare(&self, other: &Term) -> Ordering {
        if self == other {
            Ordering::Equal
        } else {
            (self.kind(), self.sort()).cmp(&(other.kind(), other.sort()))
        }
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || (self.0.hash == other.0.hash && self.0.is_copy_of(&other.0))
    }
}

impl Node {
    fn is_copy_of(&self, other: &Node) -> bool {
        static NEXT_CLASS: AtomicU64 = AtomicU64::new(1);
        let classes = [self, other].map(|node| node.class.load(Relaxed));
        if classes[0] != 0 && classes[0] == classes[1] {
            return true;
        }
        let is_equal = self.kind == other.kind && self.sort == other.sort;
        if is_equal && matches!(self.kind, Kind::App(..) | Kind::Bind(_)) {
            let oldest = classes.into_iter().filter(|class| *class != 0).min();
            let class = oldest.unwrap_or_else(|| NEXT_CLASS.fetch_add(1, Relaxed));
            [self, other].iter().for_each(|node| node.class.store(class, Relaxed));
        }
        is_equal
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl Ord for Term {
    fn cmp(&self, other: &Self) -> Ordering {
        self.compare(other)
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl std::fmt::Debug for Term {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.kind() {
            Kind::Bool(value) => write!(out, "{value}"),
            Kind::Int(value) => write!(out, "{value}"),
            Kind::Rat(value) => write!(out, "{value}"),
            Kind::Var(var) => write!(out, "{}#{}", var.name, var.id.0),
            Kind::App(op, arguments) => write!(out, "{op:?}{arguments:?}"),
            Kind::Bind(Binding { binder, var, domain, body }) => {
                write!(out, "{binder:?}({:?} in {domain:?}, {body:?})", var.term())
            }
        }
    }
}
