//! `sepal run`.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::num::NonZeroUsize;

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::interp::{Ending, RunOptions, RunOutcome, Streams, run_main};
use sepal_memmodel::ir::{Caveat, CaveatKind};
use sepal_replay::{CheckedRun, run_checked};

use super::arguments::Run;
use super::console::Console;
use crate::confirm::program::link;
use crate::loaded::LoadedFile;
use crate::report::Exit;
use crate::workers::pool;
use crate::{Error, Options, inputs};

/// What a shell shows for a process that `abort` ended.
const ABORTED: u8 = 134;

pub fn run(arguments: Run, console: &mut Console) -> Result<u8, Error> {
    pool(Some(NonZeroUsize::MIN))?.install(|| Ok(interpret(arguments, console)))
}

fn interpret(arguments: Run, console: &mut Console) -> u8 {
    let Run { paths, sources, all_paths, check_contracts, max_paths, max_steps, strict_unions, arguments } =
        arguments;
    let (mut compilations, mut diagnostics) =
        Options::from(sources).compilations(&Vec::from_iter(paths.iter().map(|path| &**path)));
    // A program holds a file once, however many ways the database compiles it.
    let mut seen = BTreeSet::new();
    compilations.retain(|it| seen.insert(inputs::canonical(&it.file)));
    let files: Vec<_> = compilations.iter().map(|it| LoadedFile::load(&it.file, &it.options)).collect();
    let units: Vec<_> = files.iter().filter_map(|file| Some((file, file.unit()?))).collect();
    diagnostics.extend(files.iter().flat_map(LoadedFile::diagnostics));
    for (file, unit) in units.iter().filter(|_| check_contracts) {
        diagnostics.extend(unit.specs.broken_contracts.values().flatten().map(|error| file.resolve(error)));
    }
    let program = units.split_first().map(|(first, others)| link(*first, others));
    diagnostics.extend(program.iter().flat_map(|(.., conflicts)| conflicts.iter().cloned()));
    for (file, unit) in &units {
        let is_skipped = |it: &&Caveat| {
            matches!(it.kind, CaveatKind::Constructor | CaveatKind::Destructor | CaveatKind::Section)
        };
        for Caveat { name, span, .. } in unit.program.caveats.iter().filter(is_skipped) {
            let message = format!("`{name}` may act before or after `main`, but only `main` is run");
            diagnostics.push(file.resolve(&Diagnostic::warning(Code::Unsupported, *span, message)));
        }
    }
    console.diagnostics(&diagnostics);
    let exit = Exit::of(&diagnostics);
    let Some((unit, places, _)) = program.as_ref().filter(|_| exit == Exit::Success) else {
        return exit.max(Exit::BadInput) as u8;
    };

    let arguments = [files[0].path().display().to_string()].into_iter().chain(arguments).collect();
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
    console
        .diagnostics(&undecided.into_iter().map(|span| places.resolve(&warning(span))).collect::<Vec<_>>());

    let (status, problems) = match ending {
        Ending::Exited(status) => (Some(status), vec![]),
        Ending::Aborted => (Some(ABORTED), vec![]),
        Ending::Fault(fault) => (Some(ABORTED), vec![fault]),
        Ending::Refused(reasons) => (None, reasons),
    };
    let problems: Vec<_> = problems.iter().map(|problem| places.resolve(problem)).collect();
    console.diagnostics(&problems);
    if all_paths {
        let rest = if bound_hit { "; --max-paths left others unexplored" } else { "" };
        console.err(|out| writeln!(out, "explored {paths} path{}{rest}", if paths == 1 { "" } else { "s" }));
    }
    status.unwrap_or(Exit::of(&problems).max(Exit::BadInput) as u8)
}
