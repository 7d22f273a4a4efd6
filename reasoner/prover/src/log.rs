//! The transcript that `SEPAL_LOG_QUERIES` turns on.
#![expect(clippy::print_stderr, reason = "a maintainer asked for it, and it must survive a hang")]

use std::hash::BuildHasher;
use std::sync::LazyLock;

use rustc_hash::FxBuildHasher;
use sepal_specs::{Binding, Kind, Op, Term, Unit, Var, VarId};

use super::Facts;
use super::symbols::Symbol;

/// The variable's value. Each level adds to the one before.
#[derive(Clone, Copy)]
pub enum Detail {
    Queries = 1,
    Facts,
    Rounds,
}

pub fn is_on(detail: Detail) -> bool {
    static LEVEL: LazyLock<u8> =
        LazyLock::new(|| std::env::var("SEPAL_LOG_QUERIES").map_or(0, |level| level.parse().unwrap_or(1)));
    *LEVEL >= detail as u8
}

pub fn query(unit: &Unit, facts: &Facts, summary: &str, goal: &Term) {
    let facts = if is_on(Detail::Facts) { facts.since(&Facts::default()) } else { Vec::new() };
    eprintln!("{}{summary}: {}", lines(unit, "  fact ", facts.iter()), unit.show(&readable(goal, unit)));
}

pub fn round<'t>(unit: &Unit, cost: Option<u32>, formulas: impl Iterator<Item = &'t Term>) {
    eprint!(" round at cost {cost:?}\n{}", lines(unit, "    ", formulas));
}

fn lines<'t>(unit: &Unit, prefix: &str, terms: impl Iterator<Item = &'t Term>) -> String {
    terms.map(|term| [prefix, &unit.show(&readable(term, unit)), "\n"].concat()).collect()
}

/// The term with each call that the unit has no name for replaced by a variable named after it.
fn readable(term: &Term, unit: &Unit) -> Term {
    let kind = match term.kind() {
        Kind::App(op, arguments) => {
            let arguments: Vec<_> = arguments.iter().map(|argument| readable(argument, unit)).collect();
            match op {
                Op::Call(id, _) if unit.specs.functions.get(*id).is_none() => {
                    let shown: Vec<_> = arguments.iter().map(|argument| unit.show(argument)).collect();
                    let name = match Symbol::of(op) {
                        Some(symbol) => format!("{symbol:?}({})", shown.join(", ")),
                        None if arguments.is_empty() => format!("w{}", id.0 % (1 << 30)),
                        None => format!("f{}({})", id.0, shown.join(", ")),
                    };
                    let id = VarId(FxBuildHasher.hash_one(term) as u32 / 2);
                    Kind::Var(Var { id, name: name.into(), sort: term.sort().clone() })
                }
                _ => Kind::App(op.clone(), arguments),
            }
        }
        Kind::Bind(binding) => Kind::Bind(Binding {
            domain: binding.domain.map(|bound| readable(bound, unit)),
            body: readable(&binding.body, unit),
            ..binding.clone()
        }),
        other => other.clone(),
    };
    Term::raw(kind, term.sort().clone())
}
