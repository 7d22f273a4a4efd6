//! The monad's choice operator, and the search over its answers.
//!
//! A path is named by the choices at which it leaves the default. Paths are run breadth first, so a
//! bounded search has tried every single deviation before any pair of them.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::diagnostic::Diagnostic;
use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub(super) enum Question {
    AllocationFails,
    OperandOrder,
    PointersEqual,
    EarlyStores,
}

/// The position of a choice among those of its path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Point(u64);

/// The answers other than the first, which is 0.
type Script = BTreeMap<Point, u64>;

/// The choices of one path.
#[derive(Debug, Default)]
pub(super) struct Choices {
    script: Script,
    asked: u64,
    /// How many choices with alternatives to record; none outside a search.
    capacity: usize,
    /// Those choices, each with its number of answers.
    branches: Vec<(Point, u64)>,
    deviations: Vec<(Question, Span)>,
}

impl Choices {
    pub fn is_searching(&self) -> bool {
        self.capacity > 0
    }

    /// One of the answers `0..count`.
    pub fn choose(&mut self, question: Question, count: u64, span: Span) -> u64 {
        let (point, answer) = self.ask(question, span);
        self.offer(point, count);
        answer
    }

    /// The first half of `choose`, for a caller that learns only later whether the answer matters.
    pub fn ask(&mut self, question: Question, span: Span) -> (Point, u64) {
        let point = Point(self.asked);
        self.asked += 1;
        let answer = self.script.get(&point).copied().unwrap_or(0);
        if answer != 0 {
            self.deviations.push((question, span));
        }
        (point, answer)
    }

    /// The second half: has the search try all `count` answers at `point`.
    pub fn offer(&mut self, point: Point, count: u64) {
        if self.branches.len() < self.capacity {
            self.branches.push((point, count));
        }
    }

    /// Adds the choices that led to `problem`.
    pub fn explain(&self, problem: &mut Diagnostic) {
        problem.labels.extend(self.deviations.iter().map(|&(question, span)| {
            let text = match question {
                Question::AllocationFails => "when this allocation fails",
                Question::OperandOrder => "when these operands are evaluated in another order",
                Question::EarlyStores => "when each member is stored as soon as it is evaluated",
                Question::PointersEqual => "when these pointers to different objects compare equal",
            };
            (span, text.to_string())
        }));
    }
}

/// The paths that are still to be run.
pub(super) struct Search {
    pending: VecDeque<Script>,
    scheduled: BTreeSet<Script>,
    max_paths: usize,
    pub bound_hit: bool,
}

impl Search {
    pub fn new(max_paths: u64) -> Self {
        let max_paths = usize::try_from(max_paths.max(1)).unwrap_or(usize::MAX);
        Self {
            pending: [Script::new()].into(),
            scheduled: [Script::new()].into(),
            max_paths,
            bound_hit: false,
        }
    }

    pub fn next_path(&mut self) -> Option<Choices> {
        // Each branch stands for a path besides this one, so `max_paths` of them exceed the bound.
        Some(Choices { script: self.pending.pop_front()?, capacity: self.max_paths, ..Choices::default() })
    }

    /// Schedules the paths that branch off a finished one.
    pub fn branch_from(&mut self, path: &Choices) {
        for &(point, count) in &path.branches {
            for answer in 1..count {
                if self.bound_hit {
                    return;
                }
                let mut script: Script =
                    path.script.range(..point).map(|(point, answer)| (*point, *answer)).collect();
                script.insert(point, answer);
                if !self.scheduled.contains(&script) {
                    self.schedule(script);
                }
            }
        }
    }

    fn schedule(&mut self, script: Script) {
        self.bound_hit = self.scheduled.len() >= self.max_paths;
        if !self.bound_hit {
            self.scheduled.insert(script.clone());
            self.pending.push_back(script);
        }
    }
}
