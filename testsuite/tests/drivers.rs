//! Each case study, built by gcc with its driver, runs clean under ASan and UBSan.

use std::path::Path;
use std::process::Command;

fn run(driver: &Path) -> datatest_stable::Result<()> {
    let folder = tempfile::tempdir()?;
    let program = folder.path().join("driver");
    let flags =
        ["-std=c11", "-Wall", "-Werror", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"];
    for command in
        [Command::new("gcc").args(flags).arg(driver).arg("-o").arg(&program), &mut Command::new(&program)]
    {
        let output = command.output()?;
        assert!(
            output.status.success(),
            "{command:?}: {}\n{}",
            output.status,
            String::from_utf8_lossy(&output.stderr)
        );
    }
    Ok(())
}

/// Runs from the case's side, so that a case with no driver fails.
fn run_driver_of(case: &Path) -> datatest_stable::Result<()> {
    run(&Path::new("drivers").join(case.file_name().ok_or("a case is a file")?))
}

datatest_stable::harness! {
    { test = run_driver_of, root = "cases", pattern = r"\.c$" },
}
