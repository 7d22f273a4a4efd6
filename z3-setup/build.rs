//! Finds Z3, or has pip unpack it. The folder outlives the build, since installed binaries load Z3 from it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, SystemTime};
use std::{env, fs, io};

const OVERRIDE: &str = "SEPAL_Z3_LIB_DIR";
const FOLDER: &str = "z3-5.5.0.0";
const LINK_NAME: &str = "libz3.so";
const SONAME: &str = "libz3.so.5.5";

#[derive(Debug, thiserror::Error)]
enum Error {
    #[error("{OVERRIDE} names `{0}`, which must be the absolute path of a folder that holds {LINK_NAME}")]
    BadOverride(PathBuf),
    #[error("there is no folder to keep Z3 in: set HOME or XDG_DATA_HOME")]
    NoHome,
    #[error(
        "the build uses pip to fetch Z3, and found none: install it (on Debian, `apt install python3-pip`)"
    )]
    NoPip,
    #[error("pip could not fetch Z3:\n{0}")]
    Pip(String),
    #[error("could not unpack Z3 into `{0}`: {1}")]
    Unpack(PathBuf, io::Error),
}

fn main() {
    for variable in [OVERRIDE, "XDG_DATA_HOME", "HOME", "DOCS_RS"] {
        println!("cargo::rerun-if-env-changed={variable}");
    }
    // docs.rs has no network, and links nothing.
    if env::var_os("DOCS_RS").is_some() {
        return;
    }
    match library_folder() {
        Ok(folder) => {
            println!("cargo::rerun-if-changed={}", folder.join(LINK_NAME).display());
            println!("cargo::rustc-env=SEPAL_Z3_FOLDER={}", folder.display());
        }
        Err(error) => {
            error.to_string().lines().for_each(|line| println!("cargo::error={line}"));
            println!("cargo::error=to use a Z3 of your own (5.5 or later), set {OVERRIDE} to its folder");
        }
    }
}

fn library_folder() -> Result<PathBuf, Error> {
    let path_in = |variable| env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from);
    if let Some(folder) = path_in(OVERRIDE) {
        let is_usable = folder.is_absolute() && folder.join(LINK_NAME).is_file();
        return if is_usable { Ok(folder) } else { Err(Error::BadOverride(folder)) };
    }
    let data = path_in("XDG_DATA_HOME")
        .filter(|path| path.is_absolute())
        .or_else(|| Some(path_in("HOME")?.join(".local/share")))
        .ok_or(Error::NoHome)?;
    let folder = data.join("sepal").join(FOLDER);
    if !folder.join(LINK_NAME).is_file() {
        fetch(&folder)?;
    }
    Ok(folder)
}

fn fetch(folder: &Path) -> Result<(), Error> {
    let unpack_error = |error| Error::Unpack(folder.to_owned(), error);
    let mut pip = find_pip().ok_or(Error::NoPip)?;
    fs::create_dir_all(folder).map_err(unpack_error)?;
    let staging = tempfile::tempdir_in(folder).map_err(unpack_error)?;
    let output = pip
        .args(["install", "--quiet", "--no-input", "--no-deps", "--no-compile", "--no-user"])
        .args(["--only-binary=:all:", "--require-hashes", "--requirement=requirements.txt", "--target"])
        .arg(staging.path())
        .env("PIP_REQUIRE_VIRTUALENV", "false")
        .output()
        .map_err(|error| Error::Pip(error.to_string()))?;
    if !output.status.success() {
        return Err(Error::Pip(String::from_utf8_lossy(&output.stderr).into_owned()));
    }
    publish(&staging.path().join("z3/lib").join(SONAME), folder).map_err(unpack_error)
}

/// Each step is atomic and the name that marks success comes last, so builds may race or be interrupted.
fn publish(library: &Path, folder: &Path) -> io::Result<()> {
    // Cargo would take a file younger than this run for a change, and build everything again.
    fs::File::open(library)?.set_modified(SystemTime::now() - Duration::from_secs(24 * 60 * 60))?;
    for name in [SONAME, LINK_NAME] {
        match fs::hard_link(library, folder.join(name)) {
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => return Err(error),
            _ => {}
        }
    }
    Ok(())
}

fn find_pip() -> Option<Command> {
    let spellings: [(&str, &[&str]); 3] = [("python3", &["-m", "pip"]), ("pip3", &[]), ("pip", &[])];
    spellings.into_iter().find_map(|(program, arguments)| {
        let command = || {
            let mut command = Command::new(program);
            command.args(arguments);
            command
        };
        command().arg("--version").output().is_ok_and(|output| output.status.success()).then(command)
    })
}
