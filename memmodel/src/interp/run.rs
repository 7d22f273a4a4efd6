//! Runs a whole program.

use std::io::Write;

use crate::diagnostic::{Code, Diagnostic};
use crate::ir::Program;

#[derive(Clone, Debug)]
pub struct RunOptions {
    /// `argv`, starting with the program's name.
    pub arguments: Vec<String>,
    /// Explore every choice, not just the first of each.
    pub all_paths: bool,
    /// The most paths that `all_paths` runs.
    pub max_paths: u64,
    /// The most steps on one path.
    pub max_steps: Option<u64>,
}

impl RunOptions {
    pub const DEFAULT_MAX_PATHS: u64 = 10_000;
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            arguments: vec!["a.out".into()],
            all_paths: false,
            max_paths: Self::DEFAULT_MAX_PATHS,
            max_steps: None,
        }
    }
}

/// Where the program's `stdout` and `stderr` go.
pub struct Streams<'a> {
    pub stdout: &'a mut dyn Write,
    pub stderr: &'a mut dyn Write,
}

/// How a path ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// `main` returned, or the program called `exit`.
    Exited(u8),
    /// The program called `abort`, which is defined behaviour. A shell shows it as status 134.
    Aborted,
    /// Undefined behaviour, a failed `assert` or a leak.
    Fault(Diagnostic),
    /// No verdict: something is not modelled, or a limit was reached.
    Refused(Vec<Diagnostic>),
}

#[derive(Clone, Debug)]
pub struct RunOutcome {
    /// Of the first path that faults or is refused, or else of the default path.
    pub ending: Ending,
    /// How many paths were run.
    pub paths: u64,
    /// Whether `max_paths` left paths unexplored.
    pub bound_hit: bool,
}

/// Interprets `main`. The calling thread needs a stack of 256 MB.
pub fn run_main(_program: &Program, _options: &RunOptions, _streams: Streams) -> RunOutcome {
    let refusal = Diagnostic::error(Code::Unsupported, None, "running programs is not supported");
    RunOutcome { ending: Ending::Refused(vec![refusal]), paths: 0, bound_hit: false }
}
