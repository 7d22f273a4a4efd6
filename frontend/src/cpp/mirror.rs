//! A temporary copy of a unit's files, for when gcc can't read one from the disk: an editor's unsaved text,
//! or UTF-16.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use tempfile::TempDir;

use super::files::Input;
use super::gcc::{Build, Gcc, Owner, Toolchain};
use super::text::Encoding;
use crate::error::Result;

/// Stands for the root of the file system, so that relative paths keep their spelling.
pub(super) struct Mirror {
    root: TempDir,
    /// Reads the copies.
    pub gcc: Gcc,
}

impl Mirror {
    pub fn if_needed(inputs: &[Input], gcc: &Gcc, toolchain: &Toolchain) -> Result<Option<Self>> {
        let is_needed = inputs.iter().any(|input| input.is_overlay || input.encoding == Encoding::Utf16);
        is_needed.then(|| Self::new(inputs, gcc, toolchain)).transpose().map_err(|error| {
            Diagnostic::error(Code::Input, None, format!("can't make a temporary copy for gcc: {error}"))
        })
    }

    pub fn root(&self) -> &Path {
        self.root.path()
    }

    fn new(inputs: &[Input], gcc: &Gcc, toolchain: &Toolchain) -> io::Result<Self> {
        let temporary = tempfile::tempdir()?;
        let root = std::path::absolute(temporary.path())?;
        let directory = Path::new(".").join(&gcc.build.directory).canonicalize()?;
        for input in inputs {
            let original = directory.join(&input.name);
            let (Some(folder), Some(name)) = (original.parent(), original.file_name()) else { continue };
            let mut copy = File::create(make_folder(&root, folder)?.join(name))?;
            match input.encoding {
                Encoding::Latin1 => {
                    copy.write_all(&input.text.chars().map(|c| c as u8).collect::<Vec<_>>())?
                }
                Encoding::Utf8 | Encoding::Utf16 => copy.write_all(input.text.as_bytes())?,
            }
            // For `#pragma once`, gcc knows a file by its time and its contents.
            if let Ok(time) = original.metadata().and_then(|it| it.modified()) {
                copy.set_modified(time)?;
            }
        }
        let moved = |path: &PathBuf| match path.is_absolute() {
            true => [root.as_os_str(), path.as_os_str()].into_iter().collect::<OsString>().into(),
            false => path.clone(),
        };
        let search = toolchain.search_path.iter().enumerate().map(|(index, dir)| match dir.owner {
            _ if index < toolchain.quote_dirs => ("-iquote", moved(&dir.name)),
            Owner::Dependency | Owner::System => ("-isystem", moved(&dir.name)),
            Owner::User => ("-I", moved(&dir.name)),
        });
        let mut maps: Vec<_> = gcc.prefix_maps().filter(|(old, _)| old.starts_with('/')).collect();
        maps.push(("", ""));
        let maps =
            maps.iter().rev().map(|(old, new)| format!("-ffile-prefix-map={}{old}={new}", root.display()));
        let build = Build {
            directory: make_folder(&root, &directory)?,
            file: gcc.build.file.as_ref().map(moved),
            is_clang: gcc.build.is_clang,
            flags: gcc.build.flags.iter().cloned().chain(maps).collect(),
            search: search.collect(),
            macro_files: gcc.build.macro_files.iter().map(moved).collect(),
            includes: gcc.build.includes.iter().map(moved).collect(),
        };
        Ok(Self { root: temporary, gcc: Gcc { build } })
    }
}

/// Makes the copy of `folder`, and of each folder that its path leads through. It never leaves `root`.
fn make_folder(root: &Path, folder: &Path) -> io::Result<PathBuf> {
    let mut copy = root.to_owned();
    for component in folder.components() {
        match component {
            Component::Normal(name) => {
                copy.push(name);
                fs::create_dir_all(&copy)?;
            }
            Component::ParentDir if copy != root => drop(copy.pop()),
            _ => {}
        }
    }
    Ok(copy)
}
