//! The order in which the workers take up a run's tasks.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::mpsc;

use rayon::ThreadPool;
use rayon::iter::{ParallelBridge, ParallelIterator};

use super::plan::Plan;
use crate::Diagnostic;
use crate::collect::Checked;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Task {
    /// A job of the plan.
    Prove(usize),
    /// Whether gcc reads this unit as we do.
    AskCompiler(usize),
}

pub enum Done {
    Proved(usize, Box<Checked>),
    /// With gcc's objections.
    Asked(usize, Vec<Diagnostic>),
}

/// Unit by unit, so that each can be shown early, and in each unit the heaviest first. Half of the threads
/// start on the heaviest of the whole run instead, so that none is left with one at the end.
pub fn order(plan: &Plan, threads: usize) -> Vec<Task> {
    let weights = Vec::from_iter(plan.jobs.iter().map(|job| plan.verifiers[job.unit].weight(job.item.id)));
    let heaviest_first = |jobs| {
        let mut jobs: Vec<usize> = Vec::from_iter(jobs);
        jobs.sort_by_key(|job| Reverse(weights[*job]));
        jobs.into_iter().map(Task::Prove)
    };
    let mut tasks = Vec::from_iter(heaviest_first(0..plan.jobs.len()).take(threads / 2));
    for unit in 0..plan.units.len() {
        tasks.extend(plan.with_its_definers(unit).map(Task::AskCompiler));
        tasks.extend(heaviest_first(plan.jobs_of(unit)));
    }
    let mut seen = BTreeSet::new();
    tasks.retain(|task| seen.insert(*task));
    tasks
}

/// `take` gets each result on the calling thread, which must be none of the pool's.
pub fn run(pool: &ThreadPool, tasks: Vec<Task>, work: impl Fn(Task) -> Done + Sync, take: impl FnMut(Done)) {
    let ((sender, results), work) = (mpsc::channel(), &work);
    pool.in_place_scope(|scope| {
        // Sending fails only if `take` has panicked.
        scope.spawn(move |_| drop(tasks.into_iter().par_bridge().try_for_each(|it| sender.send(work(it)))));
        results.into_iter().for_each(take);
    });
}
