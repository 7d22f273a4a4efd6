//! Runs a whole program with its annotations checked.

use std::collections::BTreeSet;

use sepal_memmodel::interp::{RunOptions, RunOutcome, Streams, run_main_with};
use sepal_memmodel::source::Span;
use sepal_specs::Unit;

use crate::heap::Numbering;
use crate::logic::Logic;
use crate::monitor::Monitor;

pub struct CheckedRun {
    /// A violated annotation is a fault.
    pub outcome: RunOutcome,
    /// The annotations that were reached, but could not be checked in full.
    pub undecided: BTreeSet<Span>,
}

/// Interprets `main`. The calling thread needs a stack of 256 MB.
pub fn run_checked(unit: &Unit, options: &RunOptions, streams: Streams) -> CheckedRun {
    let mut undecided = BTreeSet::new();
    let numbering = match Numbering::new(unit) {
        Ok(numbering) => numbering,
        Err(ending) => {
            return CheckedRun {
                outcome: RunOutcome { ending: *ending, paths: 0, bound_hit: false },
                undecided,
            };
        }
    };
    let (logic, mut last) = (Logic::new(unit), None);
    let streams = Streams { stdout: streams.stdout, stderr: streams.stderr };
    let outcome = run_main_with(&unit.program, options, streams, |machine| {
        let finished = last.replace(Monitor::attach(machine, &logic, &numbering, None));
        finished.into_iter().for_each(|monitor| undecided.append(&mut monitor.borrow_mut().undecided));
    });
    last.into_iter().for_each(|monitor| undecided.append(&mut monitor.borrow_mut().undecided));
    CheckedRun { outcome, undecided }
}
