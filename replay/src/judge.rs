//! Runs the paths of one input, and decides whose fault a failure is.

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::interp::{self, Ending, Machine};
use sepal_memmodel::ir::Promise;
use sepal_memmodel::source::{Origin, Span};

use crate::annotations::never_returns;
use crate::attempt::{Callee, Counterexample, Coverage, Outcome, STEPS_PER_START, Trial};
use crate::harness::Bench;
use crate::monitor::{Answer, Monitor, Replay};
use crate::obstacle::Obstacle;
use crate::target::Target;

const STEPS_PER_STATEMENT: u64 = 4;
const MOST_PATHS: u64 = 24;
/// A failure shows what so many of the last calls with no body returned.
const MOST_ANSWERS: usize = 3;

impl<'a> Trial<'a> {
    /// A failure of the target on any path wins, then one of a callee, and then a path that ran to its end.
    pub fn explore(
        &self,
        machine: &Machine<'a>,
        replay: &Replay<'a>,
        arguments: &[interp::Value],
        all_paths: bool,
        coverage: &mut Coverage,
    ) -> Outcome {
        let Bench { logic, numbering, .. } = self.bench;
        let mut best = Outcome::Stopped(Obstacle::Unmet);
        let explored = machine.explore(all_paths.then_some(MOST_PATHS), |path| {
            let monitor = Monitor::attach(path, logic, numbering, Some(replay.clone()));
            let ending = match self.target {
                Target::Function(id) | Target::Conversion(id, _) => path.call(id, arguments.to_vec()).err(),
                Target::Lemma(id) => monitor.borrow_mut().lemma(path, &logic.unit.specs.lemmas[id]).err(),
            };
            let is_in_budget = logic.spend(STEPS_PER_START + STEPS_PER_STATEMENT * path.steps());
            let mut monitor = monitor.borrow_mut();
            monitor
                .checked
                .iter()
                .for_each(|(span, is_full)| *coverage.checked.entry(*span).or_default() |= is_full);
            coverage.assumed.append(&mut monitor.assumed);
            coverage.stood_in.extend(monitor.answers.iter().map(|answer| answer.function));
            coverage
                .answered
                .get_or_insert_with(|| monitor.answers.iter().flat_map(|it| it.drawn.clone()).collect());
            let outcome = self.judge(ending.map(|ending| *ending), &mut monitor);
            let next = match &outcome {
                Outcome::Failed(found) => Ending::Fault(found.failure.clone()),
                _ if is_in_budget => Ending::Exited(0),
                _ => Ending::Refused(Vec::new()),
            };
            let is_better = match (&best, &outcome) {
                (Outcome::Stopped(old), Outcome::Stopped(new)) => old < new,
                (Outcome::Stopped(_), _) | (Outcome::Passed, Outcome::CalleeFailed(..)) => true,
                (_, new) => matches!(new, Outcome::Failed(_)),
            };
            if is_better {
                best = outcome;
            }
            next
        });
        // The machine has added the choices that led there.
        if let (Outcome::Failed(found), Ending::Fault(failure)) = (&mut best, explored.ending) {
            found.failure = failure;
        }
        best
    }

    /// `ending` is absent if the target returned.
    fn judge(&self, ending: Option<Ending>, monitor: &mut Monitor) -> Outcome {
        let false_annotation = monitor.false_annotation.take();
        let found = |mut failure: Diagnostic, is_misbehaviour| {
            failure.labels.extend(self.last_answers(&monitor.answers));
            Counterexample { input: Vec::new(), failure, is_misbehaviour }
        };
        match (ending, false_annotation) {
            (Some(Ending::Fault(fault)), _) if monitor.is_on_trial() => Outcome::Failed(found(fault, true)),
            (_, Some(problem)) => Outcome::Failed(found(problem, false)),
            (Some(Ending::Fault(fault)), None) => match (monitor.answerable(), monitor.running()) {
                (Some(function), _) => {
                    let is_disputed =
                        !monitor.has_objected && matches!(fault.code, Code::Ownership | Code::Pointer);
                    Outcome::CalleeFailed(Callee { function, is_disputed }, found(fault, true))
                }
                // Undefined behaviour is a failure whoever is at fault.
                (None, Some(function)) if !monitor.has_objected => {
                    Outcome::CalleeFailed(Callee { function, is_disputed: true }, found(fault, true))
                }
                (None, callee) => Outcome::Stopped(callee.map_or(Obstacle::Unmet, |id| {
                    let name = &self.bench.logic.unit.program.functions[id].name;
                    Obstacle::Refused(format!(
                        "a run failed in `{name}`, and it is not clear whose fault that is"
                    ))
                })),
            },
            (None, None)
                if self.function().is_none() && monitor.checked.get(&self.contract.span) != Some(&true) =>
            {
                Outcome::Stopped(Obstacle::Refused("the postcondition can't be evaluated".into()))
            }
            (None, None) => Outcome::Passed,
            (Some(Ending::Aborted | Ending::Exited(_)), None) if self.need_not_return() => Outcome::Passed,
            (Some(ending), None) => Outcome::Stopped(ending.into()),
        }
    }

    /// Whether a run that ends in `abort` or `exit` leaves nothing unchecked.
    fn need_not_return(&self) -> bool {
        let is_noreturn = self.function().is_some_and(|it| it.promises.contains(&Promise::NoReturn));
        is_noreturn || self.contract.post.is_empty() || never_returns(self.contract)
    }

    fn last_answers(&self, answers: &[Answer]) -> Vec<(Span, String)> {
        let unit = self.bench.logic.unit;
        let mut labels: Vec<(Span, String)> = Vec::new();
        for Answer { function, call, result, .. } in answers.iter().rev() {
            if labels.len() < MOST_ANSWERS
                && labels.iter().all(|(span, _)| span != call)
                && unit.sources[call.file].origin == Origin::User
            {
                let name = &unit.program.functions[*function].name;
                let returns = |result| format!("when `{name}` returns {result}, as its contract allows");
                labels.extend(result.as_ref().map(|result| (*call, returns(result))));
            }
        }
        labels
    }
}

impl From<Ending> for Obstacle {
    fn from(ending: Ending) -> Self {
        let problem = match ending {
            Ending::Exited(_) | Ending::Aborted => return Obstacle::Aborts,
            Ending::Fault(problem) => Some(problem),
            Ending::Refused(problems) => problems.into_iter().next(),
        };
        match problem {
            Some(Diagnostic { code: Code::Vacuous, message, .. }) => Obstacle::Excluded(message),
            Some(Diagnostic { code: Code::Limit, .. }) | None => Obstacle::TooLong,
            Some(Diagnostic { message, .. }) => Obstacle::Refused(message),
        }
    }
}
