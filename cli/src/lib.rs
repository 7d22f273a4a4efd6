//! Sepal proves annotated C free of undefined behaviour and leaks, and true to its contracts.
//!
//! This library has one entry point, [`verify`], which does what `sepal verify --no-cache` does.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("next.c");
//! std::fs::write(&path, "int next(int n) { return n + 1; }")?;
//!
//! let report = sepal::verify(&[path], &sepal::Options::default())?;
//! assert!(!report.is_success());
//! assert_eq!(report.items[0].status, sepal::Status::Failed);
//! assert_eq!(report.diagnostics[0].code, "overflow");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A package that links this library calls `sepal_z3_setup::link()` from its build script, so that its
//! binaries find Z3.

#![warn(missing_docs)]

mod cache;
mod collect;
mod command;
mod confirm;
mod database;
mod explain;
mod inputs;
mod link;
mod loaded;
mod lsp;
mod options;
mod render;
mod report;
mod shard;
mod state;
mod timings;
mod verify;
mod workers;

#[doc(hidden)]
pub use command::run_command_line;
pub use options::Options;
pub use report::{Assumption, Counterexample, Diagnostic, Item, Kind, Location, Report, Severity, Status};
pub use verify::{Error, verify};
