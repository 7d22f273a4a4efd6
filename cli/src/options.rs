//! What a run is told, and the translation units that follow from it.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use sepal_explain as reasoner;

use crate::database::{self, Compilation};
use crate::loaded::LoadedFile;
use crate::shard::Shard;
use crate::{Diagnostic, inputs};

/// How to [`verify`](crate::verify()). Start from [`Options::default`], and set the fields you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Folders to search for headers, as with `-I`.
    pub include_dirs: Vec<PathBuf>,
    /// Macros, each `NAME` or `NAME=VALUE`, as with `-D`.
    pub defines: Vec<String>,
    /// Headers to read before each file, as with `--include`.
    pub includes: Vec<PathBuf>,
    /// The C standard, such as `c11`, as with `--std`. By default, the database's or else gcc's own.
    pub standard: Option<String>,
    /// A `compile_commands.json`, or its folder, as with `-p`.
    pub database: Option<PathBuf>,
    /// If not empty, only the items with these names are checked.
    pub functions: Vec<String>,
    /// The number of threads; by default, one for each core.
    pub jobs: Option<NonZeroUsize>,
    /// Whether each assumption is an error.
    pub deny_assumptions: bool,
    /// Whether a failed proof is reported as it is, with no search for a failing input.
    pub skip_counterexamples: bool,
    pub(crate) shard: Shard,
    /// The proof cache's folder, if it is used.
    pub(crate) cache: Option<PathBuf>,
    pub(crate) reasoner: reasoner::Options,
    pub(crate) overlays: sepal_frontend::Overlays,
}

impl Options {
    /// How to read a file that the database doesn't list.
    fn frontend(&self) -> sepal_frontend::Options {
        let Options { include_dirs, defines, includes, standard, overlays, .. } = self.clone();
        sepal_frontend::Options {
            include_dirs,
            defines,
            includes,
            standard,
            overlays,
            build: Default::default(),
        }
    }

    /// Reads one file, in the first way that the database compiles it. Needs the stack of a worker thread.
    pub(crate) fn load(&self, path: &Path) -> Result<LoadedFile, Box<Diagnostic>> {
        let given = self.frontend();
        let listed = self.database.as_ref().map(|it| database::compilations(it, &[path.into()], &given));
        let first = listed.transpose()?.into_iter().flatten().next().transpose()?;
        Ok(LoadedFile::load(path, &first.map_or(given, |compilation| compilation.options)))
    }

    /// The units to read, and what stood in the way of finding them.
    pub(crate) fn compilations(&self, paths: &[&Path]) -> (Vec<Compilation>, Vec<Diagnostic>) {
        let (options, database) = (self.frontend(), self.database.as_ref());
        let (files, mut errors) = inputs::expand(paths);
        let found = match database.filter(|_| paths.is_empty() || !files.is_empty()) {
            Some(database) => {
                database::compilations(database, &files, &options).unwrap_or_else(|error| vec![Err(error)])
            }
            None => {
                files.into_iter().map(|file| Ok(Compilation { file, options: options.clone() })).collect()
            }
        };
        let compilations =
            found.into_iter().filter_map(|it| it.map_err(|error| errors.push(*error)).ok()).collect();
        (compilations, errors)
    }
}
