//! Looks for a small input on which a function fails when it is run.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use sepal_memmodel::ctype::CType;
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::interp::{self, Ending, Machine, Settings};
use sepal_memmodel::ir::{
    Body, Callee, Definition, Expr, ExprKind, Function, FunctionId, Local, Stmt, StmtKind,
};
use sepal_memmodel::walk::{Node, walk_block};
use sepal_specs::eval::Value;
use sepal_specs::{Contract, Sort, Unit, Var, VarId};

use crate::annotations::{all_conjuncts, moded, terms_of};
use crate::generate::{Generator, Plans};
use crate::heap::{Heap, Numbering};
use crate::input::{self, Blueprint};
use crate::ledger::Ledger;
use crate::logic::Logic;
use crate::matcher::{Claims, Match, Matcher, Mode};
use crate::monitor::{Monitor, Replay};
use crate::show::Printer;
use crate::tape::{Tape, complexity, simplifications};

/// Budgets, in the steps that `Logic` counts.
const SEARCH_STEPS: u64 = 500_000;
const SHRINK_STEPS: u64 = 150_000;
const STEPS_PER_INPUT: u64 = 150_000;
const STEPS_PER_STATEMENT: u64 = 4;
/// What setting up an input or a path costs.
const STEPS_PER_START: u64 = 20;

const MOST_STATEMENTS: u64 = 3_000;
const MOST_BYTES: u64 = 1 << 16;
const MOST_PATHS: u64 = 24;
/// So many inputs in a row that were tried before mean that there are no others.
const MOST_REPEATS: u32 = 100;

/// An input that meets a function's precondition, and how the function failed on it.
#[derive(Clone, Debug)]
pub struct Counterexample {
    /// Names and values, in the syntax of annotations.
    pub input: Vec<(String, String)>,
    pub failure: Diagnostic,
    /// False if the code behaved, and only an invariant, an assertion or a measure was wrong about it.
    pub is_misbehaviour: bool,
}

/// The same for the same arguments. A failure like `error`, the failed proof's, is preferred. The calling
/// thread needs a stack of 256 MB.
pub fn find_counterexample(
    unit: &Unit,
    id: FunctionId,
    error: Option<&Diagnostic>,
) -> Option<Counterexample> {
    let function = &unit.program.functions[id];
    let Definition::Body(body) = &function.definition else { return None };
    // Not every `argc` and `argv` can occur.
    if &*function.name == "main" && !body.parameters.is_empty() {
        return None;
    }
    let (logic, numbering, contract) =
        (Logic::new(unit), Numbering::new(unit).ok()?, contract_of(unit, id, body));
    let mut machine =
        Machine::new(&unit.program, Settings { steps: Some(MOST_STATEMENTS), ..Settings::default() }).ok()?;
    machine.memory_mut().limit_growth(MOST_BYTES);
    let callable = unit
        .program
        .functions
        .iter()
        .filter(|(_, it)| it.address_taken && matches!(it.definition, Definition::Body(_)));
    let functions = callable
        .map(|(id, it)| {
            (CType::Function(it.signature.clone().into()), numbering.pointer(&machine.function(id)))
        })
        .collect();
    let search =
        Search { logic: &logic, numbering: &numbering, id, function, contract: &contract, functions };
    search.run(&machine, &constants(unit, body, &contract), error)
}

/// The function's contract, or the empty one.
fn contract_of(unit: &Unit, id: FunctionId, body: &Body) -> Contract {
    unit.specs.contracts.get(&id).cloned().unwrap_or_else(|| {
        let parameter = |(id, local): (u32, _)| {
            let local: &Local = &body.locals[local];
            Var { id: VarId(id), name: local.name.clone(), sort: Sort::of(&local.ty, &unit.program.records) }
        };
        Contract {
            parameters: (unit.specs.var_limit + 1..)
                .zip(body.parameters.iter().copied())
                .map(parameter)
                .collect(),
            ..Contract::empty(unit.program.functions[id].span)
        }
    })
}

/// The integers that the function, its direct callees and its contract mention.
fn constants(unit: &Unit, body: &Body, contract: &Contract) -> Vec<i128> {
    let (mut constants, mut callees) = (BTreeSet::from([0]), BTreeSet::new());
    let mut read = |body: &Body, callees: &mut BTreeSet<FunctionId>| {
        walk_block(&body.block, &mut |node| match node {
            Node::Expr(Expr { kind: ExprKind::Int(value), .. }) => constants.extend([*value]),
            Node::Expr(Expr { kind: ExprKind::Unary(_, operand), .. }) => {
                constants.extend(if let ExprKind::Int(value) = operand.kind { Some(-value) } else { None })
            }
            Node::Expr(Expr { kind: ExprKind::Call(Callee::Direct(callee), _), .. }) => {
                callees.extend([*callee])
            }
            Node::Stmt(Stmt { kind: StmtKind::Switch { cases, .. }, .. }) => {
                constants.extend(cases.iter().map(|case| case.low))
            }
            _ => {}
        })
    };
    read(body, &mut callees);
    for callee in callees {
        if let Definition::Body(body) = &unit.program.functions[callee].definition {
            read(body, &mut BTreeSet::new());
        }
    }
    let assertions = contract.pre.iter().map(|clause| &clause.assertion).chain([&contract.post]);
    for term in assertions
        .flat_map(|assertion| all_conjuncts(assertion))
        .flat_map(|conjunct| terms_of(&conjunct.atom))
    {
        term.visit(&mut |term| constants.extend(term.as_int().and_then(|value| i128::try_from(value).ok())));
    }
    constants.into_iter().collect()
}

struct Search<'a> {
    logic: &'a Logic<'a>,
    numbering: &'a Numbering,
    id: FunctionId,
    function: &'a Function,
    contract: &'a Contract,
    functions: Vec<(CType, Value)>,
}

/// What is kept from one input to the next.
#[derive(Default)]
struct History {
    plans: Plans,
    tried: FxHashSet<(Vec<i128>, bool)>,
    repeats: u32,
}

struct Finding {
    counterexample: Counterexample,
    tape: Vec<i128>,
    all_paths: bool,
}

impl Finding {
    /// Higher is better.
    fn rank(&self, error: Option<&Diagnostic>) -> u8 {
        let Counterexample { failure, is_misbehaviour, .. } = &self.counterexample;
        // A failed annotation may stand for any misbehaviour after it.
        let is_alike = error.is_none_or(|error| {
            failure.code == error.code
                || failure.span == error.span
                || matches!(error.code, Code::Invariant | Code::Assertion | Code::Termination | Code::Limit)
        });
        u8::from(*is_misbehaviour) * (1 + u8::from(is_alike))
    }
}

impl<'a> Search<'a> {
    fn run(
        &self,
        machine: &Machine<'a>,
        constants: &[i128],
        error: Option<&Diagnostic>,
    ) -> Option<Counterexample> {
        let (mut history, mut best, mut budget) = (History::default(), None::<Finding>, SEARCH_STEPS);
        for round in 0.. {
            if self.logic.spent() >= budget || history.repeats >= MOST_REPEATS {
                break;
            }
            let tape = Tape::random(round, history.repeats, constants);
            let Some(found) = self.attempt(machine, &mut history, tape, round % 4 == 0) else {
                continue;
            };
            let rank = found.rank(error);
            if best.as_ref().is_none_or(|best| best.rank(error) < rank) {
                best = Some(found);
                // With an answer in hand, a better one is worth less.
                budget = budget
                    .min(self.logic.spent() + [SEARCH_STEPS / 2, SEARCH_STEPS / 8, 0][usize::from(rank)]);
            }
        }
        Some(self.shrink(machine, &mut history, best?).counterexample)
    }

    fn shrink(&self, machine: &Machine<'a>, history: &mut History, mut best: Finding) -> Finding {
        let kind =
            |found: &Finding| (found.counterexample.failure.code, found.counterexample.is_misbehaviour);
        let budget = self.logic.spent() + SHRINK_STEPS;
        let (mut at, mut unchanged) = (0, 0);
        history.tried.clear();
        while unchanged < best.tape.len() && self.logic.spent() < budget {
            at %= best.tape.len();
            let scripts = simplifications(&best.tape, at);
            let simpler = scripts.iter().take_while(|_| self.logic.spent() < budget).find_map(|script| {
                let found = self.attempt(machine, history, Tape::playing(script), best.all_paths)?;
                (kind(&found) == kind(&best) && complexity(&found.tape) < complexity(&best.tape))
                    .then_some(found)
            });
            match simpler {
                Some(found) => (best, unchanged) = (found, 0),
                None => (at, unchanged) = (at + 1, unchanged + 1),
            }
        }
        best
    }

    /// Generates an input, and runs the function on it if it meets the precondition.
    fn attempt(
        &self,
        machine: &Machine<'a>,
        history: &mut History,
        mut tape: Tape,
        all_paths: bool,
    ) -> Option<Finding> {
        let Search { logic, numbering, contract, .. } = *self;
        logic.allow(STEPS_PER_INPUT / 4);
        logic.spend(STEPS_PER_START);
        let mut generator = Generator {
            logic,
            numbering,
            functions: &self.functions,
            plans: &mut history.plans,
            tape: &mut tape,
            blueprint: Blueprint::default(),
            enclosing: Vec::new(),
            may_alias: false,
        };
        let types = &self.function.signature.parameters;
        let (scope, blueprint) = (generator.precondition(contract, types)?, generator.blueprint);
        if !history.tried.insert((tape.drawn.clone(), all_paths)) {
            history.repeats += 1;
            return None;
        }
        history.repeats = 0;

        logic.allow(STEPS_PER_INPUT);
        let (mut machine, span) = (machine.snapshot(), self.function.span);
        blueprint.build(logic, numbering, machine.memory_mut(), span)?;
        let memory = machine.memory();
        let argument = |(var, ty)| input::argument(logic, numbering, memory, scope.env.get(var)?, ty, span);
        let arguments = contract.parameters.iter().zip(types).map(argument).collect::<Option<Vec<_>>>()?;
        let nothing = Ledger::default();
        let start = Match { scope: scope.without_doubt(), claims: Claims::against(Ledger::everything()) };
        let mut matcher = Matcher::new(logic, Heap { logic, numbering, memory, span }, &nothing);
        let start = matcher
            .clauses(start, moded(&contract.pre, Mode::Take))
            .into_iter()
            .find(|found| !found.is_doubtful())?;

        let names = input::pointer_names(numbering, &contract.parameters, &start.scope.env);
        let replay = Replay {
            function: self.id,
            start: Some(start.clone()),
            names: names.clone(),
            flexible: matcher.flexible,
        };
        let (mut failure, is_misbehaviour) = self.replay(&machine, &replay, &arguments, all_paths)?;
        // The input's blocks were allocated nowhere.
        failure.labels.retain(|(labelled, _)| *labelled != span);
        let printer = Printer { unit: logic.unit, numbering, names: &names };
        let input = input::describe(&printer, contract, &start.scope.env, &blueprint);
        Some(Finding {
            counterexample: Counterexample { input, failure, is_misbehaviour },
            tape: tape.drawn,
            all_paths,
        })
    }

    /// The failure, and whether it is a misbehaviour.
    fn replay(
        &self,
        machine: &Machine<'a>,
        replay: &Replay,
        arguments: &[interp::Value],
        all_paths: bool,
    ) -> Option<(Diagnostic, bool)> {
        let mut is_misbehaviour = false;
        let outcome = machine.explore(all_paths.then_some(MOST_PATHS), |path| {
            let monitor = Monitor::attach(path, self.logic, self.numbering, Some(replay.clone()));
            let ending = path.call(self.id, arguments.to_vec()).err().map(|ending| *ending);
            let is_in_budget = self.logic.spend(STEPS_PER_START + STEPS_PER_STATEMENT * path.steps());
            let mut monitor = monitor.borrow_mut();
            match (ending, monitor.false_annotation.take()) {
                (Some(fault @ Ending::Fault(_)), _) if monitor.is_on_trial() => {
                    is_misbehaviour = true;
                    fault
                }
                (_, Some(problem)) => Ending::Fault(problem),
                _ if is_in_budget => Ending::Exited(0),
                _ => Ending::Refused(Vec::new()),
            }
        });
        if let Ending::Fault(failure) = outcome.ending { Some((failure, is_misbehaviour)) } else { None }
    }
}
