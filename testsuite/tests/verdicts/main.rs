//! Runs `sepal verify` on each C file of the suite, and holds it to what the file says of itself.
//! `docs/testing.md` describes the markers.

mod expectations;
mod report;

use std::path::Path;
use std::process::{Command, ExitCode, Output};
use std::{env, fs};

use datatest_stable::Result;
use expectations::Expectations;

/// Makes this binary act as `sepal`. A process for each file keeps a crash to one test, and Cargo would
/// not rebuild another package's binary for us.
const ACT_AS_SEPAL: &str = "SEPAL_TEST_CHILD";
const BLESS: &str = "SEPAL_BLESS";

fn main() -> ExitCode {
    if env::var_os(ACT_AS_SEPAL).is_some() { sepal::run_command_line() } else { harness::run() }
}

mod harness {
    datatest_stable::harness! {
        { test = super::check, root = ".", pattern = r"^(acceptance|cases|more|ui)/.*\.c$" },
    }

    pub fn run() -> std::process::ExitCode {
        main()
    }
}

fn check(path: &Path) -> Result<()> {
    let path = path.strip_prefix(".").unwrap_or(path);
    let expectations = Expectations::read(path)?;
    let verify = |extra: &[&str]| -> Result<Output> {
        let mut command = Command::new(env::current_exe()?);
        command.env(ACT_AS_SEPAL, "1").args(["verify", "--no-cache"]).args(extra).args(&expectations.flags);
        // The search changes no verdict, and has tests of its own.
        command.arg("--no-counterexamples");
        Ok(command.arg(path).args(&expectations.libraries).output()?)
    };
    let human = || -> Result<String> { Ok(String::from_utf8(verify(&[])?.stderr)?) };

    let output = verify(&["--format", "json", "--stats"])?;
    let (Some(status), Ok(report)) = (output.status.code(), serde_json::from_slice(&output.stdout)) else {
        return fail(&format!("no report ({})\n{}", output.status, String::from_utf8_lossy(&output.stderr)));
    };
    let mut faults = expectations.faults(&report, status);
    if path.starts_with("cases") || path.starts_with("more") {
        faults.extend(expectations::shortcuts(path, &report)?);
    }
    if !faults.is_empty() {
        return fail(&format!("{}\n{}", human()?, faults.join("\n")));
    }

    let snapshot = path.with_extension("stderr");
    let Ok(expected) = fs::read_to_string(&snapshot) else { return Ok(()) };
    let actual = human()?;
    if env::var_os(BLESS).is_some_and(|value| value == "1") {
        fs::write(&snapshot, actual)?;
    } else if actual != expected {
        let name = snapshot.display();
        return fail(&format!(
            "expected:\n{expected}\nfound:\n{actual}\n{name} differs; {BLESS}=1 rewrites it"
        ));
    }
    Ok(())
}

/// The harness shows an error with `Debug`, which would put a message of many lines on one.
fn fail(message: &str) -> Result<()> {
    struct Lines(String);
    impl std::fmt::Debug for Lines {
        fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            out.write_str(&self.0)
        }
    }
    impl std::fmt::Display for Lines {
        fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            out.write_str(&self.0)
        }
    }
    impl std::error::Error for Lines {}
    Err(Box::new(Lines(message.to_owned())))
}
