//! Runs whole processes, and takes their time and memory.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use sepal_testsuite::Result;
use tempfile::TempDir;

/// A process is stopped after this many seconds.
const LONGEST_RUN: u32 = 120;
/// A measurement is not repeated after this long.
const ENOUGH: Duration = Duration::from_secs(60);

pub struct Bench {
    scratch: TempDir,
    sepal: Option<PathBuf>,
    runs: usize,
}

/// The status that a command must exit with, and how to prepare it for each run.
pub type Job<'a> = (i32, &'a dyn Fn() -> Result<Command>);

pub struct Sample {
    pub time: Duration,
    /// The time divided by the unit's, which makes figures from different machines comparable.
    pub units: f64,
    /// The peak resident size of the process, or of its largest child.
    pub megabytes: f64,
    pub stdout: String,
    pub stderr: String,
}

impl Bench {
    pub fn new(sepal: Option<PathBuf>, runs: usize) -> Result<Self> {
        Ok(Bench { scratch: tempfile::tempdir()?, sepal, runs })
    }

    /// Times the unit once.
    fn unit(&self) -> Result<Duration> {
        let mut gcc = Command::new("gcc");
        gcc.args(["-O2", "-c", "acceptance/core/list.c", "-o"]).arg(self.path("list.o"));
        Ok(self.run(gcc, 0)?.time)
    }

    /// A place for a scratch file.
    pub fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// `sepal verify`, with its cache in the scratch folder `cache`.
    pub fn verify(&self, options: &[&str], path: impl AsRef<OsStr>) -> Result<Command> {
        let mut command =
            self.sepal.as_ref().map_or_else(sepal_testsuite::sepal, |it| Ok(Command::new(it)))?;
        command.env("SEPAL_CACHE_DIR", self.path("cache"));
        command.args(["verify", "--stats", "--timings"]).args(options).arg(path);
        Ok(command)
    }

    /// Each job's run of median time. The jobs and the unit take turns, so that a change of load falls on
    /// all alike.
    pub fn medians<const N: usize>(&self, jobs: [Job; N]) -> Result<[Sample; N]> {
        let (start, mut samples, mut units) = (Instant::now(), [(); N].map(|()| Vec::new()), Vec::new());
        for _ in (0..self.runs).take_while(|run| *run == 0 || start.elapsed() < ENOUGH) {
            units.push(self.unit()?);
            for ((status, prepare), samples) in jobs.iter().zip(&mut samples) {
                samples.push(self.run(prepare()?, *status)?);
            }
        }
        units.sort();
        Ok(samples.map(|mut samples| {
            samples.sort_by_key(|sample| sample.time);
            let median = samples.swap_remove(samples.len() / 2);
            Sample { units: median.time.div_duration_f64(units[units.len() / 2]), ..median }
        }))
    }

    /// The median time of some work in this process, and that time in units.
    pub fn median_of(&self, work: impl Fn() -> Result<Duration>) -> Result<(Duration, f64)> {
        let turns = (0..self.runs).map(|_| Ok((self.unit()?, work()?)));
        let (units, times): (Vec<_>, Vec<_>) = turns.collect::<Result<_>>()?;
        let [unit, time] = [units, times].map(|mut all| {
            all.sort();
            all[all.len() / 2]
        });
        Ok((time, time.div_duration_f64(unit)))
    }

    fn run(&self, mut command: Command, expected: i32) -> Result<Sample> {
        let (stdout, stderr) = (self.path("stdout"), self.path("stderr"));
        command.stdin(Stdio::null()).stdout(File::create(&stdout)?).stderr(File::create(&stderr)?);
        // SAFETY: `alarm` may be called between `fork` and `exec`.
        unsafe {
            command.pre_exec(|| {
                libc::alarm(LONGEST_RUN);
                Ok(())
            })
        };
        let start = Instant::now();
        let (status, kilobytes) = wait(command.spawn()?.id())?;
        let time = start.elapsed();
        let (stdout, stderr) = (fs::read_to_string(stdout)?, fs::read_to_string(stderr)?);
        if status.signal() == Some(libc::SIGALRM) {
            return Err(format!("stopped after {LONGEST_RUN} s").into());
        }
        if status.code() != Some(expected) {
            let last = command.get_args().last().map(Path::new).and_then(Path::file_name).unwrap_or_default();
            let error = stderr.lines().find(|line| line.starts_with("error")).unwrap_or("no error");
            return Err(format!("`{}` ended with {status} ({error})", last.display()).into());
        }
        Ok(Sample { time, units: f64::NAN, megabytes: kilobytes as f64 * 1024.0 / 1e6, stdout, stderr })
    }
}

/// The status and peak memory of a child. `std` gives only the first.
fn wait(child: u32) -> io::Result<(ExitStatus, i64)> {
    // SAFETY: `rusage` is plain integers, and both pointers are to locals.
    let (result, status, usage) = unsafe {
        let (mut status, mut usage) = (0, std::mem::zeroed::<libc::rusage>());
        (libc::wait4(child.cast_signed(), &mut status, 0, &mut usage), status, usage)
    };
    if result < 0 {
        Err(io::Error::last_os_error())
    } else {
        Ok((ExitStatus::from_raw(status), usage.ru_maxrss))
    }
}

/// What `--stats` and `--timings` say of a run of Sepal. Times are in milliseconds.
impl Sample {
    pub fn queries(&self) -> Result<u64> {
        let count = self.stdout.lines().find_map(|line| line.strip_prefix("solver queries: "));
        Ok(count.ok_or("Sepal printed no count of queries")?.parse()?)
    }

    pub fn phase(&self, name: &str) -> Result<f64> {
        let mut phases = self
            .stderr
            .lines()
            .filter_map(|line| line.strip_prefix("phases: "))
            .flat_map(|it| it.split(", "));
        let time = phases.find_map(|phase| phase.strip_prefix(name)?.strip_suffix("ms"));
        Ok(time.ok_or_else(|| format!("Sepal printed no time for the phase `{name}`"))?.trim().parse()?)
    }

    /// The solver's time on each item that was proved, and not reused.
    pub fn solver_times(&self) -> impl Iterator<Item = f64> {
        self.stderr.lines().filter_map(|line| {
            let mut numbers = line.split_whitespace().map(|word| word.parse().ok());
            numbers.next()??;
            numbers.next()?
        })
    }
}
