//! Compares the verifier with the interpreter on random functions with contracts: none that verifies may
//! fault, leak or break its contract when it runs.
//!
//! An odd seed gives a function over C's own data, with a driver that checks it in C. An even seed gives one
//! over user types, which the contract monitor checks.
//!
//! `cargo run --release --example generated -- --count 10000`

mod calls;
mod case;
mod dice;
mod judge;
mod operands;
mod oracle;
mod parts;
mod statements;
mod typed;

use std::io::{self, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;

use case::Case;
use clap::Parser;
use judge::Ruling;
use rayon::iter::{IntoParallelIterator, ParallelIterator};
use sepal_replay::Harness;
use sepal_specs::Unit;
use sepal_testsuite::pool;
use tempfile::NamedTempFile;

const HELPERS: &str = include_str!("helpers.h");
/// Functions in one translation unit.
const BATCH: usize = 25;
const MOST_PATHS: u64 = 200;

/// Compares the verifier with the interpreter on random functions with contracts.
#[derive(Parser)]
struct Options {
    /// The first function's seed
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// How many seeds to try
    #[arg(long, default_value_t = 1000)]
    count: u64,
    /// How many batches to check at once; 0 is one per core
    #[arg(long, default_value_t = 0)]
    jobs: usize,
    /// Print each function, its driver and its verdict, as one C file
    #[arg(long)]
    show: bool,
    /// Take the verdicts from this `sepal` binary; the runs are still this build's
    #[arg(long, value_name = "BINARY")]
    sepal: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    /// Verified, and every run was right.
    Verified,
    /// Rejected, and some run went wrong.
    Refuted,
    /// Rejected, though no run went wrong: the inputs are few, and the invariants weak.
    Unproved,
    /// It uses something that is not modelled, or no input met its precondition.
    Unjudged,
    /// Verified, yet some run went wrong.
    Unsound,
}

/// How many functions got each verdict, in the order of `Verdict`: for the even seeds, then the odd.
type Counts = [[u64; 5]; 2];

fn write(sources: impl IntoIterator<Item = String>) -> io::Result<NamedTempFile> {
    let mut file = tempfile::Builder::new().suffix(".c").tempfile()?;
    file.write_all(HELPERS.as_bytes())?;
    sources.into_iter().try_for_each(|source| file.write_all(source.as_bytes()))?;
    Ok(file)
}

fn load(sources: impl IntoIterator<Item = String>) -> io::Result<Unit> {
    let loaded = sepal_frontend::load(write(sources)?.path(), &sepal_frontend::Options::default());
    match loaded.diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
        Some(error) => {
            let text = error.span.map_or("", |span| loaded.unit.sources.snippet(span));
            Err(io::Error::other(format!("{}, at `{text}`", error.message)))
        }
        None => Ok(loaded.unit),
    }
}

/// Each seed, its text, and its case if it has a driver.
fn generate(seeds: Range<u64>) -> io::Result<Vec<(u64, String, Option<Case>)>> {
    let mut cases: Vec<_> = seeds.clone().map(|seed| (seed % 2 == 1).then(|| Case::new(seed))).collect();
    let unclaimed = load(cases.iter().flatten().map(|case| case.source() + &case.driver()))?;
    for case in cases.iter_mut().flatten() {
        case.claim_from(&oracle::run(&unclaimed, case, None)?.seen);
    }
    let with_text = |(seed, case): (u64, Option<Case>)| {
        (seed, case.as_ref().map_or_else(|| typed::source(seed), Case::source), case)
    };
    Ok(seeds.zip(cases).map(with_text).collect())
}

fn compare(seeds: Range<u64>, options: &Options) -> io::Result<Vec<(u64, Verdict)>> {
    let batch = generate(seeds)?;
    let driver = |case: &Option<Case>| case.as_ref().map(Case::driver).unwrap_or_default();
    let harness = Harness::new(load(batch.iter().map(|(_, source, case)| source.clone() + &driver(case)))?);
    let file = write(batch.iter().map(|(_, source, _)| source.clone()))?;
    let rulings = judge::rulings(file.path(), options.sepal.as_deref())?;
    let seed_of = |name: &str| name.rsplit_once('_').and_then(|(_, seed)| seed.parse::<u64>().ok());
    // Every verdict rests on the helpers' contracts.
    if let Some((name, _)) =
        rulings.iter().find(|(name, ruling)| seed_of(name).is_none() && *ruling != Ruling::Proved)
    {
        return Err(io::Error::other(format!("the helper `{name}` is not verified")));
    }
    let judge = |(seed, source, case): &(u64, String, Option<Case>)| {
        let own = rulings.iter().filter(|(name, _)| seed_of(name) == Some(*seed));
        let ruling = own.map(|(_, ruling)| *ruling).max();
        let ruling = ruling.ok_or_else(|| io::Error::other(format!("seed {seed} got no verdict")))?;
        let (fault, has_run) = match case {
            Some(case) => (oracle::run(harness.unit(), case, Some(MOST_PATHS))?.fault, true),
            None => oracle::monitor(&harness, *seed),
        };
        let verdict = match (ruling, &fault) {
            (_, None) if !has_run => Verdict::Unjudged,
            (Ruling::Proved, None) => Verdict::Verified,
            (Ruling::Proved, Some(_)) => Verdict::Unsound,
            (Ruling::Failed, Some(_)) => Verdict::Refuted,
            (Ruling::Failed, None) => Verdict::Unproved,
            (Ruling::Refused, _) => Verdict::Unjudged,
        };
        if options.show || verdict == Verdict::Unsound {
            let reason = fault.as_deref().unwrap_or("no run went wrong");
            writeln!(io::stdout(), "// seed {seed}: {verdict:?}: {reason}\n{source}{}", driver(case))?;
        }
        Ok((*seed, verdict))
    };
    batch.iter().map(judge).collect()
}

fn compare_all(options: &Options) -> io::Result<Counts> {
    let end = options.seed.saturating_add(options.count);
    let batches: Vec<_> = (options.seed..end)
        .step_by(BATCH)
        .map(|first| first..end.min(first.saturating_add(BATCH as u64)))
        .collect();
    let located = |seeds: Range<u64>| {
        compare(seeds.clone(), options).map_err(|error| io::Error::other(format!("seeds {seeds:?}: {error}")))
    };
    let verdicts: io::Result<Vec<_>> =
        pool(options.jobs)?.install(|| batches.into_par_iter().map(located).collect());
    let mut counts = Counts::default();
    for (seed, verdict) in verdicts?.into_iter().flatten() {
        counts[(seed % 2) as usize][verdict as usize] += 1;
    }
    Ok(counts)
}

fn main() -> io::Result<ExitCode> {
    let options = Options::parse();
    if options.show {
        writeln!(io::stdout(), "{HELPERS}")?;
    }
    let counts = compare_all(&options)?;
    for (family, [verified, refuted, unproved, unjudged, unsound]) in
        ["user types", "C's data"].iter().zip(counts)
    {
        writeln!(
            io::stdout(),
            "// {family}: {verified} verified, {refuted} refuted, {unproved} unproved, {unjudged} unjudged, {unsound} unsound"
        )?;
    }
    let is_sound = counts.iter().all(|family| family[Verdict::Unsound as usize] == 0);
    Ok(if is_sound { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

#[test]
fn what_verifies_runs_right() -> io::Result<()> {
    for counts @ [verified, refuted, _, unjudged, unsound] in
        compare_all(&Options::parse_from(["generated", "--count", "50"]))?
    {
        assert!(unsound == 0 && unjudged <= 2 && verified >= 5 && refuted >= 4, "{counts:?}");
    }
    Ok(())
}
