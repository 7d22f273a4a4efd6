//! Looks on while the kernel runs a proof, for the sake of its error and of `sepal state`.

use sepal_kernel::{Activation, Assumption, Event, Goal};
use sepal_search::{Observer, Reasoner};

use crate::blame::History;
use crate::inspect::Probe;

#[derive(Default)]
pub(crate) struct Recorder<'a> {
    pub history: History<'a>,
    pub probe: Option<Probe<'a>>,
    /// All the goals of a proof share its list of assumptions.
    some_goal: Option<Goal>,
}

impl Recorder<'_> {
    /// What a proof that stopped had taken on trust until then.
    pub fn assumptions(&self) -> Vec<Assumption> {
        self.some_goal.as_ref().map(Goal::assumptions).unwrap_or_default()
    }
}

impl<'a> Observer<'a> for Recorder<'a> {
    fn notice(&mut self, logic: &mut Reasoner<'a>, stack: &[Activation<'a>], event: &Event<'_, 'a>) {
        if let Event::Started(_, _, goal) | Event::Ghosts(_, 0, [goal, ..]) = *event {
            self.some_goal.get_or_insert_with(|| goal.clone());
        }
        self.history.notice(logic, stack, event);
        if let Some(probe) = &mut self.probe {
            probe.notice(stack, event);
        }
    }

    fn restart(&mut self) {
        self.some_goal = None;
        if let Some(probe) = &mut self.probe {
            probe.sightings.clear();
        }
    }
}
