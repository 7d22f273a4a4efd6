//! Turns off each side condition of the kernel in turn, and checks that some test then fails.
//!
//! `cargo run --package sepal-kernel --example mutants`
//!
//! Arguments pick the sites whose file or source line contains one of them. The kernel has no hook for this: a copy of
//! the workspace is patched, so that one build serves all mutants.

mod copy;
mod sites;
mod suite;

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Instant;

use sites::Site;
use suite::Test;

/// A site that no test misses.
struct Survivor<'s> {
    site: &'s Site,
    /// How many tests get a refusal from it.
    refused: usize,
}

fn main() -> io::Result<ExitCode> {
    let (start, filters) = (Instant::now(), Vec::from_iter(std::env::args().skip(1)));
    let (folder, sites) = copy::patched_workspace()?;
    let mut tests = suite::build_and_record(&folder)?;
    tests.sort_by_key(|test| test.time);
    let is_picked = |site: &Site| {
        filters.is_empty() || filters.iter().any(|it| site.file.contains(it) || site.source.contains(it))
    };
    let picked: Vec<_> = sites.iter().enumerate().filter(|(_, site)| is_picked(site)).collect();
    let (mut survivors, mut kills) = (Vec::new(), String::new());
    for &(number, site) in &picked {
        // A mutant differs from the kernel only where its site refuses.
        let refused: Vec<_> = tests.iter().filter(|test| test.refused_at.contains(&number)).collect();
        match first_failure(&refused, number)? {
            Some(test) => kills += &format!("{number}\t{}:{}\t{}\n", site.file, site.line, test.name),
            None => survivors.push(Survivor { site, refused: refused.len() }),
        }
    }
    let kills_file = folder.join("kills.tsv");
    std::fs::write(&kills_file, kills)?;
    report([picked.len(), tests.len()], &survivors)?;
    let seconds = start.elapsed().as_secs();
    writeln!(io::stderr(), "Took {seconds} s. `{}` has the test that kills each.", kills_file.display())?;
    Ok(ExitCode::from(u8::from(!survivors.is_empty() || picked.is_empty())))
}

fn first_failure<'t>(tests: &[&'t Test], site: usize) -> io::Result<Option<&'t Test>> {
    for test in tests {
        if !test.passes_without(site)? {
            return Ok(Some(test));
        }
    }
    Ok(None)
}

fn report([sites, tests]: [usize; 2], survivors: &[Survivor]) -> io::Result<()> {
    let (mut out, alive) = (io::stdout().lock(), survivors.len());
    writeln!(out, "| sites | killed | survivors | tests |\n| --- | --- | --- | --- |")?;
    writeln!(out, "| {sites} | {} | {alive} | {tests} |", sites - alive)?;
    if alive > 0 {
        writeln!(out, "\n| survivor | check | tests that it refuses | source |\n| --- | --- | --- | --- |")?;
    }
    for Survivor { site: Site { file, line, check, source }, refused } in survivors {
        writeln!(out, "| `{file}:{line}` | `{check}` | {refused} | `{}` |", source.replace('|', "\\|"))?;
    }
    Ok(())
}
