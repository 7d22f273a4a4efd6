//! From annotated C to IR and specifications.
//!
//! Internal to Sepal: nothing here is a stable interface.

mod annot;

use std::path::{Path, PathBuf};

use sepal_memmodel::diagnostic::Diagnostic;
use sepal_specs::Unit;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub include_dirs: Vec<PathBuf>,
    /// Each is `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
}

#[derive(Debug)]
pub struct Loaded {
    pub unit: Unit,
    /// Problems outside function bodies and contracts; those are in `Definition::Refused` and
    /// `Specs::broken_contracts`. After an error here, only `unit.sources` may be relied on.
    pub diagnostics: Vec<Diagnostic>,
}

/// Reads one translation unit. The calling thread needs a stack of 256 MB.
pub fn load(_path: &Path, _options: &Options) -> Loaded {
    todo!()
}
