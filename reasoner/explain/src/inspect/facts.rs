//! From a path condition to the facts that are worth reading.

use std::collections::BTreeSet;

use num_rational::BigRational;
use num_traits::{One, Signed};
use sepal_kernel::parts;
use sepal_prover::Facts;
use sepal_search::{Reasoner, State};
use sepal_specs::{Linear, Op, Sort, Subst, Term, Var, VarId};

use super::scope::Scope;
use super::trivia::{Sieve, has_address, has_limit, is_selector};

/// A symbol is replaced by its value only if that has no more parts than this.
const SMALL_TERM: usize = 12;

pub(super) struct Knowledge {
    /// The values of symbols that the user has no name for. The facts have them in place already.
    pub values: Subst,
    facts: Vec<Term>,
    /// The symbols that stand for the insides of folded types.
    folded: BTreeSet<VarId>,
}

impl Knowledge {
    pub fn new(logic: &Reasoner, state: &State, scope: &Scope) -> Self {
        let all = decide_selectors(state.facts().since(&Facts::default()));
        let (memory, folded) = implied_by_memory(logic, state);
        let (mut evident, mut earlier, mut facts) = (Facts::default(), Facts::default(), Vec::new());
        for (whole, kept) in all.iter().zip(Sieve::default().sift(&all)) {
            if kept.is_true() && !whole.free_vars().iter().any(is_selector) {
                evident.push(whole.clone());
            }
            for fact in clauses(&kept) {
                let fact = without_guard(logic, state.facts(), fact);
                // These are mostly checks that were passed on the way, and what a join says again.
                let is_noise = has_limit(&fact) || has_address(&fact) || state.joins() > 0;
                if !is_noise || !logic.holds(&earlier, &fact) {
                    facts.push(fact.clone());
                }
                earlier.push(fact);
            }
            earlier.push(whole.clone());
        }
        let mut values = Subst::default();
        while let Some((var, value)) = facts.iter().find_map(|fact| definition(fact, scope)) {
            evident.push(var.term().equals(&value));
            let step = Subst::single(&var, &value);
            for (id, known) in values.clone().bindings() {
                values.bind(&Var { id, ..var.clone() }, step.term(known));
            }
            values.bind(&var, value);
            facts = facts.iter().flat_map(|fact| step.term(fact).conjuncts()).collect();
        }
        let (with_memory, all, mut seen) = (evident.with(memory), facts.clone(), BTreeSet::new());
        facts.retain(|fact| {
            let (background, is_superseded) = match fact.as_app() {
                Some((Op::Le, [low, high])) if !has_limit(fact) => (&evident, all.contains(&low.below(high))),
                Some((Op::Lt, _)) if !has_limit(fact) => (&evident, false),
                _ => (&with_memory, false),
            };
            seen.insert(fact.clone()) && !is_superseded && !logic.holds(background, fact)
        });
        Self { values, facts, folded }
    }

    /// The facts that bear on the symbols in sight, or on those that have names.
    pub fn about(&self, mut seen: BTreeSet<VarId>, scope: &Scope) -> Vec<Term> {
        let symbols: Vec<_> = self.facts.iter().map(Term::free_vars).collect();
        seen.extend(symbols.iter().flatten().filter(|var| scope.is_named(var)).map(|var| var.id));
        let mut is_shown = vec![false; self.facts.len()];
        loop {
            let is_seen = |var: &Var| seen.contains(&var.id);
            let bears = |&index: &usize| {
                let (fact, symbols) = (&self.facts[index], &symbols[index]);
                let is_open = symbols.iter().all(|var| is_seen(var) || !self.folded.contains(&var.id));
                let takes_apart = matches!(fact.as_app(), Some((Op::Eq, sides))
                    if sides.iter().any(|side| side.as_var().is_some_and(is_seen)) && *sides[0].sort() != Sort::Int);
                symbols.is_empty() || (symbols.iter().any(is_seen) && is_open) || takes_apart
            };
            let found: Vec<_> = (0..symbols.len()).filter(|&index| !is_shown[index]).filter(bears).collect();
            if found.is_empty() {
                let shown = self.facts.iter().zip(is_shown).filter(|(_, is_shown)| *is_shown);
                return shown.map(|(fact, _)| fact.clone()).collect();
            }
            for index in found {
                is_shown[index] = true;
                seen.extend(symbols[index].iter().map(|var| var.id));
            }
        }
    }
}

/// The conjuncts, also of what an implication concludes, each under its own premises.
fn clauses(fact: &Term) -> Vec<Term> {
    let split = |conjunct: Term| match conjunct.as_app() {
        Some((Op::Implies, [premise, conclusion])) => {
            let guarded = |clause: Term| match clause.as_app() {
                Some((Op::Implies, [inner, conclusion])) => premise.and(inner).implies(conclusion),
                _ => premise.implies(&clause),
            };
            clauses(conclusion).into_iter().map(guarded).collect()
        }
        _ if conjunct.is_true() => Vec::new(),
        _ => vec![conjunct],
    };
    fact.conjuncts().into_iter().flat_map(split).collect()
}

/// What an implication concludes, if that is known anyway; `true` if its premise is known to be false.
fn without_guard(logic: &Reasoner, known: &Facts, fact: Term) -> Term {
    match fact.as_app() {
        Some((Op::Implies, [premise, _])) if logic.holds(known, &premise.negated()) => Term::bool(true),
        Some((Op::Implies, [_, conclusion])) if logic.holds(known, conclusion) => conclusion.clone(),
        _ => fact,
    }
}

/// Puts in the cases that unfolding has picked.
fn decide_selectors(mut facts: Vec<Term>) -> Vec<Term> {
    loop {
        let mut picked = Subst::default();
        for (var, value) in facts.iter().filter_map(as_literal).filter(|(var, _)| is_selector(var)) {
            picked.bind(var, value);
        }
        facts = facts.iter().flat_map(|fact| picked.term(fact).conjuncts()).collect();
        if picked.bindings().next().is_none() {
            return facts;
        }
    }
}

fn as_literal(fact: &Term) -> Option<(&Var, Term)> {
    match fact.as_app() {
        Some((Op::Not, [inner])) => Some((inner.as_var()?, Term::bool(false))),
        _ => Some((fact.as_var()?, Term::bool(true))),
    }
}

/// What the atoms imply by being held, and the symbols inside folded types, now or earlier.
fn implied_by_memory(logic: &Reasoner, state: &State) -> (Term, BTreeSet<VarId>) {
    let (mut implied, mut folded) = (Vec::new(), BTreeSet::new());
    for part in parts(&state.heap).iter().filter(|part| part.guard.is_true()) {
        implied.push(logic.implied_facts(&part.held.atom));
    }
    for heap in state.earlier().iter().map(|snapshot| &snapshot.heap).chain([&state.heap]) {
        for part in parts(heap).iter().filter(|part| part.is_inside) {
            let terms = part.held.atom.ty.terms().into_iter().chain([&part.held.atom.value]);
            folded.extend(terms.flat_map(Term::free_vars).map(|var| var.id));
        }
    }
    (Term::all(implied), folded)
}

/// The newest nameless symbol that the fact gives a small value.
fn definition(fact: &Term, scope: &Scope) -> Option<(Var, Term)> {
    let mut solutions = Vec::from_iter(as_literal(fact).map(|(var, value)| (var.clone(), value)));
    match fact.as_app() {
        Some((Op::Eq, [left, right])) if *left.sort() == Sort::Int => {
            let sum = Linear::difference(left, right);
            for (term, factor) in sum.summands.iter().filter(|(_, factor)| factor.abs().is_one()) {
                let rest = sum.clone().scaled(&(-BigRational::one() / factor));
                let value = rest.is_integral().then(|| rest.term(&Sort::Int).plus(term));
                solutions.extend(term.as_var().cloned().zip(value));
            }
        }
        Some((Op::Eq, [left, right])) => {
            for (side, value) in [(left, right), (right, left)] {
                solutions.extend(side.as_var().map(|var| (var.clone(), value.clone())));
            }
        }
        _ => {}
    }
    solutions.retain(|(var, value)| !scope.is_named(var) && !value.mentions(var.id) && is_small(value));
    solutions.into_iter().max_by_key(|(var, _)| var.id)
}

fn is_small(term: &Term) -> bool {
    let mut parts = 0;
    term.visit(&mut |_| parts += 1);
    parts <= SMALL_TERM
}
