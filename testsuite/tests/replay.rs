//! Annotations in the interpreter, with no prover involved.
//!
//! | folder of `replay/` | comment | meaning |
//! | --- | --- | --- |
//! | `checked/` | `//~ code: text` | given this line's number, `main` ends with that fault at that source text |
//! | | `//~ undecided` | the annotation that starts on this line can't be checked in full |
//! | `inputs/` | `//~ code: input` | the search finds that fault on this line, and shrinks it to that input |
//! | | `//~ false code: input` | the same, but only an annotation is false |
//!
//! Nothing else may be found: neither in a run with no argument, nor in a function with no comment.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::ExitCode;
use std::{fs, io};

use sepal_memmodel::interp::{Ending, RunOptions, Streams};
use sepal_replay::{Harness, Target, run_checked};
use sepal_specs::Unit;
use sepal_testsuite::{Result, line_of, load, on_big_stack, test_each_file};

/// A line's number, and what is said of it.
type Remarks = BTreeSet<(usize, String)>;

fn checked_runs(unit: &Unit, expected: &Remarks) -> Remarks {
    let mut found = Remarks::new();
    let faulty = expected.iter().filter(|(_, text)| text != "undecided").map(|(line, _)| *line);
    for line in faulty.chain([0]) {
        let options = RunOptions {
            arguments: vec!["a.out".into(), line.to_string()],
            all_paths: line == 0,
            ..RunOptions::default()
        };
        let run = run_checked(unit, &options, Streams { stdout: &mut io::sink(), stderr: &mut io::sink() });
        found.extend(
            run.undecided.iter().filter(|_| line == 0).map(|span| (line_of(unit, *span), "undecided".into())),
        );
        found.extend(match run.outcome.ending {
            Ending::Exited(0) => None,
            Ending::Fault(fault) => Some((
                line,
                format!(
                    "{}: {}",
                    fault.code.name(),
                    fault.span.map_or("", |span| unit.sources.snippet(span))
                ),
            )),
            other => Some((line, format!("{other:?}"))),
        });
    }
    found
}

fn searches(unit: &Unit) -> Remarks {
    let harness = Harness::new(unit.clone());
    let search = |(id, _)| harness.find_counterexample(Target::Function(id), None);
    let found = unit.program.functions.iter().filter_map(search);
    let remark = |found: sepal_replay::Counterexample| {
        let input: Vec<_> = found.input.iter().map(|(name, value)| format!(" {name} = {value}")).collect();
        let kind = if found.is_misbehaviour { "" } else { "false " };
        let line = found.failure.span.map_or(0, |span| line_of(unit, span));
        (line, format!("{kind}{}:{}", found.failure.code.name(), input.join(",")))
    };
    found.map(remark).collect()
}

fn check(path: &Path) -> Result<()> {
    let source = fs::read_to_string(path)?;
    let remark = |(line, text): (usize, &str)| Some((line, text.split_once("//~ ")?.1.to_owned()));
    let expected: Remarks = (1..).zip(source.lines()).filter_map(remark).collect();
    let unit = load(path);
    assert_eq!(unit.specs.broken_contracts, [].into());
    let is_search = path.starts_with("replay/inputs");
    let found = on_big_stack(|| if is_search { searches(&unit) } else { checked_runs(&unit, &expected) });
    if found == expected {
        return Ok(());
    }
    Err(format!("missing: {:#?}\nunexpected: {:#?}", &expected - &found, &found - &expected).into())
}

fn main() -> ExitCode {
    test_each_file!(check, r"^replay/(checked|inputs)/.*\.c$")
}
