//! Finds out whether a function is wrong by running it. Nothing here asks the verifier.

use std::io;

use sepal_memmodel::interp::{Ending, Machine, Settings, Value};
use sepal_memmodel::ir::FunctionId;
use sepal_replay::{Effort, Harness, Target};
use sepal_specs::Unit;

use crate::case::{Case, Input};

const MONITORED_INPUTS: u64 = 100;

fn function(unit: &Unit, name: &str) -> io::Result<FunctionId> {
    let found = unit.program.functions.iter().find(|(_, function)| &*function.name == name);
    found.map(|(id, _)| id).ok_or_else(|| io::Error::other(format!("`{name}` is missing")))
}

/// What the drivers returned, and the first thing that went wrong on any path.
#[derive(Default)]
pub struct Runs {
    pub seen: Vec<(Input, i128)>,
    pub fault: Option<String>,
}

/// Runs the case's driver on each of its inputs.
pub fn run(unit: &Unit, case: &Case, most_paths: Option<u64>) -> io::Result<Runs> {
    let refused = |ending: &Ending| io::Error::other(format!("seed {} can't be run: {ending:?}", case.seed));
    let driver = function(unit, &format!("driver_{}", case.seed))?;
    let settings = Settings { steps: Some(100_000), strict_unions: true, ..Settings::default() };
    let (start, mut runs) =
        (Machine::new(&unit.program, settings).map_err(|ending| refused(&ending))?, Runs::default());
    for input in &case.inputs {
        let outcome = start.explore(most_paths, |machine| {
            let result =
                machine.call(driver, input.iter().map(|value| Value::Int((*value).into())).collect());
            if let Ok(Value::Int(value)) = result {
                runs.seen.push((*input, value));
                if !machine.memory().heap_blocks().is_empty() {
                    runs.fault = Some(format!("a leak on {input:?}"));
                }
            }
            result.map_or_else(|ending| *ending, |_| Ending::Exited(0))
        });
        match outcome.ending {
            Ending::Fault(fault) => {
                let text = fault.span.map_or("", |span| unit.sources.snippet(span));
                runs.fault = Some(format!("{} at `{text}` on {input:?}", fault.message));
            }
            ending @ Ending::Refused(_) => return Err(refused(&ending)),
            _ => {}
        }
        if runs.fault.is_some() {
            break;
        }
    }
    Ok(runs)
}

/// Tests the functions and lemmas of this seed on inputs that are built from their preconditions, with their
/// annotations checked on the heap. Returns what went wrong, and whether the subject ran at all.
pub fn monitor(harness: &Harness, seed: u64) -> (Option<String>, bool) {
    let (Unit { program, specs, .. }, suffix) = (harness.unit(), format!("_{seed}"));
    let functions = program.functions.iter().rev().map(|(id, it)| (Target::Function(id), &it.name));
    let lemmas = specs.lemmas.iter().map(|(id, it)| (Target::Lemma(id), &it.name));
    let mut has_run = false;
    for (target, name) in functions.chain(lemmas).filter(|(_, name)| name.ends_with(&suffix)) {
        let tested = harness.test(target, Effort { inputs: MONITORED_INPUTS, seed });
        has_run |= name.starts_with("subject") && tested.inputs > 0;
        if let Some(found) = tested.failure.or(tested.callee_failures.into_values().next()) {
            let input: Vec<_> = found.input.iter().map(|(name, value)| format!("{name} = {value}")).collect();
            return (Some(format!("{}, in `{name}` with {}", found.failure.message, input.join(", "))), true);
        }
    }
    (None, has_run)
}
