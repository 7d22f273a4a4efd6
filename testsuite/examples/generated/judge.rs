//! The verifier's verdicts on a file: this build's, or those of another binary.

use std::io;
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::Command;

use sepal::Status;
use serde::Deserialize;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ruling {
    Proved,
    Failed,
    /// Something in it is not modelled.
    Refused,
}

/// Each item's name and ruling.
pub fn rulings(file: &Path, binary: Option<&Path>) -> io::Result<Vec<(String, Ruling)>> {
    match binary {
        Some(binary) => of_binary(file, binary),
        None => of_library(file),
    }
}

fn of_library(file: &Path) -> io::Result<Vec<(String, Ruling)>> {
    let mut options = sepal::Options::default();
    (options.jobs, options.skip_counterexamples) = (NonZeroUsize::new(1), true);
    let report = sepal::verify(&[file], &options).map_err(io::Error::other)?;
    refuse_bugs(report.diagnostics.iter().map(|it| (it.code, &it.message[..])))?;
    let ruling = |status| match status {
        Status::Verified | Status::Inlined => Ruling::Proved,
        Status::Failed => Ruling::Failed,
        _ => Ruling::Refused,
    };
    Ok(report.items.into_iter().map(|item| (item.name, ruling(item.status))).collect())
}

fn of_binary(file: &Path, binary: &Path) -> io::Result<Vec<(String, Ruling)>> {
    #[derive(Deserialize)]
    struct Report {
        items: Vec<Item>,
        diagnostics: Vec<Diagnostic>,
    }
    #[derive(Deserialize)]
    struct Item {
        name: String,
        status: String,
    }
    #[derive(Deserialize)]
    struct Diagnostic {
        code: String,
        message: String,
    }
    let unusable = |error: &dyn std::fmt::Display| io::Error::other(format!("{}: {error}", binary.display()));
    let arguments = ["verify", "--no-cache", "--no-counterexamples", "-j", "1", "--format", "json"];
    let output = Command::new(binary).args(arguments).arg(file).output().map_err(|error| unusable(&error))?;
    let report: Report = serde_json::from_slice(&output.stdout).map_err(|error| unusable(&error))?;
    refuse_bugs(report.diagnostics.iter().map(|it| (&it.code[..], &it.message[..])))?;
    let ruling = |status: &str| match status {
        "verified" | "inlined" => Ruling::Proved,
        "failed" => Ruling::Failed,
        _ => Ruling::Refused,
    };
    Ok(report.items.iter().map(|item| (item.name.clone(), ruling(&item.status))).collect())
}

/// A crash of the verifier would pass for a failed proof.
fn refuse_bugs<'a>(mut diagnostics: impl Iterator<Item = (&'a str, &'a str)>) -> io::Result<()> {
    let bug = diagnostics.find(|(code, _)| *code == "internal");
    bug.map_or(Ok(()), |(_, message)| Err(io::Error::other(format!("the verifier crashed: {message}"))))
}
