//! Keeps the states that pass one point of a proof. It only looks on, and an ordinary proof has none.

use std::collections::BTreeMap;

use sepal_kernel::{Activation, Event, Goal};
use sepal_memmodel::ir::{Block, Body, Loop, Stmt};
use sepal_memmodel::source::Span;
use sepal_search::{Paths, State};
use sepal_specs::{Ghost, Subst, Term};

/// Nodes are told apart by their addresses, since a macro gives many of them one span.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Point {
    Before(*const Stmt),
    End(*const Block),
    Round(*const Loop),
    /// After this many of these annotations.
    Ghosts(*const [Ghost], usize),
    LemmaEntry,
}

pub(crate) struct Probe<'a> {
    point: Point,
    pub sightings: Vec<Sighting<'a>>,
    /// A point that the proof gets to only when it has done with `point`.
    sequel: Point,
    pub has_reached_sequel: bool,
    /// How many sightings there were when each loop was last entered.
    loop_marks: BTreeMap<*const Loop, usize>,
}

pub(crate) struct Sighting<'a> {
    pub state: State,
    /// The values of the names that annotations have bound.
    pub names: Subst,
    /// Absent in a lemma.
    pub body: Option<&'a Body>,
    /// The parameters' values at entry.
    pub entries: Vec<Term>,
    pub calls: Vec<Span>,
    pub returned: Option<(Option<Term>, Span)>,
}

impl<'a> Sighting<'a> {
    fn new(state: State, names: Subst, stack: &[Activation<'a>]) -> Self {
        Sighting {
            state,
            names,
            body: stack.last().map(|running| running.body),
            entries: stack.last().map(|running| running.entries.clone()).unwrap_or_default(),
            calls: stack.iter().filter_map(|activation| activation.call).collect(),
            returned: None,
        }
    }

    fn of(goal: &Goal, stack: &[Activation<'a>]) -> Self {
        Sighting::new(State::of(goal.clone(), None), goal.names().clone(), stack)
    }
}

impl<'a> Probe<'a> {
    pub(super) fn new(point: Point, sequel: Point) -> Self {
        Self { point, sightings: Vec::new(), sequel, has_reached_sequel: false, loop_marks: BTreeMap::new() }
    }

    pub fn notice(&mut self, stack: &[Activation<'a>], event: &Event<'_, 'a>) {
        match *event {
            Event::Before(stmt, goals) => self.observe(Point::Before(stmt), goals, stack),
            Event::Round(repeat, goals) => self.observe(Point::Round(repeat), goals, stack),
            Event::Ghosts(ghosts, done, goals) => self.observe(Point::Ghosts(ghosts, done), goals, stack),
            Event::End(block, ended, ref returning) if self.passes(Point::End(block)) => {
                // The paths that return count as reaching the end of a function's own block.
                if stack.last().is_some_and(|running| std::ptr::eq(block, &running.body.block)) {
                    self.sightings.extend(returning.iter().map(|(goal, value, span)| Sighting {
                        returned: Some((value.clone(), *span)),
                        ..Sighting::of(goal, stack)
                    }));
                }
                self.sightings.extend(ended.iter().map(|(goal, _)| Sighting::of(goal, stack)));
            }
            Event::Head(annotated, _, is_retry) => {
                let repeat = std::ptr::from_ref(annotated.repeat);
                match self.loop_marks.get(&repeat).filter(|_| is_retry) {
                    Some(mark) => self.sightings.truncate(*mark),
                    None => _ = self.loop_marks.insert(repeat, self.sightings.len()),
                }
            }
            _ => {}
        }
    }

    /// For the points of a lemma that the kernel doesn't run.
    pub(super) fn observe_named(&mut self, point: Point, paths: Paths<Subst>) {
        if self.passes(point) {
            self.sightings.extend(paths.into_iter().map(|(state, names)| Sighting::new(state, names, &[])));
        }
    }

    fn observe(&mut self, point: Point, goals: &[Goal], stack: &[Activation<'a>]) {
        if self.passes(point) {
            self.sightings.extend(goals.iter().map(|goal| Sighting::of(goal, stack)));
        }
    }

    /// Whether it is the point to watch.
    fn passes(&mut self, point: Point) -> bool {
        self.has_reached_sequel |= self.sequel == point;
        self.point == point
    }
}
