//! `sepal verify`.

use super::arguments::{Format, Verify};
use super::console::Console;
use crate::render::{human, json, sarif};
use crate::report::{Exit, Instalment};
use crate::verify::verify_in_instalments;
use crate::{Error, Options, cache};

pub fn verify(arguments: Verify, console: &mut Console) -> Result<Exit, Error> {
    let Verify { stats, trace, format, .. } = arguments;
    let mut options = Options {
        functions: arguments.functions,
        jobs: arguments.jobs,
        deny_assumptions: arguments.deny_assumptions,
        skip_counterexamples: arguments.no_counterexamples,
        shard: arguments.shard.unwrap_or_default(),
        cache: cache::default_folder().filter(|_| !arguments.no_cache),
        ..arguments.project.into()
    };
    options.reasoner.trace = trace;
    let progress = console.progress_bar();
    let report = verify_in_instalments(&arguments.paths, &options, &progress, &mut |instalment| {
        if format == Format::Human {
            progress.suspend(|| show(&instalment, stats, console));
        }
    });
    progress.finish_and_clear();
    let report = report?;

    if arguments.timings {
        console.err(|out| report.timings.write(out));
    }
    match format {
        Format::Json => console.json(&json::report(&report, json::Extras { stats, trace })),
        Format::Sarif => console.json(&sarif::log(&report)),
        Format::Human => console.out(|out| human::conclusion(out, &report)),
    }
    Ok(report.exit())
}

fn show(Instalment { diagnostics, files, finished }: &Instalment, stats: bool, console: &mut Console) {
    console.out(|out| files.iter().try_for_each(|items| human::traces(out, items)));
    console.diagnostics(diagnostics);
    if let Some(report) = finished {
        console.offer_explanation(&report.diagnostics);
        if stats {
            console.out(|out| human::stats(out, &report.stats));
        }
    }
    console.out(|out| files.iter().try_for_each(|items| human::file(out, items)));
}
