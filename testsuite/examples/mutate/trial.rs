//! What becomes of one mutant: Sepal's verdict, and if that is "verified", a run under the case's driver.

use std::num::NonZeroUsize;
use std::path::Path;
use std::process::{Command, Output};
use std::{fs, io};

use sepal::{Options, Report, Status};

use crate::mutants::Mutant;

const DRIVER_SECONDS: &str = "20";
/// A mutant that allocates without end must not take the machine's memory.
const SANITIZER_OPTIONS: &str = "allocator_may_return_null=1:max_allocation_size_mb=256";
/// What `timeout` exits with.
const TIMED_OUT: i32 = 124;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    /// It is not C, or not the C that Sepal reads.
    Invalid,
    /// Rejected, with an input on which the code misbehaves.
    Misbehaviour,
    /// Rejected, with an input on which an invariant, an assertion or a measure is false.
    FalseAnnotation,
    Unconfirmed,
    /// It verifies, and its driver can't tell it from the original.
    Survivor,
    /// It verifies, and its driver fails or doesn't end.
    Escaped,
}

/// A copy of the cases and their drivers.
pub struct Copy(tempfile::TempDir);

impl Copy {
    pub fn of(suite: &Path) -> io::Result<Copy> {
        let copy = tempfile::tempdir()?;
        for folder in ["cases", "drivers"] {
            fs::create_dir(copy.path().join(folder))?;
            for entry in fs::read_dir(suite.join(folder))? {
                let entry = entry?;
                fs::copy(entry.path(), copy.path().join(folder).join(entry.file_name()))?;
            }
        }
        Ok(Copy(copy))
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn verify(&self, case: &Path, functions: &[String]) -> io::Result<Report> {
        let mut options = Options::default();
        options.functions = functions.to_vec();
        options.jobs = Some(NonZeroUsize::MIN);
        // The cases that its driver includes: its own, and those that have its callees' bodies.
        let driver = fs::read_to_string(self.root().join("drivers").join(case))?;
        let included =
            driver.lines().filter_map(|line| line.strip_prefix("#include \"../")?.strip_suffix('"'));
        let paths: Vec<_> = included.map(|path| self.root().join(path)).collect();
        // On a thread of its own, since a rayon worker that waits takes up other work.
        let report = std::thread::scope(|scope| scope.spawn(|| sepal::verify(&paths, &options)).join());
        report.map_err(|_| io::Error::other("the verifier panicked"))?.map_err(io::Error::other)
    }

    /// Absent if gcc rejects it.
    pub fn drive(&self, case: &Path) -> io::Result<Option<Output>> {
        let binary = self.root().join("driver");
        let mut gcc = Command::new("gcc");
        gcc.args(["-w", "-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-o"]).arg(&binary);
        if !gcc.arg(self.root().join("drivers").join(case)).output()?.status.success() {
            return Ok(None);
        }
        Command::new("timeout")
            .env("ASAN_OPTIONS", SANITIZER_OPTIONS)
            .arg(DRIVER_SECONDS)
            .arg(binary)
            .output()
            .map(Some)
    }
}

/// The fate, and a line on it. `expected` is what the driver prints for the original.
pub fn try_mutant(suite: &Path, mutant: &Mutant, expected: &[u8]) -> io::Result<(Fate, String)> {
    let copy = Copy::of(suite)?;
    let path = copy.root().join("cases").join(&mutant.file);
    let mut text = fs::read_to_string(&path)?;
    text.replace_range(mutant.bytes.clone(), &mutant.new);
    fs::write(path, text)?;

    let report = copy.verify(&mutant.case, &mutant.functions)?;
    if let Some(bug) = report.diagnostics.iter().find(|it| it.code == "internal") {
        return Err(io::Error::other(format!("{mutant}: {}", bug.message)));
    }
    if report.is_success() {
        return Ok(match copy.drive(&mutant.case)? {
            None => (Fate::Invalid, "gcc rejects it".into()),
            Some(run) if run.status.success() && run.stdout == expected => (Fate::Survivor, String::new()),
            Some(run) if run.status.code() == Some(TIMED_OUT) => {
                (Fate::Escaped, "its driver doesn't end".into())
            }
            Some(run) => {
                let errors = String::from_utf8_lossy(&run.stderr);
                (
                    Fate::Escaped,
                    errors
                        .lines()
                        .find(|line| line.contains(' '))
                        .unwrap_or("it aborts, or its output differs")
                        .into(),
                )
            }
        });
    }
    let found = || report.diagnostics.iter().filter_map(|it| it.counterexample.as_ref());
    let has = |status| report.items.iter().any(|item| item.status == status);
    let fate = match found().map(|found| found.is_misbehaviour).max() {
        _ if has(Status::Unsupported) || !has(Status::Failed) => Fate::Invalid,
        Some(true) => Fate::Misbehaviour,
        Some(false) => Fate::FalseAnnotation,
        None => Fate::Unconfirmed,
    };
    Ok((fate, report.diagnostics.first().map_or(String::new(), |first| first.message.clone())))
}
