//! The grammar of the command line.

use std::ffi::{OsStr, OsString};
use std::num::{NonZeroU32, NonZeroUsize};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint};
use sepal_memmodel::interp::RunOptions;

use crate::shard::Shard;
use crate::{Options, explain};

/// A verifier for C data-structure libraries
#[derive(Parser)]
#[command(name = "sepal", bin_name = "sepal", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// When to use colour; `auto` follows the terminal and NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 100)]
    pub color: ColorChoice,
}

#[derive(Subcommand)]
pub enum Command {
    /// Prove that C files have no undefined behaviour or leaks, and meet their contracts
    #[command(after_help = "Exit status: 0 verified; 1 something failed; 2 bad usage, bad input or an \
                            unsupported construct; 3 an internal error.")]
    Verify(Verify),
    /// Run each function and lemma on generated inputs, with its contract checked
    #[command(
        after_help = "Exit status: 0 nothing failed; 1 something failed; 2 bad usage or bad input; 3 an \
                            internal error."
    )]
    Test(Test),
    /// Interpret `main`, and stop at undefined behaviour
    #[command(
        after_help = "Exit status: the program's own; 134 after a fault or `abort`; 2 if it can't be run."
    )]
    Run(Run),
    /// Show what is owned and known before a line
    #[command(
        after_help = "Exit status: 0 the line is reached, or is unreachable; 1 the proof fails before \
                            it; 2 bad usage, bad input or a line that is not checked; 3 an internal error."
    )]
    State(State),
    /// Show the algebraic properties of each type
    Props(Props),
    /// Explain an error code, with a wrong and a right example
    Explain {
        /// A code, as in `error[leak]`; without one, all are listed
        #[arg(value_parser = PossibleValuesParser::new(explain::codes()), hide_possible_values = true)]
        code: Option<String>,
    },
    /// Serve an editor over the Language Server Protocol, on standard input and output
    Lsp(Lsp),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Verify {
    /// C files, headers, and folders of .c files; with -p and no PATH, the files of the database
    #[arg(required_unless_present = "database", value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub project: Project,
    /// Use N threads [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Check only the function, lemma or type with this name; may be repeated
    #[arg(long = "function", value_name = "NAME")]
    pub functions: Vec<String>,
    /// Check only part I of N; the parts together are the whole run
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// The form of the report
    #[arg(long, default_value = "human")]
    pub format: Format,
    /// Count rule applications and solver queries
    #[arg(long)]
    pub stats: bool,
    /// Show each item's derivation, by rule name
    #[arg(long)]
    pub trace: bool,
    /// Print each item's time, and whether its proof was cached, on standard error
    #[arg(long)]
    pub timings: bool,
    /// Fail if anything is assumed
    #[arg(long)]
    pub deny_assumptions: bool,
    /// After a failed proof, don't search for a failing input
    #[arg(long)]
    pub no_counterexamples: bool,
    /// Prove everything, and neither read nor write the proof cache (which SEPAL_CACHE_DIR moves)
    #[arg(long)]
    pub no_cache: bool,
}

#[derive(Args)]
pub struct Test {
    /// C files, headers, and folders of .c files; with -p and no PATH, the files of the database
    #[arg(required_unless_present = "database", value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub sources: Sources,
    /// Use N threads [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Test only the function or lemma with this name; may be repeated
    #[arg(long = "function", value_name = "NAME")]
    pub functions: Vec<String>,
    /// The most inputs to run each on
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = clap::value_parser!(u64).range(1..))]
    pub inputs: u64,
    /// Another seed gives other inputs
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// The form of the report
    #[arg(long, default_value = "human")]
    pub format: TableFormat,
}

#[derive(Args)]
pub struct Run {
    /// The C files of one program, or folders of them; with -p and no PATH, the files of the database
    #[arg(required_unless_present = "database", value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub sources: Sources,
    /// Explore every choice that C leaves open, such as whether an allocation fails
    #[arg(long)]
    pub all_paths: bool,
    /// Check contracts, loop invariants and assertions as the program runs
    #[arg(long)]
    pub check_contracts: bool,
    /// The most paths to explore
    #[arg(long, value_name = "N", requires = "all_paths", default_value_t = RunOptions::DEFAULT_MAX_PATHS)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    pub max_paths: u64,
    /// Give up on a path after N steps
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Report a read of a union member other than the last written, as `verify` does
    #[arg(long)]
    pub strict_unions: bool,
    /// Arguments for the program
    #[arg(last = true, value_name = "ARGUMENT")]
    pub arguments: Vec<String>,
}

#[derive(Args)]
pub struct Props {
    /// A C file or header
    pub file: PathBuf,
    #[command(flatten)]
    pub preprocessor: Preprocessor,
    /// The form of the table
    #[arg(long, default_value = "human")]
    pub format: TableFormat,
    #[command(flatten)]
    pub solver: Solver,
}

#[derive(Args)]
pub struct State {
    /// A line of a function or lemma
    #[arg(value_name = "FILE:LINE", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = OsStringValueParser::new().try_map(line))]
    pub line: Line,
    #[command(flatten)]
    pub project: Project,
    /// The form of the state; `dot` is a picture of the heap, for Graphviz
    #[arg(long, default_value = "human")]
    pub format: StateFormat,
}

#[derive(Args)]
pub struct Lsp {
    #[command(flatten)]
    pub project: Project,
    /// Has no effect; some editors pass it
    #[arg(long)]
    stdio: bool,
}

/// How the files of a project are read and proved.
#[derive(Args)]
pub struct Project {
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    solver: Solver,
}

impl From<Project> for Options {
    fn from(Project { sources, solver }: Project) -> Self {
        Self { reasoner: solver.into(), ..sources.into() }
    }
}

/// How the files of a project are read.
#[derive(Args)]
pub struct Sources {
    /// Take each file's flags from a compile_commands.json, or the one in a folder
    #[arg(short = 'p', value_name = "DATABASE")]
    database: Option<PathBuf>,
    #[command(flatten)]
    preprocessor: Preprocessor,
}

impl From<Sources> for Options {
    fn from(Sources { database, preprocessor }: Sources) -> Self {
        let Preprocessor { include_dirs, defines, includes, standard } = preprocessor;
        Self { include_dirs, defines, includes, standard, database, ..Self::default() }
    }
}

#[derive(Clone)]
pub struct Line {
    pub file: PathBuf,
    pub number: NonZeroUsize,
}

fn line(text: OsString) -> Result<Line, &'static str> {
    let mut parts = text.as_bytes().rsplitn(2, |byte| *byte == b':');
    let number = parts.next().and_then(|digits| std::str::from_utf8(digits).ok()?.parse().ok());
    let file = parts.next().filter(|file| !file.is_empty()).map(|file| OsStr::from_bytes(file).into());
    let line = file.zip(number).map(|(file, number)| Line { file, number });
    line.ok_or("expected a file, a colon and a line number from 1, as in `list.c:12`")
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum StateFormat {
    Human,
    Json,
    Dot,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Human,
    Json,
    Sarif,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum TableFormat {
    Human,
    Json,
}

#[derive(Args)]
pub struct Preprocessor {
    /// Search DIR for headers
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub include_dirs: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    pub defines: Vec<String>,
    /// Read a header before each file, such as one that holds its contracts
    #[arg(long = "include", value_name = "FILE")]
    pub includes: Vec<PathBuf>,
    /// The C standard, as in gcc's -std=STD [default: gcc's own]
    #[arg(long = "std", value_name = "STD")]
    pub standard: Option<String>,
}

impl From<Preprocessor> for sepal_frontend::Options {
    fn from(Preprocessor { include_dirs, defines, includes, standard }: Preprocessor) -> Self {
        Self { include_dirs, defines, includes, standard, ..Self::default() }
    }
}

#[derive(Args)]
pub struct Solver {
    /// Z3's budget for one obligation, in units that don't depend on the machine
    #[arg(long, value_name = "N", value_parser = positive, default_value = defaults().rlimit.to_string())]
    rlimit: NonZeroU32,
    /// The work that one item may take, in millions of steps that don't depend on the machine
    #[arg(long, value_name = "N", value_parser = positive, default_value = defaults().budget.to_string())]
    budget: NonZeroU32,
    /// A time limit for one obligation, as a backstop to --rlimit
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    #[arg(default_value = defaults().timeout.as_secs_f64().to_string())]
    timeout: Duration,
    /// Z3's random seed
    #[arg(long, value_name = "N", default_value_t = defaults().seed)]
    seed: u32,
}

impl From<Solver> for sepal_explain::Options {
    fn from(Solver { rlimit, budget, timeout, seed }: Solver) -> Self {
        Self { rlimit: rlimit.get(), budget: budget.get(), timeout, seed, ..defaults() }
    }
}

fn defaults() -> sepal_explain::Options {
    sepal_explain::Options::default()
}

fn positive(text: &str) -> Result<NonZeroU32, String> {
    text.parse().map_err(|_| format!("expected a whole number from 1 to {}", u32::MAX))
}

/// Flags of gcc's that are given by habit, and what to write instead.
const GCC_FLAGS: [(&str, &str); 5] = [
    ("-std=", "write `--std STD`"),
    ("-include", "write `--include FILE`"),
    ("-isystem", "write `-I DIR`, or give the build's own flags with `-p DATABASE`"),
    ("-iquote", "write `-I DIR`, or give the build's own flags with `-p DATABASE`"),
    ("-f", "give the build's own flags with `-p DATABASE`"),
];

/// Replaces clap's advice, which reads such a flag as several short ones.
pub fn explain_gcc_flag(error: clap::Error, words: &[OsString]) -> clap::Error {
    let Some(ContextValue::String(unknown)) = error.get(ContextKind::InvalidArg) else { return error };
    let mut words = words.iter().filter_map(|word| word.to_str()).filter(|word| word.starts_with(unknown));
    let found =
        words.find_map(|word| Some((word, GCC_FLAGS.iter().find(|(flag, _)| word.starts_with(flag))?.1)));
    match found.filter(|_| error.kind() == ErrorKind::UnknownArgument) {
        Some((word, advice)) => clap::Error::raw(
            error.kind(),
            format!("`{}` is a flag of gcc's: {advice}\n", word.escape_debug()),
        ),
        None => error,
    }
}

/// Z3 counts milliseconds in 32 bits, and takes 0 for no limit.
fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse() {
        Ok(seconds @ 0.001..=1e6) => Ok(Duration::from_secs_f64(seconds)),
        _ => Err("expected a number of seconds from 0.001 to 1000000"),
    }
}
