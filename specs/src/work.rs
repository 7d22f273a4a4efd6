//! Counts the work that a thread does, so that it can be stopped after the same amount on any machine.
//!
//! Making a term and looking into one are counted here, which covers every walk over terms and every
//! allocation of one. A step is roughly ten nanoseconds.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// For a visit to one part of a type or of an expression, in a walk that makes no terms and may be exponential.
pub const STEPS_PER_VISIT: u64 = 50;

thread_local! {
    static STEPS_LEFT: Cell<u64> = const { Cell::new(u64::MAX) };
}

/// The allowance ran out, and the work was abandoned.
#[derive(Debug)]
pub struct Exhausted;

/// Unwinds to the innermost [`within`] if that has fewer steps left.
#[inline]
pub fn spend(steps: u64) {
    match STEPS_LEFT.get().checked_sub(steps) {
        Some(left) => STEPS_LEFT.set(left),
        None => abandon(),
    }
}

#[cold]
fn abandon() -> ! {
    // Destructors may look into terms too.
    STEPS_LEFT.set(u64::MAX);
    resume_unwind(Box::new(Exhausted))
}

/// Runs `task` on an allowance of its own, which no enclosing one pays for. Also gives the steps taken.
/// What an abandoned task was changing may be left half done.
pub fn within<T>(allowance: u64, task: impl FnOnce() -> T) -> (Result<T, Exhausted>, u64) {
    let outer = STEPS_LEFT.replace(allowance);
    let result = catch_unwind(AssertUnwindSafe(task));
    let left = STEPS_LEFT.replace(outer);
    match result {
        Ok(value) => (Ok(value), allowance - left),
        Err(payload) if payload.is::<Exhausted>() => (Err(Exhausted), allowance),
        Err(payload) => resume_unwind(payload),
    }
}

#[cfg(test)]
mod tests {
    use super::{spend, within};
    use crate::Term;

    #[test]
    fn an_inner_allowance_is_apart_from_the_outer() {
        let (inner, spent) = within(10, || {
            spend(4);
            within(100, || spend(101)).0.is_err()
        });
        assert_eq!((inner.ok(), spent), (Some(true), 4));
    }

    #[test]
    fn a_number_that_keeps_growing_is_stopped() {
        let square = |number: Term, _| number.times(&number);
        assert!(within(1_000_000, || (0..5).fold(Term::int(3), square)).0.is_ok());
        assert!(within(1_000_000, || (0..50).fold(Term::int(3), square)).0.is_err());
    }
}
