//! Locals that a loop sets for the first time. No annotation can say that one is initialised, so it is
//! inferred: the guesses are "once `v` differs from its value before the loop, `x` is set".
//!
//! The kernel checks a guess like any invariant. Guessing starts only after a read of `x` has failed, and the function
//! is proved again until every guess made holds.

use std::collections::BTreeSet;

use sepal_kernel::{Annotated, Check, Fault, Goal, Guess, Slot};
use sepal_memmodel::source::Span;
use sepal_memmodel::survey::assigned_in;

use super::{Guide, Observer};

/// Locals and loops are named by where they stand, which also tells apart those of inlined functions.
#[derive(Default)]
pub(super) struct Guesses {
    wanted: BTreeSet<Span>,
    /// Those that some loop has met uninitialised, and sets.
    eligible: BTreeSet<Span>,
    refuted: BTreeSet<(Span, Guess)>,
}

impl<'a, O: Observer<'a>> Guide<'a, O> {
    /// Whether other guesses may avoid the fault. Each time, another local is wanted or another guess refuted.
    pub(super) fn guesses_anew<F>(&mut self, fault: &Fault<F>) -> bool {
        let Guesses { wanted, eligible, refuted } = &mut self.initialisation;
        match fault {
            Fault::Within(_, fault) => self.guesses_anew(fault),
            Fault::Unmet { check: Check::Initialised(_, local), .. } => {
                eligible.contains(&local.span) && wanted.insert(local.span)
            }
            Fault::Guesses(span, broken) => {
                broken.iter().filter(|guess| refuted.insert((*span, **guess))).count() > 0
            }
            _ => false,
        }
    }

    /// The guesses for a loop, from the goal before it.
    pub(super) fn guess_initialisation(&mut self, goal: &Goal, annotated: &Annotated) -> Vec<Guess> {
        let (Some(running), guesses) = (self.stack.last(), &mut self.initialisation) else {
            return Vec::new();
        };
        let register = |id| match goal.locals().get(&id)? {
            Slot::Register { is_initialised, .. } => Some((id, is_initialised.is_true())),
            Slot::Memory { .. } => None,
        };
        let (registers, mut found): (Vec<_>, _) =
            (assigned_in(annotated.repeat).into_iter().filter_map(register).collect(), Vec::new());
        for (local, _) in registers.iter().filter(|(_, is_set)| !is_set) {
            let declared = running.body.locals[*local].span;
            guesses.eligible.insert(declared);
            let all = registers.iter().map(|(witness, _)| Guess { local: *local, witness: *witness });
            found.extend(all.filter(|it| {
                guesses.wanted.contains(&declared) && !guesses.refuted.contains(&(annotated.keyword, *it))
            }));
        }
        found
    }
}
