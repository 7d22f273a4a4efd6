//! What a round with no model knows of the facts, so that it need not walk them.

use rustc_hash::FxHashSet;
use sepal_specs::{Binder, Kind, Op, Term};

use crate::ground::{Content, Ground};
use crate::symbols::{is_composite, operands, parts};

/// Only so many parts of one fact are searched for landmarks.
const MOST_PARTS: usize = 2000;

/// A part of a fact that a round with no model takes to be true.
pub enum Landmark {
    /// A `forall`, or an `exists` under a negation.
    Quantifier(Term),
    Equation(Term),
}

impl Landmark {
    pub(super) fn sides(&self) -> Option<&[Term]> {
        if let Landmark::Equation(equation) = self { operands(equation, &Op::Eq) } else { None }
    }
}

pub fn landmarks(fact: &Term, ground: &mut Ground, found: &mut Vec<Landmark>) {
    let (mut pending, mut seen) = (vec![(fact.clone(), true)], FxHashSet::default());
    while let Some((term, holds)) = pending.pop().filter(|_| seen.len() < MOST_PARTS) {
        let node = ground.node(&term);
        if node.content != Content::Structure || !seen.insert((term.clone(), holds)) {
            continue;
        }
        match term.kind() {
            Kind::Bind(binding) if (binding.binder == Binder::Forall) == holds => {
                found.push(Landmark::Quantifier(term.clone()));
            }
            Kind::App(op, arguments) => match (op, &arguments[..]) {
                (Op::Not, [operand]) => pending.push((operand.clone(), !holds)),
                (Op::And | Op::Or, all) | (Op::Ite, [_, all @ ..]) => {
                    pending.extend(all.iter().map(|operand| (operand.clone(), holds)));
                }
                (Op::Implies, [premise, conclusion]) => {
                    pending.extend([(premise.clone(), !holds), (conclusion.clone(), holds)]);
                }
                (Op::Eq, [left, _]) if holds && is_composite(left.sort()) => {
                    found.push(Landmark::Equation(term.clone()));
                }
                _ => {
                    let plain = node.unfolding.as_ref().filter(|unfolding| !unfolding.is_recursive);
                    pending.extend(plain.map(|unfolding| (parts(&unfolding.law)[1].clone(), holds)));
                }
            },
            _ => {}
        }
    }
}
