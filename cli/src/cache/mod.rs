//! The proof cache: an item whose dependencies are unchanged is not proved again.
//!
//! Nothing here can fail. What can't be read is proved, and what can't be written is forgotten.

mod entry;
mod identity;
mod store;

use std::env;
use std::hash::Hasher;
use std::path::{Path, PathBuf};

use sepal_explain::{Options, Outcome};
use sepal_frontend::CompilerCheck;
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_specs::Dependencies;
use sha2::{Digest as _, Sha256};

use self::store::Store;

/// Names the folder, in place of the user's own.
const FOLDER_VARIABLE: &str = "SEPAL_CACHE_DIR";

type Key = [u8; 32];

/// Where the command line keeps its cache. Absent if the user has no home.
pub fn default_folder() -> Option<PathBuf> {
    let path_in = |variable| env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from);
    let absolute = |variable| path_in(variable).filter(|path| path.is_absolute());
    path_in(FOLDER_VARIABLE).or_else(|| {
        let caches = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")))?;
        Some(caches.join("sepal"))
    })
}

pub struct Cache {
    store: Store,
    /// What all the keys of a run share: the build, Z3 and the options.
    setting: Sha256,
    /// The units that gcc has agreed with. An entry is empty: its key says it all.
    agreements: Store,
    build: Sha256,
}

impl Cache {
    /// Absent if a derivation is wanted, which is not stored, or if this build can't be told from others.
    pub fn open(folder: &Path, options: &Options) -> Option<Cache> {
        Some(Cache::of_build(identity::of_this_build().filter(|_| !options.trace)?, folder, options))
    }

    fn of_build(build: &[u8], folder: &Path, options: &Options) -> Cache {
        // The derived `Debug` can't leave an option out.
        let setting = format!("{:?}", (build, sepal_explain::z3_version(), options));
        Cache {
            store: Store::new(folder),
            setting: Sha256::new_with_prefix(setting),
            agreements: Store::of_agreements(folder),
            build: Sha256::new_with_prefix(build),
        }
    }

    pub fn recall(&self, item: &Dependencies) -> Option<Outcome> {
        entry::decode(&self.store.read(&self.key(item))?, item)
    }

    /// Keeps the outcome if it is a success.
    pub fn remember(&self, item: &Dependencies, outcome: &Outcome) {
        if let Some(bytes) = entry::encode(outcome, item) {
            let _ = self.store.write(&self.key(item), &bytes);
        }
    }

    /// Runs the check, unless gcc has agreed with the same unit before.
    pub fn objections(&self, check: &CompilerCheck) -> Vec<Diagnostic> {
        let mut digest = Digesting(self.build.clone());
        check.hash_inputs(&mut digest);
        let key = digest.0.finalize().into();
        if self.agreements.read(&key).is_some() {
            return Vec::new();
        }
        let objections = check.objections();
        if objections.is_empty() {
            let _ = self.agreements.write(&key, b"");
        }
        objections
    }

    fn key(&self, item: &Dependencies) -> Key {
        self.setting.clone().chain_update(item.digest).finalize().into()
    }
}

/// Lets `Hash` feed a digest.
struct Digesting(Sha256);

impl Hasher for Digesting {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.clone().finalize().iter().take(8).fold(0, |sum, &byte| sum << 8 | u64::from(byte))
    }
}

#[cfg(test)]
mod tests;
