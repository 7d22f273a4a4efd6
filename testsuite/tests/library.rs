//! The container library in `library/` verifies as one project, and its client runs clean.

use std::process::Command;

#[test]
fn verifies_with_no_assumption() {
    let mut options = sepal::Options::default();
    options.deny_assumptions = true;
    let report = sepal::verify(&["library"], &options).unwrap();
    let errors: Vec<_> = report.diagnostics.iter().map(|it| (&it.item, &it.message)).collect();
    assert!(report.is_success() && errors.is_empty(), "{errors:#?}");
}

#[test]
fn the_client_runs_under_sanitizers() {
    let folder = tempfile::tempdir().unwrap();
    let build = format!("BUILD={}", folder.path().display());
    let output = Command::new("make").args(["-s", "-C", "library", "CC=gcc", &build]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(output.stdout, b"6 containers work\n");
}
