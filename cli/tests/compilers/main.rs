//! `sepal` with another `gcc` on the PATH: a script that runs the installed one with more flags.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use serde_json::Value;
use tempfile::TempDir;

const HERE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/compilers");
const WORKSPACE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// A folder with the stand-in, in which `sepal` runs.
struct Machine(TempDir);

impl Machine {
    fn with_flags(flags: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let script = folder.path().join("gcc");
        fs::write(&script, format!("#!/bin/sh\nPATH=${{PATH#*:}} exec gcc {flags} \"$@\"\n")).unwrap();
        fs::set_permissions(script, fs::Permissions::from_mode(0o755)).unwrap();
        Self(folder)
    }

    /// Like gcc 15 with glibc 2.43.
    fn with_c23() -> Self {
        Self::with_flags(&format!("-std=gnu2x -isystem '{HERE}/c23'"))
    }

    /// The exit status and the report.
    fn verify(&self, path: impl AsRef<Path>) -> (i32, Value) {
        let search = format!("{}:{}", self.0.path().display(), env::var("PATH").unwrap());
        let mut sepal = Command::new(env!("CARGO_BIN_EXE_sepal"));
        sepal.args(["verify", "--no-cache", "--no-counterexamples", "--format", "json"]).arg(path.as_ref());
        let output = sepal.current_dir(self.0.path()).env("PATH", search).output().unwrap();
        (output.status.code().unwrap(), serde_json::from_slice(&output.stdout).unwrap())
    }

    #[track_caller]
    fn verifies(&self, path: impl AsRef<Path>) {
        let (status, report) = self.verify(path);
        assert_eq!(status, 0, "{:#}", report["diagnostics"]);
    }
}

fn verified_items(report: &Value) -> Vec<&str> {
    let items = report["items"].as_array().unwrap().iter();
    items.filter(|item| item["status"] == "verified").map(|item| item["name"].as_str().unwrap()).collect()
}

#[test]
fn nothing_is_verified_if_gcc_lays_a_struct_out_differently() {
    let source = "struct pair { char c; int i; };\n//@ ensures result == sizeof(struct pair) && result == 8;\n\
                  int size(void) { return 8; }\n";
    let (plain, packing) = (Machine::with_flags(""), Machine::with_flags("-fpack-struct"));
    let path = plain.0.path().join("a.c");
    fs::write(&path, source).unwrap();
    plain.verifies(&path);
    let (status, report) = packing.verify(&path);
    assert!(status != 0 && verified_items(&report).is_empty(), "{report:#}");
    let refusal = &report["diagnostics"][0];
    assert_eq!((&refusal["code"], &refusal["line"]), (&"unsupported".into(), &1.into()));
    assert!(
        refusal["message"].as_str().unwrap().contains("has the size 8 and the alignment 4, but gcc differs")
    );
}

#[test]
fn c23_has_the_generic_forms_of_the_library() {
    let (status, report) = Machine::with_c23().verify(format!("{HERE}/search.c"));
    let expected = vec!["has_slash", "extension", "contains", "has_zero", "is_positive"];
    assert_eq!((status, verified_items(&report)), (1, expected), "{:#}", report["diagnostics"]);
}

#[test]
fn the_case_studies_verify_in_c23() {
    Machine::with_c23().verifies(format!("{WORKSPACE}/testsuite/cases"));
}

/// Follows the page's `c` and `diff` blocks, as `docs/testing.md` describes them.
#[test]
fn the_tutorial_verifies_in_c23() {
    let (machine, mut verified) = (Machine::with_c23(), 0);
    let page = fs::read_to_string(format!("{WORKSPACE}/docs/tutorial.md")).unwrap();
    for block in page.split("\n```").skip(1).step_by(2) {
        let (fence, text) = block.split_once('\n').unwrap();
        let [language @ ("c" | "diff"), file, ref marks @ ..] = fence.split(' ').collect::<Vec<_>>()[..]
        else {
            continue;
        };
        let path = machine.0.path().join(file);
        let before = fs::read_to_string(&path).unwrap_or_default();
        let side = |other: char| -> String {
            let lines = text.lines().filter(|line| !line.starts_with(other));
            lines.map(|line| format!("{}\n", line.get(1..).unwrap_or(""))).collect()
        };
        let after = match language {
            "diff" => before.replace(&side('+'), &side('-')),
            _ if marks.contains(&"continued") => format!("{before}\n{text}\n"),
            _ => format!("{text}\n"),
        };
        fs::write(&path, after).unwrap();
        if !marks.contains(&"fails") && !marks.contains(&"refused") {
            machine.verifies(file);
            verified += 1;
        }
    }
    assert!(verified >= 5, "only {verified} examples were found");
}
