//! Chooses the terms whose appearance makes a quantified formula worth instantiating.

use num_rational::BigRational;
use num_traits::Zero;
use rustc_hash::FxHashSet;
use sepal_specs::{Kind, Linear, Op, ParamId, Sort, Term, Var, VarId};

use crate::ground::builtin;
use crate::laws;
use crate::symbols::{is_product, operands};

#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {
    Any,
    OfSort(Sort),
    /// The quantified variable with this position.
    Var(usize),
    /// Any term with the same value.
    Ground(Term),
    App(Op, Vec<Pattern>, Sort),
    /// `factor * inner + rest`, solved for `inner`. This is what lets `a[n + k]` match `a[j]`.
    Solve {
        inner: Box<Pattern>,
        factor: BigRational,
        rest: Term,
    },
    /// A sum with one summand that matches, for `a[k * n + j]` where `j` is not yet known.
    Summand(Box<Pattern>),
    /// A product of these known factors and `inner`.
    Cofactor(Box<Pattern>, Vec<Term>),
}

/// When to instantiate a formula over some variables.
#[derive(Debug, Default)]
pub struct Triggers {
    pub vars: Vec<Var>,
    pub params: Vec<ParamId>,
    /// Each is a `Pattern::App`, and any one suffices.
    pub patterns: Vec<Pattern>,
    /// Values that the formula compares its one variable with.
    pub seeds: Vec<Term>,
}

/// A subterm of the formula, and the variables bound between the two.
struct Candidate {
    term: Term,
    inner: Vec<VarId>,
}

impl Triggers {
    /// For a formula with one variable: every smallest read or call that has the variable.
    pub fn liberal(var: &Var, body: &Term) -> Triggers {
        let mut triggers = Triggers { vars: vec![var.clone()], ..Triggers::default() };
        let candidates: Vec<_> = candidates(body, Some(var.id));
        let is_scalar = !matches!(var.sort, Sort::Seq(_) | Sort::Set(_) | Sort::Bag(_) | Sort::Map(..));
        let is_call = |term: &Term| is_selective(term) && (is_scalar || !is_read_of(term, var));
        for is_eligible in [&is_call as &dyn Fn(&Term) -> bool, &is_uninterpreted] {
            let usable = candidates.iter().filter(|candidate| is_eligible(&candidate.term));
            let usable: Vec<_> = usable.filter_map(|it| Some((it, triggers.covering(it, 1)?))).collect();
            triggers.patterns = smallest(usable);
            if !triggers.patterns.is_empty() {
                break;
            }
        }
        triggers.seeds = candidates.iter().filter_map(|candidate| seed(candidate, var)).collect();
        triggers
    }

    /// For a lemma: calls that have as many of the variables as any does, and that its own
    /// instances don't set off again.
    pub fn sparing(vars: Vec<Var>, params: Vec<ParamId>, body: &Term) -> Triggers {
        let mut triggers = Triggers { vars, params, ..Triggers::default() };
        let candidates = candidates(body, None);
        let loops = |term: &Term| candidates.iter().any(|other| triggers.grows_into(term, &other.term));
        let tiers: [&dyn Fn(&Term) -> bool; 4] = [
            &|term| is_selective(term) && is_specific(term) && !loops(term),
            &|term| is_selective(term) && is_specific(term),
            &|term| is_uninterpreted(term) && !loops(term),
            &is_uninterpreted,
        ];
        let choices =
            tiers.iter().flat_map(|tier| (0..=triggers.vars.len()).rev().map(move |count| (tier, count)));
        let mut choices: Vec<_> = choices.enumerate().collect();
        // Within each pair of tiers, covering more variables matters more than not looping.
        choices.sort_by_key(|&(at, (_, count))| {
            (count == 0, at / (triggers.vars.len() + 1) / 2, usize::MAX - count)
        });
        let patterns = choices.into_iter().map(|(_, (is_eligible, count))| {
            let usable = candidates.iter().filter(|candidate| is_eligible(&candidate.term));
            smallest(usable.filter_map(|it| Some((it, triggers.covering(it, count)?))).collect())
        });
        triggers.patterns = patterns.into_iter().find(|patterns| !patterns.is_empty()).unwrap_or_default();
        triggers
    }

    /// The candidate as a pattern, if a match binds at least `count` variables.
    fn covering(&self, candidate: &Candidate, count: usize) -> Option<Pattern> {
        let pattern = self.compile(&candidate.term, &candidate.inner, true);
        let mut bound = FxHashSet::default();
        pattern
            .each_part(&mut |part| bound.extend(if let Pattern::Var(at) = part { Some(*at) } else { None }));
        (bound.len() >= count && matches!(pattern, Pattern::App(..))).then_some(pattern)
    }

    fn position(&self, var: &Var) -> Option<usize> {
        self.vars.iter().position(|own| own.id == var.id)
    }

    fn has_own_var(&self, term: &Term) -> bool {
        self.vars.iter().any(|var| term.mentions(var.id))
    }

    fn compile(&self, term: &Term, inner: &[VarId], is_root: bool) -> Pattern {
        let is_known = |term: &Term| !self.has_own_var(term) && !inner.iter().any(|id| term.mentions(*id));
        if is_known(term) && !is_root && (self.params.is_empty() || term.as_app().is_none()) {
            return Pattern::Ground(term.clone());
        }
        let compile = |term: &Term| self.compile(term, inner, false);
        match term.kind() {
            Kind::Var(var) if !inner.contains(&var.id) => {
                self.position(var).map_or(Pattern::Any, Pattern::Var)
            }
            Kind::App(Op::Mul, factors) if is_product(term) && !is_root => {
                let (known, open): (Vec<_>, Vec<_>) = factors.iter().cloned().partition(is_known);
                match &open[..] {
                    [only] => Pattern::Cofactor(compile(only).into(), known),
                    _ => Pattern::App(Op::Mul, factors.iter().map(compile).collect(), term.sort().clone()),
                }
            }
            Kind::App(Op::Add | Op::Mul, _) if !is_product(term) => {
                let mut rest = Linear::of(term);
                let Some(at) = rest.summands.iter().position(|(atom, _)| self.has_own_var(atom)) else {
                    return Pattern::Any;
                };
                let (atom, factor) = rest.summands.remove(at);
                let (inner, rest) = (Box::new(compile(&atom)), rest.term(term.sort()));
                if is_known(&rest) { Pattern::Solve { inner, factor, rest } } else { Pattern::Summand(inner) }
            }
            Kind::App(op, arguments) if builtin(term).is_none() || *op == Op::ToRat => {
                Pattern::App(op.clone(), arguments.iter().map(compile).collect(), term.sort().clone())
            }
            _ => Pattern::Any,
        }
    }

    /// Whether `other` is `term` with some variable replaced by more than a variable.
    fn grows_into(&self, term: &Term, other: &Term) -> bool {
        fn compare(triggers: &Triggers, term: &Term, other: &Term) -> Option<bool> {
            match (term.kind(), other.kind()) {
                (Kind::Var(var), _) if triggers.position(var).is_some() => {
                    Some(other.as_var().is_none() && triggers.has_own_var(other))
                }
                (Kind::App(op, these), Kind::App(same, those))
                    if op == same && these.len() == those.len() =>
                {
                    these
                        .iter()
                        .zip(those)
                        .try_fold(false, |grows, (this, that)| Some(compare(triggers, this, that)? || grows))
                }
                _ => (term == other).then_some(false),
            }
        }
        compare(self, term, other) == Some(true)
    }
}

impl Pattern {
    pub fn each_part<'p>(&'p self, action: &mut impl FnMut(&'p Pattern)) {
        action(self);
        match self {
            Pattern::App(_, parts, _) => parts.iter().for_each(|part| part.each_part(action)),
            Pattern::Solve { inner, .. } | Pattern::Summand(inner) | Pattern::Cofactor(inner, _) => {
                inner.each_part(action);
            }
            Pattern::Any | Pattern::OfSort(_) | Pattern::Var(_) | Pattern::Ground(_) => {}
        }
    }
}

/// The applications in `body`; with `only`, just those in which that variable is free.
fn candidates(body: &Term, only: Option<VarId>) -> Vec<Candidate> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending = vec![(body, Vec::new())];
    while let Some((term, inner)) = pending.pop() {
        if only.is_some_and(|id| inner.contains(&id) || !term.mentions(id))
            || !seen.insert((term, inner.clone()))
        {
            continue;
        }
        match term.kind() {
            Kind::Bind(binding) => {
                pending.push((&binding.body, [&inner[..], &[binding.var.id]].concat()));
                pending.extend(binding.domain.terms().into_iter().map(|bound| (bound, inner.clone())));
            }
            Kind::App(_, arguments) => {
                pending.extend(arguments.iter().rev().map(|argument| (argument, inner.clone())));
                found.push(Candidate { term: term.clone(), inner });
            }
            _ => {}
        }
    }
    found
}

/// Drops each candidate that contains another.
fn smallest(usable: Vec<(&Candidate, Pattern)>) -> Vec<Pattern> {
    let terms: FxHashSet<_> = usable.iter().map(|(candidate, _)| &candidate.term).collect();
    let mut patterns = Vec::new();
    for (candidate, pattern) in usable {
        let mut contains_another = false;
        candidate.term.visit(&mut |part| contains_another |= *part != candidate.term && terms.contains(part));
        if !contains_another && !patterns.contains(&pattern) {
            patterns.push(pattern);
        }
    }
    patterns
}

fn is_uninterpreted(term: &Term) -> bool {
    builtin(term).is_none()
}

/// Whether few terms have this operator, so that it makes a good trigger.
fn is_selective(term: &Term) -> bool {
    use Op::{Call, Distinct, Index, Member, Perm, Size, Sorted, Sum};
    matches!(term.as_app(), Some((Call(..) | Index | Member | Sum | Sorted | Distinct | Perm | Size, _)))
}

/// A lemma about `f(s)[k]` should be set off by `f(s)[j]` too, but not by every `s[j]`.
fn is_specific(term: &Term) -> bool {
    let Some((op, arguments)) = term.as_app() else { return false };
    !matches!(op, Op::Index | Op::Member)
        || laws::read_operand(op).is_some_and(|at| arguments[at].as_var().is_none())
}

fn is_read_of(term: &Term, var: &Var) -> bool {
    term.as_app().is_some_and(|(op, arguments)| {
        laws::read_operand(op).is_some_and(|at| arguments[at].as_var() == Some(var))
    })
}

/// The value of the variable that makes this equation true.
fn seed(Candidate { term, inner }: &Candidate, var: &Var) -> Option<Term> {
    let [left, right] = operands(term, &Op::Eq)? else { return None };
    let value = if *left.sort() == Sort::Int && var.sort == Sort::Int {
        let mut rest = Linear::difference(left, right);
        let at = rest.summands.iter().position(|(atom, _)| atom.as_var() == Some(var))?;
        let (_, factor) = rest.summands.remove(at);
        Some(rest.scaled(&(BigRational::zero() - factor.recip())))
            .filter(Linear::is_integral)?
            .term(&Sort::Int)
    } else {
        [(left, right), (right, left)].into_iter().find(|(side, _)| side.as_var() == Some(var))?.1.clone()
    };
    (!inner.iter().chain([&var.id]).any(|id| value.mentions(*id))).then_some(value)
}
