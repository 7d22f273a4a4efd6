//! Sorts the facts into the values of sequence variables, and what is known of the rest.

use rustc_hash::{FxHashMap, FxHashSet};
use sepal_specs::{Op, Sort, Subst, Term, Var};

use crate::Facts;
use crate::symbols::operands;

const MOST_SIZES: usize = 8;

pub struct Setting {
    /// Those that speak neither of pointers nor of a variable that has a value.
    pub facts: Facts,
    pub goal: Term,
    /// No variable's value depends on that variable.
    pub values: FxHashMap<Var, Term>,
    /// Integers that the facts give as the length of something.
    pub sizes: Vec<Term>,
}

impl Setting {
    pub fn of(facts: &Facts, goal: &Term) -> Setting {
        let has_pointer = |fact: &Term| fact.has(|part| *part.sort() == Sort::Ptr);
        let facts: Vec<_> = facts.since(&Facts::default()).iter().flat_map(Term::conjuncts).collect();
        let mut values = FxHashMap::default();
        // Substitution goes by id alone, so it can't tell apart variables that share one.
        let vars: FxHashSet<_> = facts.iter().chain([goal]).flat_map(Term::free_vars).collect();
        let are_distinct = vars.iter().map(|var| var.id).collect::<FxHashSet<_>>().len() == vars.len();
        for sides in facts.iter().filter_map(|fact| operands(fact, &Op::Eq)).filter(|_| are_distinct) {
            let (older, newer) =
                (sides[0].clone().min(sides[1].clone()), sides[0].clone().max(sides[1].clone()));
            for (name, value) in [(&newer, &older), (&older, &newer)] {
                if let Some(var) = alias_of(name, &values).as_var()
                    && matches!(var.sort, Sort::Seq(_))
                    && !values.contains_key(var)
                    && !depends_on(value, var, &values)
                {
                    values.insert(var.clone(), value.clone());
                    break;
                }
            }
        }
        let mut aliases = Subst::default();
        values.keys().for_each(|var| aliases.bind(var, alias_of(&var.term(), &values)));
        values.values_mut().for_each(|value| *value = aliases.term(value));
        let (mut kept, mut seen, mut sizes) = (Facts::default(), FxHashSet::default(), Vec::new());
        for fact in facts.iter().filter(|fact| !has_pointer(fact)).map(|fact| aliases.term(fact)) {
            if !fact.free_vars().iter().any(|var| values.contains_key(var)) && seen.insert(fact.clone()) {
                add_sizes(&fact, &mut sizes);
                kept.push(fact);
            }
        }
        sizes.truncate(MOST_SIZES);
        Setting { facts: kept, goal: aliases.term(goal), values, sizes }
    }
}

/// The last variable in the chain of those that are each other's value.
fn alias_of(term: &Term, values: &FxHashMap<Var, Term>) -> Term {
    let mut term = term;
    while let Some(value) = term.as_var().and_then(|var| values.get(var)).filter(|it| it.as_var().is_some()) {
        term = value;
    }
    term.clone()
}

fn depends_on(term: &Term, var: &Var, values: &FxHashMap<Var, Term>) -> bool {
    let (mut pending, mut seen) = (term.free_vars(), FxHashSet::default());
    while let Some(next) = pending.pop() {
        if next.id == var.id {
            return true;
        }
        if seen.insert(next.clone()) {
            pending.extend(values.get(&next).into_iter().flat_map(Term::free_vars));
        }
    }
    false
}

fn add_sizes(fact: &Term, sizes: &mut Vec<Term>) {
    let free = fact.free_vars();
    fact.visit(&mut |part| {
        let Some([left, right]) = operands(part, &Op::Eq) else { return };
        for (length, size) in [(left, right), (right, left)] {
            if operands(length, &Op::Len).is_some()
                && size.free_vars().iter().all(|var| free.contains(var))
                && !sizes.contains(size)
            {
                sizes.push(size.clone());
            }
        }
    });
}
