//! Runs `sepal verify` on each C file of the suite, and holds it to what the file says of itself.
//! `docs/testing.md` describes the markers.

mod expectations;
mod messages;
mod report;

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode, Output};

use expectations::Expectations;
use sepal_testsuite::{
    BLESS, Result, acting_as_sepal, is_blessing, link_sepal_into, sepal, succeed, test_each_file,
};

fn main() -> ExitCode {
    acting_as_sepal(|| {
        test_each_file!(check, r"^((acceptance|cases|more|ui)/.*\.c|faults/\w+/\w+(\.c|/run\.sh))$")
    })
}

/// A case of several files or runs is a script, which gets the command as its argument.
fn run_script(path: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;
    link_sepal_into(folder.path())?;
    // A script may resolve the link, which would lose the name that makes this program the command.
    let command = folder.path().join("command");
    let text = folder.path().join("text");
    fs::write(&text, format!("#!/bin/sh\nexec '{}/sepal' \"$@\"\n", folder.path().display()))?;
    // A file that this process had open for writing may still be open in a child that another thread is starting.
    succeed(Command::new("install").arg(&text).arg(&command))?;
    let output = Command::new("sh").arg(path).arg(command).env("SEPAL_CACHE_DIR", "/dev/null").output()?;
    let said = [output.stdout, output.stderr].concat();
    if output.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&said).into()) }
}

fn check(path: &Path) -> Result<()> {
    if path.ends_with("run.sh") {
        return run_script(path);
    }
    let expectations = Expectations::read(path)?;
    // A process for each file keeps a crash to one test.
    let verify = |extra: &[&str]| -> Result<Output> {
        let mut command = sepal()?;
        command.args(["verify", "--no-cache"]).args(extra).args(&expectations.flags);
        // The search changes no verdict, and has tests of its own. A mistake is shown as its user sees it.
        command.args((!path.starts_with("ui/mistakes")).then_some("--no-counterexamples"));
        Ok(command.arg(path).args(&expectations.libraries).output()?)
    };
    let human = || -> Result<String> { Ok(String::from_utf8(verify(&[])?.stderr)?) };

    let output = verify(&["--format", "json", "--stats"])?;
    let (Some(status), Ok(report)) = (output.status.code(), serde_json::from_slice(&output.stdout)) else {
        let errors = String::from_utf8_lossy(&output.stderr);
        return Err(format!("no report ({})\n{errors}", output.status).into());
    };
    let mut faults = expectations.faults(&report, status);
    faults.extend(messages::generated_names(path, &report)?);
    if path.starts_with("ui/mistakes") && !path.to_string_lossy().ends_with(".fixed.c") {
        faults.extend(messages::check_mistake(path).err().map(|fault| fault.to_string()));
    }
    if path.starts_with("cases") || path.starts_with("more") {
        faults.extend(expectations::shortcuts(path, &report)?);
    }
    if !faults.is_empty() {
        return Err(format!("{}\n{}", human()?, faults.join("\n")).into());
    }

    let snapshot = path.with_extension("stderr");
    let Ok(expected) = fs::read_to_string(&snapshot) else { return Ok(()) };
    let actual = human()?;
    if is_blessing() {
        fs::write(&snapshot, actual)?;
    } else if actual != expected {
        let name = snapshot.display();
        let advice = format!("{name} differs; {BLESS}=1 rewrites it");
        return Err(format!("expected:\n{expected}\nfound:\n{actual}\n{advice}").into());
    }
    Ok(())
}
