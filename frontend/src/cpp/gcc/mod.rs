//! The `gcc` on the PATH, given one unit's flags. No other program is ever run.

mod process;
mod toolchain;

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Output;

use crate::Options;
use crate::error::Result;
use process::Running;
pub use toolchain::Standard;
pub(crate) use toolchain::{Owner, Probe, Toolchain};

/// What a build's command says about one unit. Its paths are spelled as in the command.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Build {
    /// Where the command runs; empty for the current folder.
    pub directory: PathBuf,
    /// The source file; by default, the path that is loaded.
    pub file: Option<PathBuf>,
    /// Whether the compiler is clang, for which gcc stands in.
    pub is_clang: bool,
    /// Flags of one word that name no file. gcc gets them as they are, so the caller vouches for each.
    pub flags: Vec<String>,
    /// `-I` and its kin, each with its folder.
    pub search: Vec<(&'static str, PathBuf)>,
    /// The files of `-imacros`.
    pub macro_files: Vec<PathBuf>,
    /// The files of `-include`.
    pub includes: Vec<PathBuf>,
}

impl Build {
    /// How the command would have to spell a path that starts from the current folder.
    pub(super) fn spell(&self, path: &Path) -> PathBuf {
        let is_elsewhere = !self.directory.as_os_str().is_empty();
        is_elsewhere.then(|| std::path::absolute(path).ok()).flatten().unwrap_or_else(|| path.to_owned())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Gcc {
    /// With the options of Sepal's own command line at the end.
    pub(super) build: Build,
}

impl Gcc {
    pub fn new(path: &Path, options: &Options) -> Self {
        let given = &options.build;
        let mut build = given.clone();
        build.file = Some(operand(&given.file.clone().unwrap_or_else(|| given.spell(path))));
        build.flags.extend(options.standard.iter().map(|standard| format!("-std={standard}")));
        build.flags.extend(options.defines.iter().map(|define| format!("-D{define}")));
        build.search.extend(options.include_dirs.iter().map(|dir| ("-I", given.spell(dir))));
        build.includes.extend(options.includes.iter().map(|file| given.spell(file)));
        Self { build }
    }

    pub(super) fn file(&self) -> &Path {
        self.build.file.as_deref().unwrap_or(Path::new(""))
    }

    /// Starts to compile text that is already preprocessed.
    pub fn diagnose(&self, text: &[u8]) -> Result<Diagnosis> {
        // gcc starts faster without its own declarations of libc's functions.
        let arguments = ["-fsyntax-only", "-fno-builtin", "-x", "cpp-output", "-"];
        // These matter to the preprocessor alone, and would make gcc stricter about what is constant.
        let mut gcc = self.clone();
        gcc.build.flags.retain(|flag| !flag.starts_with("-fsanitize=") && flag != "-pedantic-errors");
        Running::start(gcc.command()?.args(arguments), text).map(Diagnosis)
    }

    /// Runs `gcc -E` on the unit's files.
    pub(super) fn preprocess(&self) -> Result<Output> {
        let mut arguments = vec!["-E".into()];
        arguments.extend(self.search_flags());
        for (flag, files) in [("-imacros", &self.build.macro_files), ("-include", &self.build.includes)] {
            arguments.extend(files.iter().flat_map(|file| [flag.into(), operand(file).into()]));
        }
        // gcc hands the file's bare name to its compiler proper, which would take `@name` for a file of flags.
        if self.file().file_name().is_some_and(|name| name.as_bytes().starts_with(b"@")) {
            arguments.extend(["-dumpbase".into(), "unit".into()]);
        }
        arguments.extend(["-x".into(), "c".into(), self.file().into()]);
        self.run(&arguments, b"")
    }

    fn search_flags(&self) -> impl Iterator<Item = OsString> {
        self.build.search.iter().flat_map(|(flag, dir)| [flag.into(), operand(dir).into()])
    }

    fn run(&self, arguments: &[OsString], input: &[u8]) -> Result<Output> {
        Running::start(self.command()?.args(arguments), input)?.finish()
    }

    fn command(&self) -> Result<std::process::Command> {
        let mut command = process::gcc(&self.build.directory)?;
        // With this, glibc's `isdigit` and its kin are functions, not reads of a table.
        command.args(["-w", "-fno-diagnostics-show-caret", "-fdiagnostics-color=never", "-D__NO_CTYPE"]);
        for flag in &self.build.flags {
            command.arg(portable(flag)?);
        }
        Ok(command)
    }

    /// Whether `-fNAME` or `-fno-NAME` comes last, if the build has either.
    pub fn switch(&self, name: &str) -> Option<bool> {
        let mut switches = self.build.flags.iter().rev().filter_map(|flag| flag.strip_prefix("-f"));
        switches.find(|it| it.strip_prefix("no-").unwrap_or(it) == name).map(|it| it == name)
    }

    pub(super) fn has_const_strings(&self) -> bool {
        let last =
            self.build.flags.iter().rfind(|flag| flag.starts_with("-W") && flag.ends_with("write-strings"));
        last.is_some_and(|flag| flag == "-Wwrite-strings")
    }

    /// The `old=new` of each flag that renames files in `__FILE__`. The first that fits applies.
    pub(super) fn prefix_maps(&self) -> impl Iterator<Item = (&str, &str)> {
        let maps = |flag| self.build.flags.iter().rev().filter_map(move |it| it.strip_prefix(flag));
        maps("-ffile-prefix-map=").chain(maps("-fmacro-prefix-map=")).filter_map(|map| map.rsplit_once('='))
    }
}

/// A compilation that goes on while the caller does other work.
pub(crate) struct Diagnosis(Running);

impl Diagnosis {
    /// gcc's messages, if it rejects the text.
    pub fn finish(self) -> Result<Option<String>> {
        let output = self.0.finish()?;
        Ok((!output.status.success()).then(|| String::from_utf8_lossy(&output.stderr).into_owned()))
    }
}

/// The flag in a spelling that every gcc knows.
fn portable(flag: &str) -> Result<&str> {
    if let Some(name) = flag.strip_prefix("-D").or(flag.strip_prefix("-U"))
        // An empty name would take the next argument, and `@name` is a file of flags.
        && (name.is_empty() || name.starts_with(['@', '-']))
    {
        return Err(process::rejection(&format!("`{flag}` does not name a macro")));
    }
    if flag.starts_with("-std=") && flag.contains("++") {
        return Err(process::rejection(&format!("`{flag}` is not a standard of C")));
    }
    Ok(match flag {
        "-std=c23" | "-std=iso9899:2024" => "-std=c2x",
        "-std=gnu23" => "-std=gnu2x",
        _ => flag,
    })
}

/// The path, spelled so that gcc can't take it for a flag or for a file of flags.
fn operand(path: &Path) -> PathBuf {
    match path.as_os_str().as_bytes() {
        [] | [b'-' | b'@', ..] => Path::new(".").join(path),
        _ => path.to_owned(),
    }
}

/// The line of gcc's messages that says why it failed.
pub(super) fn reason(messages: &str) -> &str {
    let error = messages.lines().find(|line| line.contains("error: "));
    error.or(messages.lines().last()).unwrap_or("it failed, and didn't say why")
}
