//! From annotated C to IR and specifications.
//!
//! Internal to Sepal: nothing here is a stable interface.

mod annot;
mod attribute;
mod cpp;
mod error;
mod limits;
mod literal;
mod lower;
mod overlays;
mod syntax;

use std::hash::Hasher;
use std::path::{Path, PathBuf};

use sepal_memmodel::diagnostic::Diagnostic;
use sepal_specs::{Unit, library};

pub use cpp::Build;
use cpp::{Diagnosis, Gcc, Preprocessor, Probe, TokenCheck};
use lower::{Claims, Lowerer};
pub use overlays::{Overlays, identity};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub include_dirs: Vec<PathBuf>,
    /// Each is `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
    /// Headers to read before the file.
    pub includes: Vec<PathBuf>,
    /// As in gcc's `-std=`; by default, the build's or else gcc's own.
    pub standard: Option<String>,
    /// The options above come after the build's.
    pub build: Build,
    /// These are read instead of the files on disk.
    pub overlays: Overlays,
}

#[derive(Debug)]
pub struct Loaded {
    pub unit: Unit,
    /// Problems outside function bodies and contracts; those are in `Definition::Refused` and
    /// `Specs::broken_contracts`. After an error here, only `unit.sources` may be relied on.
    pub diagnostics: Vec<Diagnostic>,
}

/// The question to gcc whether it reads a unit as Sepal did. No proof of the unit counts until it is answered.
pub struct CompilerCheck {
    tokens: TokenCheck,
    claims: Claims,
}

impl CompilerCheck {
    /// Feeds `state` with all that the answer depends on.
    pub fn hash_inputs(&self, state: &mut impl Hasher) {
        self.tokens.hash_inputs(state);
        state.write(self.claims.text());
    }

    /// Runs gcc. Empty if it agrees.
    pub fn objections(&self) -> Vec<Diagnostic> {
        // Both runs of gcc go on at once. What it says of the claims matters only if the tokens agree.
        let diagnosis = self.tokens.gcc.diagnose(self.claims.text());
        let tokens = self.tokens.run();
        match tokens.and(diagnosis.and_then(Diagnosis::finish)) {
            Ok(log) => log.map(|log| self.claims.objections(&log)).unwrap_or_default(),
            Err(objection) => vec![objection],
        }
    }
}

/// Reads one translation unit. The calling thread needs a stack of 256 MB.
pub fn load(path: &Path, options: &Options) -> Loaded {
    load_with_check(path, options).0
}

/// As [`load`]. The check is absent only if there is an error among the diagnostics.
pub fn load_with_check(path: &Path, options: &Options) -> (Loaded, Option<CompilerCheck>) {
    let mut lowerer = Lowerer::default();
    let tokens = read(path, options, &mut lowerer).map_err(|error| lowerer.diagnostics.push(error));
    let check = tokens.ok().map(|tokens| CompilerCheck { tokens, claims: lowerer.take_claims() });
    (lowerer.finish(), check)
}

fn read(path: &Path, options: &Options, lowerer: &mut Lowerer) -> error::Result<TokenCheck> {
    let gcc = Gcc::new(path, options);
    // gcc answers while the built-in files are read.
    let probe = Probe::start(&gcc)?;
    let builtins = Preprocessor::new(&mut lowerer.sources, &mut lowerer.diagnostics)
        .builtin(&[("<prelude>", library::PRELUDE), ("<libc>", library::LIBC)])
        .and_then(|stream| lowerer.builtins(stream));
    let toolchain = probe.finish()?;
    builtins?;
    let preprocessor = Preprocessor::new(&mut lowerer.sources, &mut lowerer.diagnostics);
    let (stream, check) = preprocessor.translation_unit(path, options, &gcc, toolchain)?;
    lowerer.stream(stream).map(|()| check)
}
