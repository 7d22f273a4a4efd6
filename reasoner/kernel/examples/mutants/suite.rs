//! Builds the copy's tests, and runs them one to a process.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, io};

const BUILD: &str = "test --no-run --message-format=json-render-diagnostics \
                     --package sepal-kernel --test model --package sepal-search --test lies";

pub struct Test {
    program: PathBuf,
    pub name: String,
    /// How long it takes with every site on.
    pub time: Duration,
    pub refused_at: BTreeSet<usize>,
}

/// Runs each test with every site on, to see which sites refuse in it. All must pass.
pub fn build_and_record(folder: &Path) -> io::Result<Vec<Test>> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(BUILD.split(' ')).current_dir(folder.join("workspace"));
    // In a shared target folder, Cargo would take the copy's packages for the real ones.
    let messages = output_of(cargo.env("CARGO_TARGET_DIR", folder.join("target")))?;
    let programs = messages.lines().filter_map(|it| it.split_once(r#""executable":""#)?.1.split('"').next());
    let (mut tests, log) = (Vec::new(), folder.join("refusals.log"));
    for program in programs {
        let list = output_of(Command::new(program).arg("--list"))?;
        for name in list.lines().filter_map(|line| line.strip_suffix(": test")) {
            fs::write(&log, "")?;
            let start = Instant::now();
            output_of(Command::new(program).args(["--exact", name]).env("SEPAL_SITE_LOG", &log))?;
            let refused_at = fs::read_to_string(&log)?.lines().flat_map(str::parse).collect();
            tests.push(Test {
                program: program.into(),
                name: name.into(),
                time: start.elapsed(),
                refused_at,
            });
        }
    }
    Ok(tests)
}

impl Test {
    /// A test that no longer ends doesn't pass.
    pub fn passes_without(&self, site: usize) -> io::Result<bool> {
        let deadline = Instant::now() + 10 * self.time + Duration::from_secs(30);
        let mut command = Command::new(&self.program);
        command.args(["--exact", &self.name]).env("SEPAL_SITE_OFF", site.to_string());
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        loop {
            match child.try_wait()? {
                Some(status) => return Ok(status.success()),
                None if Instant::now() > deadline => child.kill()?,
                None => std::thread::sleep(Duration::from_millis(5)),
            }
        }
    }
}

fn output_of(command: &mut Command) -> io::Result<String> {
    let output = command.env_remove("SEPAL_SITE_OFF").stderr(Stdio::inherit()).output()?;
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    if output.status.success() { Ok(text) } else { Err(io::Error::other(format!("{command:?} failed"))) }
}
