//! Links a package against the Z3 that Sepal needs.
//!
//! Building this crate fetches Z3, unless `SEPAL_Z3_LIB_DIR` names a folder that holds `libz3.so`.

#![expect(clippy::print_stdout, reason = "a build script speaks to Cargo on standard output")]

use std::path::PathBuf;
use std::{env, fs, io};

/// Call this from the build script of each package that links Sepal into a binary or a test: Cargo doesn't
/// pass a run-time search path on to dependent packages.
pub fn link() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let Some(folder) = option_env!("SEPAL_Z3_FOLDER") else { return Ok(()) };

    // `z3-sys` adds the folder of any Z3 that pkg-config knows. Cargo searches folders inside the target
    // directory before all others, so a link from there wins.
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("not in a build script"))?);
    let link = out.join("libz3.so");
    if link.is_symlink() {
        fs::remove_file(&link)?;
    }
    std::os::unix::fs::symlink(PathBuf::from(folder).join("libz3.so"), link)?;
    println!("cargo::rustc-link-search=native={}", out.display());
    // Not `-Wl,`, which would split the path at a comma.
    for argument in ["-Xlinker", &format!("-rpath={folder}")] {
        println!("cargo::rustc-link-arg={argument}");
    }
    Ok(())
}
