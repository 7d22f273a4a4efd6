//! Finds types for the `?T`s of a contract, such that a call meets its precondition.
//!
//! A generic function is right for every type, so any that fit will do.

use sepal_memmodel::interp::Machine;
use sepal_memmodel::source::Span;
use sepal_specs::{Contract, ParamId, Sort};

use super::{Monitor, Verdict};
use crate::annotations::{compares_abstractions, moded};
use crate::element::Element;
use crate::matcher::{Failure, Match, Mode, Reason};
use crate::scope::{Scope, Ty};

/// The most combinations of types that one call tries.
const MOST_GUESSES: usize = 32;

/// Whether other types for the contract's `?T`s could cure the failure.
fn may_depend_on_types(Failure { conjunct, cause, .. }: &Failure, contract: &Contract) -> bool {
    let is_about_elements = matches!(cause, Some((span, Reason::Mismatch(mismatch)))
        if *span != conjunct.span && mismatch.term.has(|part| matches!(part.sort(), Sort::Param(_))));
    (is_about_elements && !contract.params.is_empty()) || compares_abstractions(conjunct, contract)
}

impl<'a> Monitor<'a> {
    /// It is violated only if it is for each guess, and for a reason that no other type would cure.
    pub(super) fn check_precondition(
        &mut self,
        machine: &Machine,
        contract: &'a Contract,
        scope: &Scope,
        mode: Mode,
        span: Span,
    ) -> Verdict<'a> {
        let guesses = self.guesses(&contract.params);
        let (mut doubtful, mut violation, mut is_open) = (None, None, guesses.len() > MOST_GUESSES);
        for guess in guesses.into_iter().take(MOST_GUESSES) {
            let mut scope = scope.clone();
            scope.types.extend(guess);
            match self.check(machine, &scope, moded(&contract.pre, mode), span) {
                Verdict::Holds(matches, is_incomplete) if !matches.iter().all(Match::is_doubtful) => {
                    return Verdict::Holds(matches, is_incomplete);
                }
                verdict @ Verdict::Holds(..) => doubtful = doubtful.or(Some(verdict)),
                Verdict::Violated(failure) if !may_depend_on_types(&failure, contract) => {
                    violation = Some(Verdict::Violated(failure));
                }
                Verdict::OtherInstance => {}
                Verdict::Violated(_) | Verdict::Undecided => is_open = true,
            }
        }
        doubtful.or(violation.filter(|_| !is_open)).unwrap_or_else(|| {
            self.undecided.insert(span);
            Verdict::Undecided
        })
    }

    /// The input's own types come first, and `Val` last.
    fn guesses(&self, params: &[ParamId]) -> Vec<Vec<(ParamId, Ty)>> {
        let mut guesses = vec![Vec::new()];
        for id in params {
            let param = &self.logic.unit.specs.params[*id];
            let fits = |ty: &&Ty| match ty {
                Ty::Element(element) => Element::fitting(param).any(|it| it == *element),
                _ => !param.is_pure,
            };
            let known = self.replay.iter().flat_map(|replay| &replay.types).filter(fits);
            let types: Vec<_> = known.chain([&Ty::Val]).map(|ty| (*id, ty.clone())).collect();
            let extended =
                |guess: &Vec<_>| Vec::from_iter(types.iter().map(|ty| [guess, &[ty.clone()][..]].concat()));
            guesses = guesses.iter().flat_map(extended).take(MOST_GUESSES + 1).collect();
        }
        guesses
    }
}
