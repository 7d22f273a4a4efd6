//! Reads `compile_commands.json`: which files a build compiles, and how.

mod command;
mod compiler;
mod flags;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use sepal_frontend::{Build, Options};
use sepal_memmodel::diagnostic::Code;
use serde::Deserialize;

use crate::{Diagnostic, inputs};

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// Why an entry can't be used. Each message goes on from the name of the entry's file.
#[derive(Debug, PartialEq, thiserror::Error)]
enum Refusal {
    #[error("has no well-formed command")]
    Malformed,
    #[error("is compiled with `{0}`, which lacks its value")]
    NoValue(String),
    #[error("is compiled with `@{name}`, which can't be read: {reason}")]
    UnreadableFlags { name: String, reason: String },
    #[error("is listed with a command that compiles `{0}` instead")]
    OtherFile(String),
    #[error("is not compiled as C source")]
    OtherLanguage,
    #[error("is compiled with `{0}`, which is not supported")]
    Flag(String),
    #[error("is compiled by `{0}`, which is not known to be gcc or clang for C on x86-64 Linux with glibc")]
    Compiler(String),
}

impl Refusal {
    fn about(&self, file: &Path) -> Box<Diagnostic> {
        let code = if matches!(self, Self::OtherLanguage | Self::Flag(_) | Self::Compiler(_)) {
            Code::Unsupported
        } else {
            Code::Input
        };
        Box::new(Diagnostic::of_path(code, file, format!("`{}` {self}", file.display())))
    }
}

/// A translation unit to read.
#[derive(Clone, PartialEq, Eq)]
pub struct Compilation {
    pub file: PathBuf,
    pub options: Options,
}

/// What an entry comes to: a unit, or the reason that it is refused.
pub type Listed = Result<Compilation, Box<Diagnostic>>;

/// Each way in which the database compiles one of `files`, or any C file if there are none. A file that it
/// doesn't list is compiled with `given` alone, which comes after the database's flags otherwise.
pub fn compilations(
    database: &Path,
    files: &[PathBuf],
    given: &Options,
) -> Result<Vec<Listed>, Box<Diagnostic>> {
    let path = if database.is_dir() { database.join("compile_commands.json") } else { database.to_owned() };
    let fault = |reason: String| {
        Box::new(Diagnostic::of_path(Code::Input, &path, format!("can't use `{}`: {reason}", path.display())))
    };
    let bytes = read(&path).map_err(|error| fault(error.to_string()))?;
    let entries: Vec<Entry> = serde_json::from_slice(&bytes).map_err(|error| fault(error.to_string()))?;
    let wanted: HashSet<_> = files.iter().map(|file| inputs::canonical(file)).collect();
    let (mut found, mut seen, mut listed, mut places) =
        (Vec::new(), HashSet::new(), HashSet::new(), HashSet::new());
    for entry in entries {
        let directory = path.parent().unwrap_or(Path::new("")).join(&entry.directory);
        let file = directory.join(&entry.file);
        let line = entry.command.as_deref().filter(|_| entry.arguments.is_none());
        let words = entry.arguments.or_else(|| shlex::split(line?));
        let is_c = || inputs::is_c(&file) || words.as_deref().is_some_and(command::asks_for_c);
        // A file that is named stands for every entry that compiles it, also through a link.
        if if files.is_empty() { !is_c() } else { !wanted.contains(&inputs::canonical(&file)) } {
            continue;
        }
        listed.insert(inputs::canonical(&file));
        places.insert(inputs::place(&file));
        match words.ok_or(Refusal::Malformed).and_then(|words| build(words, line, &directory, &entry.file)) {
            Ok(build) if !seen.insert(format!("{build:?}")) => {}
            Ok(build) => found.push(Ok(Compilation { file, options: Options { build, ..given.clone() } })),
            Err(refusal) => found.push(Err(refusal.about(&file))),
        }
    }
    // A link to a listed file is not listed itself: it finds other headers beside it.
    let unlisted = files.iter().filter(|file| {
        !listed.contains(&inputs::canonical(file))
            || (file.is_symlink() && !places.contains(&inputs::place(file)))
    });
    found.extend(unlisted.map(|file| Ok(Compilation { file: file.clone(), options: given.clone() })));
    if found.is_empty() { Err(fault("it lists no .c file".into())) } else { Ok(found) }
}

/// `line` is the text that the words were split from, if any.
fn build(words: Vec<String>, line: Option<&str>, directory: &Path, file: &Path) -> Result<Build, Refusal> {
    let mut build = command::read(words, directory, file)?;
    line.map_or(Ok(()), |line| command::check_is_literal(line, &build))?;
    // gcc can't start in a build folder that has been removed, where no relative path leads anywhere.
    if !Path::new(".").join(directory).is_dir() && file.is_absolute() {
        build.search.retain(|(_, dir)| dir.is_absolute());
        build.directory = "/".into();
    }
    Ok(build)
}

fn read(path: &Path) -> std::io::Result<Vec<u8>> {
    // A pipe or a device could block, or never end.
    if !path.metadata()?.is_file() {
        return Err(std::io::Error::other("not a regular file"));
    }
    std::fs::read(path)
}

#[cfg(test)]
mod tests;
