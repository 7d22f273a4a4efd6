//! One input: it is generated, built, and checked against the precondition.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::interp::{self, Machine};
use sepal_memmodel::ir::{Caveat, CaveatKind, Function, FunctionId};
use sepal_memmodel::source::Span;
use sepal_specs::Contract;

use crate::annotations::moded;
use crate::generate::Generator;
use crate::harness::Bench;
use crate::heap::Heap;
use crate::input::{self, Blueprint};
use crate::ledger::Ledger;
use crate::matcher::{Claims, Match, Matcher, Mode};
use crate::monitor::{Replay, null_argument};
use crate::obstacle::Obstacle;
use crate::scope::{Scope, Ty};
use crate::show::Printer;
use crate::tape::{Role, Tape};
use crate::target::Target;

/// Budgets, in the steps that `Logic` counts.
const STEPS_PER_INPUT: u64 = 150_000;
/// What setting up an input or a path costs.
pub const STEPS_PER_START: u64 = 20;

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
    pub fn function(&self) -> Option<&'a Function> {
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
            untracked: matcher.untracked,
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
