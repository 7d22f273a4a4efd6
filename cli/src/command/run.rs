//! `sepal run`.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::num::NonZeroUsize;

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::interp::{Ending, RunOptions, RunOutcome, Streams, run_main};
use sepal_replay::{CheckedRun, run_checked};

use super::arguments::Run;
use super::console::Console;
use crate::Error;
use crate::loaded::LoadedFile;
use crate::report::Exit;
use crate::workers::pool;

/// What a shell shows for a process that `abort` ended.
const ABORTED: u8 = 134;

pub fn run(arguments: Run, console: &mut Console) -> Result<u8, Error> {
    pool(Some(NonZeroUsize::MIN))?.install(|| Ok(interpret(arguments, console)))
}

fn interpret(arguments: Run, console: &mut Console) -> u8 {
    let Run {
        file: path,
        preprocessor,
        all_paths,
        check_contracts,
        max_paths,
        max_steps,
        strict_unions,
        arguments,
    } = arguments;
    let file = LoadedFile::load(&path, &preprocessor.into());
    let mut diagnostics = file.diagnostics();
    let unit = file.unit();
    let broken = unit.iter().flat_map(|unit| unit.specs.broken_contracts.values().flatten());
    let broken: Vec<_> = broken.filter(|_| check_contracts).map(|error| file.resolve(error)).collect();
    let unit = unit.filter(|_| broken.is_empty());
    diagnostics.extend(broken);
    console.diagnostics(&diagnostics);
    let Some(unit) = unit else { return Exit::of(&diagnostics).max(Exit::BadInput) as u8 };

    let arguments = [path.display().to_string()].into_iter().chain(arguments).collect();
    let options = RunOptions { arguments, all_paths, max_paths, max_steps, strict_unions };
    let streams = Streams { stdout: &mut io::stdout(), stderr: &mut io::stderr() };
    let CheckedRun { outcome: RunOutcome { ending, paths, bound_hit }, undecided } = match check_contracts {
        true => run_checked(unit, &options, streams),
        false => {
            CheckedRun { outcome: run_main(&unit.program, &options, streams), undecided: BTreeSet::new() }
        }
    };
    // The program's unfinished line comes before any report.
    console.out(|_| Ok(()));
    let warning =
        |span| Diagnostic::warning(Code::Limit, span, "this annotation could not be checked in full");
    console.diagnostics(&undecided.into_iter().map(|span| file.resolve(&warning(span))).collect::<Vec<_>>());

    let (status, problems) = match ending {
        Ending::Exited(status) => (Some(status), vec![]),
        Ending::Aborted => (Some(ABORTED), vec![]),
        Ending::Fault(fault) => (Some(ABORTED), vec![fault]),
        Ending::Refused(reasons) => (None, reasons),
    };
    let problems: Vec<_> = problems.iter().map(|problem| file.resolve(problem)).collect();
    console.diagnostics(&problems);
    if all_paths {
        let rest = if bound_hit { "; --max-paths left others unexplored" } else { "" };
        console.err(|out| writeln!(out, "explored {paths} path{}{rest}", if paths == 1 { "" } else { "s" }));
    }
    status.unwrap_or(Exit::of(&problems).max(Exit::BadInput) as u8)
}
