//! A copy of the workspace under the target folder, whose kernel has the switches.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::sites::{self, Site};

const KERNEL: &str = "reasoner/kernel/src";

/// Gives the folder that has the copy as `workspace`, and the sites.
pub fn patched_workspace() -> io::Result<(PathBuf, Vec<Site>)> {
    let (program, package) = (std::env::current_exe()?, Path::new(env!("CARGO_MANIFEST_DIR")));
    let target = program.ancestors().nth(3).expect("an example is in TARGET/PROFILE/examples");
    let root = package.ancestors().nth(2).expect("the kernel is two folders down");
    let (mut files, mut sites) = (BTreeMap::new(), Vec::new());
    for path in sources_in(root)? {
        let mut bytes = fs::read(root.join(&path))?;
        if let Ok(file) = path.strip_prefix(KERNEL) {
            let text = String::from_utf8(bytes).map_err(io::Error::other)?;
            let module = if file == Path::new("lib.rs") { "mod switch;\n" } else { "" };
            bytes = (sites::patch(&file.to_string_lossy(), &text, &mut sites) + module).into_bytes();
        }
        files.insert(path, bytes);
    }
    if let unused @ [_, ..] = &sites::unused_calls(&sites)[..] {
        return Err(io::Error::other(format!("the kernel has no call of {unused:?}: update `CALLS`")));
    }
    files.insert(Path::new(KERNEL).join("switch.rs"), include_bytes!("switch.rs").into());
    let folder = target.join("kernel-mutants");
    mirror(&folder.join("workspace"), &files)?;
    Ok((folder, sites))
}

/// Leaves alone the files that are as they should be, so that Cargo doesn't build them again.
fn mirror(root: &Path, files: &BTreeMap<PathBuf, Vec<u8>>) -> io::Result<()> {
    fs::create_dir_all(root)?;
    for stale in sources_in(root)?.iter().filter(|path| !files.contains_key(*path)) {
        fs::remove_file(root.join(stale))?;
    }
    for (path, bytes) in files {
        let path = root.join(path);
        if !fs::read(&path).is_ok_and(|old| old == *bytes) {
            fs::create_dir_all(path.parent().unwrap_or(root))?;
            fs::write(path, bytes)?;
        }
    }
    Ok(())
}

/// Relative and sorted, without Git's folder and those that are marked as caches, as Cargo's are.
fn sources_in(root: &Path) -> io::Result<Vec<PathBuf>> {
    let (mut files, mut folders) = (Vec::new(), vec![PathBuf::new()]);
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(root.join(&folder))? {
            let entry = entry?;
            let path = folder.join(entry.file_name());
            if entry.file_name() == ".git" || entry.path().join("CACHEDIR.TAG").exists() {
                continue;
            } else if entry.file_type()?.is_dir() {
                folders.push(path);
            } else if entry.path().is_file() {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}
