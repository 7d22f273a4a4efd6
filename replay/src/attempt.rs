//! One input: it is generated, checked against the precondition, and run.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::interp::{self, Ending, Machine};
use sepal_memmodel::ir::{Caveat, CaveatKind, Function, FunctionId, Promise};
use sepal_memmodel::source::{Origin, Span};
use sepal_specs::Contract;

use crate::annotations::{moded, never_returns};
use crate::generate::Generator;
use crate::harness::Bench;
use crate::heap::Heap;
use crate::input::{self, Blueprint};
use crate::ledger::Ledger;
use crate::matcher::{Claims, Match, Matcher, Mode};
use crate::monitor::{Answer, Monitor, Replay, null_argument};
use crate::obstacle::Obstacle;
use crate::scope::{Scope, Ty};
use crate::show::Printer;
use crate::tape::{Role, Tape};
use crate::target::Target;

/// Budgets, in the steps that `Logic` counts.
const STEPS_PER_INPUT: u64 = 150_000;
const STEPS_PER_STATEMENT: u64 = 4;
/// What setting up an input or a path costs.
const STEPS_PER_START: u64 = 20;

const MOST_PATHS: u64 = 24;
/// A failure shows what so many of the last calls with no body returned.
const MOST_ANSWERS: usize = 3;
/// What the words of a generated command line are made of.
const LETTERS: &[u8] = b"a0-19 =/";

/// An input that meets a precondition, and how the run on it failed.
#[derive(Clone, Debug)]
pub struct Counterexample {
    /// Names and values, in the syntax of annotations.
    pub input: Vec<(String, String)>,
    pub failure: Diagnostic,
    /// False if the code behaved, and only an invariant, an assertion or a measure was wrong about it.
    pub is_misbehaviour: bool,
}

/// A function that failed though its precondition was not seen to be violated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Callee {
    pub function: FunctionId,
    /// Whether the fault may still be the caller's. A precondition is checked on addresses, and so doesn't
    /// see the bounds or the declared type that come with a pointer.
    pub is_disputed: bool,
}

pub enum Outcome {
    Passed,
    Failed(Counterexample),
    /// The input is fine, and the target gave this function what it requires.
    CalleeFailed(Callee, Counterexample),
    Stopped(Obstacle),
}

/// How an input is run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Conditions {
    pub all_paths: bool,
    /// See [`Replay::answers`].
    pub answers: Option<u64>,
}

/// What the runs so far have met.
#[derive(Default)]
pub struct Coverage {
    /// See [`Monitor::checked`].
    pub checked: BTreeMap<Span, bool>,
    /// The functions that were run by their contracts.
    pub stood_in: BTreeSet<FunctionId>,
    /// See [`Monitor::assumed`].
    pub assumed: BTreeSet<(Span, FunctionId)>,
    /// What decided the answers of functions with no body, on the first path of the latest input.
    pub answered: Option<Vec<i128>>,
}

/// An input on paper.
pub struct Generated {
    scope: Scope,
    blueprint: Blueprint,
    /// For `main`.
    command_line: Option<Vec<String>>,
}

pub struct Trial<'a> {
    pub bench: &'a Bench<'a>,
    pub target: Target,
    pub contract: &'a Contract,
    /// Before any input is built in it.
    pub machine: Machine<'a>,
    /// How many times the usual steps an input may take.
    pub patience: u64,
}

impl<'a> Trial<'a> {
    fn function(&self) -> Option<&'a Function> {
        let (Target::Function(id) | Target::Conversion(id, _)) = self.target else { return None };
        Some(&self.bench.logic.unit.program.functions[id])
    }

    pub fn generate(&self, tape: &mut Tape) -> Result<Generated, Obstacle> {
        let Bench { logic, numbering, constants, .. } = self.bench;
        logic.allow(self.patience * STEPS_PER_INPUT / 4);
        logic.spend(STEPS_PER_START);
        let blueprint = Blueprint { first_block: numbering.first_dynamic, ..Blueprint::default() };
        let types = self.function().map_or(&[][..], |function| &function.signature.parameters);
        // `main` starts from the initial globals, whatever it requires.
        if self.function().is_some_and(|function| &*function.name == "main" && !function.is_static) {
            let acts_first = |it: &&Caveat| matches!(it.kind, CaveatKind::Constructor | CaveatKind::Section);
            if let Some(Caveat { name, .. }) = logic.unit.program.caveats.iter().find(acts_first) {
                return Err(Obstacle::Refused(format!(
                    "`{name}` may act before `main`, which is not modelled"
                )));
            }
            let words = if types.is_empty() { Vec::new() } else { command_line(tape, constants) };
            return Ok(Generated { scope: Scope::default(), blueprint, command_line: Some(words) });
        }
        let mut generator = Generator::new(self.bench, tape, blueprint);
        match generator.precondition(self.contract, types) {
            Some(scope) => Ok(Generated { scope, blueprint: generator.blueprint, command_line: None }),
            None => Err(generator.lacks.unwrap_or(Obstacle::Unmet)),
        }
    }

    /// Runs the target, if the input meets its precondition.
    pub fn run(&self, mut input: Generated, conditions: Conditions, coverage: &mut Coverage) -> Outcome {
        let (Bench { logic, numbering, .. }, contract) = (self.bench, self.contract);
        logic.allow(self.patience * STEPS_PER_INPUT);
        coverage.answered = None;
        let mut machine = self.machine.snapshot();
        let arguments = match self.build(&mut input, &mut machine) {
            Ok(arguments) => arguments,
            Err(obstacle) => return Outcome::Stopped(obstacle),
        };
        let Generated { scope, blueprint, command_line } = input;
        let (nothing, instances) = (Ledger::default(), &blueprint.instances);
        let heap = Heap { logic, numbering, memory: machine.memory(), instances, span: self.span() };
        let mut matcher = Matcher::new(logic, heap, &nothing);
        let start = Match { scope: scope.without_doubt(), claims: Claims::against(Ledger::everything()) };
        let matches = matcher.clauses(start, moded(&contract.pre, Mode::Take));
        let is_undecided = matcher.is_incomplete || !matches.is_empty();
        let Some(start) = matches.into_iter().find(|found| !found.is_doubtful()) else {
            return Outcome::Stopped(if is_undecided { Obstacle::Undecided } else { Obstacle::Unmet });
        };

        let mut types = Vec::new();
        for ty in start.scope.types.iter().map(|(_, ty)| ty).chain(instances.iter().flat_map(|it| &it.types))
        {
            types.extend((*ty != Ty::Val && !types.contains(ty)).then(|| ty.clone()));
        }
        let replay = Replay {
            bench: self.bench,
            target: self.target,
            start: Some(start.clone()),
            names: input::pointer_names(numbering, &contract.parameters, &start.scope.env),
            flexible: matcher.flexible,
            padding: matcher.padding,
            instances: instances.clone(),
            types,
            answers: conditions.answers,
        };
        let mut outcome = self.explore(&machine, &replay, &arguments, conditions.all_paths, coverage);
        if let Outcome::Failed(found) | Outcome::CalleeFailed(_, found) = &mut outcome {
            // The input's blocks were allocated nowhere.
            found.failure.labels.retain(|(labelled, _)| *labelled != self.span());
            let printer = Printer { unit: logic.unit, numbering, names: &replay.names };
            found.input = input::describe(&printer, contract, &start.scope, &blueprint);
            let words = command_line.zip(contract.parameters.get(1));
            found.input.extend(words.map(|(words, argv)| (argv.name.to_string(), format!("{words:?}"))));
        }
        outcome
    }

    fn span(&self) -> Span {
        match self.target {
            Target::Function(id) | Target::Conversion(id, _) => {
                self.bench.logic.unit.program.functions[id].span
            }
            Target::Lemma(id) => self.bench.logic.unit.specs.lemmas[id].span,
        }
    }

    /// Makes the input's heap in the machine, and returns the arguments.
    fn build(
        &self,
        input: &mut Generated,
        machine: &mut Machine<'a>,
    ) -> Result<Vec<interp::Value>, Obstacle> {
        let (Bench { logic, numbering, .. }, span) = (self.bench, self.span());
        let mut blocks = input.blueprint.extents.iter().filter_map(|(id, _)| machine.memory().block(*id));
        if let Some(external) = blocks.find(|block| block.is_external()) {
            return Err(Obstacle::Undefined(external.describe()));
        }
        input.blueprint.build(logic, numbering, machine.memory_mut(), span).ok_or(Obstacle::Unmet)?;
        let Some(function) = self.function() else { return Ok(Vec::new()) };
        let (env, parameters) =
            (&mut input.scope.env, self.contract.parameters.iter().zip(&function.signature.parameters));
        if let Some(words) = &input.command_line {
            let arguments =
                machine.main_arguments(function, words).map_err(|ending| Obstacle::from(*ending))?;
            let heap = Heap { logic, numbering, memory: machine.memory(), instances: &[], span };
            for ((var, ty), argument) in parameters.zip(&arguments) {
                env.set(var, heap.abstracted(argument, ty).map(Rc::new));
            }
            return Ok(arguments);
        }
        let values: Vec<_> = self.contract.parameters.iter().map(|var| env.get(var).cloned()).collect();
        let argument =
            |(var, ty)| input::argument(logic, numbering, machine.memory(), env.get(var)?, ty, span);
        let arguments = parameters.map(argument).collect::<Option<_>>();
        let is_bound_by_attributes = matches!(self.target, Target::Function(_));
        arguments
            .filter(|_| !is_bound_by_attributes || null_argument(function, &values).is_none())
            .ok_or(Obstacle::Unmet)
    }

    /// A failure of the target on any path wins, then one of a callee, and then a path that ran to its end.
    fn explore(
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

/// The words of `argv`. C allows there to be none.
fn command_line(tape: &mut Tape, constants: &[i128]) -> Vec<String> {
    let count = tape.int(0..=16, Role::Length, constants);
    let mut word = |_| {
        let length = tape.int(0..=40, Role::Length, &[]);
        (0..length).map(|_| char::from(LETTERS[tape.uniform(LETTERS.len())])).collect()
    };
    (0..count).map(&mut word).collect()
}
