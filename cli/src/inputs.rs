//! From the paths that the user names to translation units.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use sepal_memmodel::diagnostic::Code;
use walkdir::WalkDir;

use crate::Diagnostic;

/// The files to read, each once, and the folders that could not be listed.
pub fn expand(paths: &[&Path]) -> (Vec<PathBuf>, Vec<Diagnostic>) {
    let (mut files, mut errors) = (Vec::new(), Vec::new());
    for &path in paths {
        if !path.is_dir() {
            files.push(path.to_owned());
            continue;
        }
        let found_before = files.len() + errors.len();
        let walk = WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter();
        for entry in walk.filter_entry(|entry| entry.depth() == 0 || !is_hidden(entry.path())) {
            match entry {
                Ok(entry) if is_c(entry.path()) && !entry.file_type().is_dir() => {
                    files.push(entry.into_path())
                }
                Ok(_) => {}
                Err(error) if hides_nothing(&error) => {}
                Err(error) => {
                    let path = error.path().unwrap_or(path);
                    let reason = error.io_error().map(ToString::to_string).unwrap_or_default();
                    errors.push(Diagnostic::of_path(
                        Code::Input,
                        path,
                        format!("can't read `{}`: {reason}", path.display()),
                    ));
                }
            }
        }
        if files.len() + errors.len() == found_before {
            errors.push(Diagnostic::of_path(
                Code::Input,
                path,
                format!("`{}` holds no .c file", path.display()),
            ));
        }
    }
    let mut seen = HashSet::new();
    files.retain(|file| seen.insert(place(file)));
    (files, errors)
}

pub fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// The same for two paths of one source file that find the same headers beside it. A link to a file in
/// another folder has a place of its own.
pub fn place(path: &Path) -> (PathBuf, PathBuf) {
    (canonical(&Path::new(".").join(path.parent().unwrap_or(path))), canonical(path))
}

/// Such as an editor's lock, or a version control system's folder.
fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

pub fn is_c(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "c")
}

/// A link back to a folder that is being listed, a hidden file, or a broken link that isn't named like a C file.
fn hides_nothing(error: &walkdir::Error) -> bool {
    let is_missing = error.io_error().is_some_and(|error| error.kind() == std::io::ErrorKind::NotFound);
    let is_skipped = error.depth() > 0 && error.path().is_some_and(is_hidden);
    error.loop_ancestor().is_some() || is_skipped || (is_missing && !error.path().is_some_and(is_c))
}
