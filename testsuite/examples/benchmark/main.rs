//! Measures Sepal against its performance targets, and prints the figures as Markdown.
//!
//! `cargo run --release --example benchmark`

#![allow(clippy::print_stdout, clippy::print_stderr)]

mod cases;
mod measure;
mod peers;
mod plot;
mod scaling;
mod suite;
mod table;

use std::fs;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use measure::Bench;
use sepal_testsuite::{Result, acting_as_sepal};

/// As in the `sepal` command, which this program stands in for.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[derive(Parser)]
struct Arguments {
    /// The parts to run [default: all]
    parts: Vec<Part>,
    /// How many times to run each command
    #[arg(long, default_value = "15")]
    runs: NonZeroUsize,
    /// Measure this binary, and not the Sepal that is built into the benchmark. The plot doesn't use it
    #[arg(long, value_name = "PATH")]
    sepal: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    /// Each case study, cold
    Cases,
    /// All the case studies in one run: cold, warm, after an edit, and on one and two threads
    Suite,
    /// gcc's check of how each case study was read. It doesn't use --sepal
    Compiler,
    /// Each case study against a wrong twin
    Wrong,
    /// Frama-C WP and Sepal on the same two programs
    FramaC,
    /// Generated programs at two sizes
    Scaling,
    /// Rule applications against entailment size; rewrites docs/entailments.svg
    Plot,
}

fn main() -> ExitCode {
    acting_as_sepal(|| match run(Arguments::parse()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    })
}

/// Whether every part could be measured. A missed target is only marked.
fn run(Arguments { parts, runs, sepal }: Arguments) -> Result<bool> {
    if cfg!(debug_assertions) && sepal.is_none() {
        eprintln!("warning: this is a debug build; the targets are for `--release`");
    }
    let sepal = sepal.map(fs::canonicalize).transpose()?;
    std::env::set_current_dir(env!("CARGO_MANIFEST_DIR"))?;
    let bench = Bench::new(sepal, runs.get())?;
    println!("On {}. Each figure is the median of up to {runs} runs.", machine()?);

    let mut is_complete = true;
    for part in if parts.is_empty() { Part::value_variants() } else { &parts } {
        let (title, measure): (_, fn(&Bench) -> Result<()>) = match part {
            Part::Cases => ("Each case study, cold", cases::cold),
            Part::Suite => ("All the case studies", suite::whole),
            Part::Compiler => ("gcc's check, cold", cases::compiler_check),
            Part::Wrong => ("Wrong programs", cases::wrong),
            Part::FramaC => ("Frama-C WP", peers::frama_c),
            Part::Scaling => ("Ten times the size", scaling::families),
            Part::Plot => ("Rule applications", |_| plot::entailments()),
        };
        println!("\n### {title}\n");
        if let Err(error) = measure(&bench) {
            println!("This part could not be measured: {error}");
            is_complete = false;
        }
    }
    Ok(is_complete)
}

fn machine() -> Result<String> {
    let processors = fs::read_to_string("/proc/cpuinfo")?;
    let model = processors.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let model = model.map_or("an unknown processor", |(_, name)| name);
    Ok(format!("{} cores of {model}", std::thread::available_parallelism()?))
}
