//! What only gcc knows about a set of flags: the macros, the standard, the search path and the built-ins.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Output;
use std::sync::{Arc, Mutex, PoisonError};

use sepal_memmodel::diagnostic::{Code, Diagnostic};

use super::process::{self, Running, failure, rejection};
use super::{Build, Gcc, reason};
use crate::error::Result;
use crate::identity;

/// gcc's list doesn't show where the system's folders begin. They follow those of `CPATH`, so this folder,
/// which always exists and holds no headers, is put at its end as a divider.
const DIVIDER: &str = "/dev";

/// What `#if` can call, depending on gcc's version. `gcc -dM` lists none of them.
const TESTS: [&str; 9] = [
    "__has_include",
    "__has_include_next",
    "__has_attribute",
    "__has_c_attribute",
    "__has_cpp_attribute",
    "__has_builtin",
    "__has_feature",
    "__has_extension",
    "__has_embed",
];

/// Starts the name of each macro by which the probe reports what it has found.
const FOUND: &str = "#define __sepal_found_";

/// The version of C that is in force.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Standard {
    /// `__STDC_VERSION__`, or 0 for C90.
    pub version: u32,
    pub is_gnu: bool,
    /// False under `-ffreestanding`.
    pub is_hosted: bool,
    /// Whether `inline` and `extern inline` have the meanings of GNU C89.
    pub has_gnu_inline: bool,
    /// gcc's major version.
    pub gcc: u32,
}

impl Standard {
    const C99: u32 = 199901;
    const C17: u32 = 201710;

    /// Whether reaching the `}` of `main` returns 0.
    pub fn ends_main_with_zero(self) -> bool {
        self.is_hosted && self.version >= Self::C99
    }

    pub fn is_c23(self) -> bool {
        self.version > Self::C17
    }
}

impl Default for Standard {
    fn default() -> Self {
        Self { version: Self::C17, is_gnu: true, is_hosted: true, has_gnu_inline: false, gcc: 12 }
    }
}

/// Whose headers a folder holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Owner {
    User,
    /// A library's, named by `-isystem` or the like. To gcc they are system headers too.
    Dependency,
    System,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SearchDir {
    /// As gcc spells it.
    pub name: PathBuf,
    pub owner: Owner,
}

#[derive(Default)]
pub(crate) struct Toolchain {
    /// As `#define` lines, after every `-D` and `-U`.
    pub macros: String,
    pub standard: Standard,
    pub tests: Vec<&'static str>,
    /// Whether `true` is 1 in an `#if` with no header's help.
    pub knows_true: bool,
    pub search_path: Vec<SearchDir>,
    /// How many folders at the start of the search path are for `#include "..."` alone.
    pub quote_dirs: usize,
    /// Differs for another gcc, and for other flags.
    pub identity: String,
    /// The folders that gcc left out because they don't exist.
    missing_dirs: Vec<PathBuf>,
    /// With the flags that were asked about.
    gcc: Gcc,
    answers: Mutex<BTreeMap<String, i128>>,
}

/// The units of a build mostly share their flags.
static KNOWN: Mutex<Vec<Arc<Toolchain>>> = Mutex::new(Vec::new());

/// A question to gcc that is being answered while the caller does other work.
pub(crate) enum Probe {
    Known(Arc<Toolchain>),
    Running(Box<Gcc>, Running),
}

impl Probe {
    pub fn start(gcc: &Gcc) -> Result<Self> {
        let build = Build { file: None, macro_files: Vec::new(), includes: Vec::new(), ..gcc.build.clone() };
        let gcc = Gcc { build };
        let known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(toolchain) = known.iter().rfind(|it| it.gcc == gcc).filter(|it| it.is_current()) {
            return Ok(Self::Known(toolchain.clone()));
        }
        drop(known);
        let mut text: String = TESTS.map(|test| format!("#ifdef {test}\n{FOUND}{test}\n#endif\n")).concat();
        text += &format!("#if true\n{FOUND}true\n#endif\n");
        let mut users = std::env::var_os("CPATH").unwrap_or_default();
        users.push(if users.is_empty() { "" } else { ":" });
        users.push(DIVIDER);
        let mut command = gcc.command()?;
        command.env("CPATH", users).args(gcc.search_flags()).args(["-E", "-dM", "-v", "-x", "c", "-"]);
        Ok(Self::Running(Box::new(gcc), Running::start(&mut command, text.as_bytes())?))
    }

    pub fn finish(self) -> Result<Arc<Toolchain>> {
        let (gcc, Output { status, stdout, stderr }) = match self {
            Self::Known(toolchain) => return Ok(toolchain),
            Self::Running(gcc, running) => (*gcc, running.finish()?),
        };
        let log = String::from_utf8_lossy(&stderr);
        if !status.success() {
            return Err(rejection(reason(&log)));
        }
        let is_divider = |dir: &&str| Path::new(dir) == Path::new(DIVIDER);
        let mentions = log.lines().filter_map(|line| {
            let duplicate = || line.strip_prefix("ignoring duplicate directory \"")?.strip_suffix('"');
            line.strip_prefix(' ').or_else(duplicate)
        });
        if mentions.filter(is_divider).count() > 1 {
            let message = format!("`{DIVIDER}` as a folder of headers is not supported");
            return Err(Diagnostic::error(Code::Unsupported, None, message));
        }
        // The log has gcc's version, and the command of its compiler proper.
        let compiler = log.lines().find_map(|line| line.split_once(" -E ")).map(|(path, _)| path.trim());
        let stamp = |program: &Path| program.metadata().ok().map(|it| (it.len(), it.modified().ok()));
        let stamps = format!("{:?}", (&log, stamp(&process::program()?), compiler.map(Path::new).map(stamp)));
        let mut toolchain = Toolchain { identity: stamps, gcc, ..Toolchain::default() };
        toolchain.read_macros(&String::from_utf8_lossy(&stdout))?;
        toolchain.read_search_path(&stderr).ok_or_else(|| failure("it does not list its search path"))?;
        toolchain.find_dependencies()?;
        let toolchain = Arc::new(toolchain);
        KNOWN.lock().unwrap_or_else(PoisonError::into_inner).push(toolchain.clone());
        Ok(toolchain)
    }
}

impl Toolchain {
    /// An editor's session can outlast the making or the removal of a folder.
    fn is_current(&self) -> bool {
        let exists = |name: &PathBuf| self.gcc.build.directory.join(name).is_dir();
        !self.missing_dirs.iter().any(exists) && self.search_path.iter().all(|dir| exists(&dir.name))
    }

    fn read_macros(&mut self, lines: &str) -> Result<()> {
        let value = |name: &str| {
            lines
                .lines()
                .find_map(|line| line.strip_prefix("#define ")?.strip_prefix(name)?.strip_prefix(' '))
        };
        if ["__x86_64__", "__linux__", "__LP64__"].into_iter().any(|name| value(name).is_none()) {
            let message =
                "the `gcc` on the PATH does not target x86-64 Linux, the one target that Sepal models";
            return Err(Diagnostic::error(Code::Input, None, message));
        }
        let number = |name| value(name).and_then(|it| it.trim_end_matches('L').parse().ok()).unwrap_or(0);
        self.standard = Standard {
            version: number("__STDC_VERSION__"),
            is_gnu: value("__STRICT_ANSI__").is_none(),
            is_hosted: value("__STDC_HOSTED__") != Some("0"),
            has_gnu_inline: value("__GNUC_GNU_INLINE__").is_some(),
            gcc: number("__GNUC__"),
        };
        for line in lines.split_inclusive('\n') {
            match line.strip_prefix(FOUND).map(str::trim) {
                Some("true") => self.knows_true = true,
                Some(found) => self.tests.extend(TESTS.iter().find(|test| **test == found)),
                None => self.macros.push_str(line),
            }
        }
        Ok(())
    }

    fn read_search_path(&mut self, log: &[u8]) -> Option<()> {
        let path = |bytes| PathBuf::from(OsStr::from_bytes(bytes));
        let mut lines = log.split(|byte| *byte == b'\n');
        for line in lines.by_ref().take_while(|line| !line.starts_with(b"#include \"...\" search")) {
            let missing = line.strip_prefix(b"ignoring nonexistent directory \"");
            self.missing_dirs.extend(missing.and_then(|rest| rest.strip_suffix(b"\"")).map(path));
        }
        let mut owner = Owner::User;
        for line in lines {
            match line.strip_prefix(b" ").map(path) {
                Some(name) if name == Path::new(DIVIDER) => owner = Owner::System,
                Some(name) => self.search_path.push(SearchDir { name, owner }),
                None if line.starts_with(b"#include <...> search") => {
                    self.quote_dirs = self.search_path.len()
                }
                None => return (line == b"End of search list." && owner == Owner::System).then_some(()),
            }
        }
        None
    }

    /// A system folder is a dependency's unless gcc would search it without being told to.
    fn find_dependencies(&mut self) -> Result<()> {
        let Build { directory, search, .. } = &self.gcc.build;
        if search.iter().all(|(flag, _)| matches!(*flag, "-I" | "-iquote" | "-isysroot")) {
            return Ok(());
        }
        let search = search.iter().filter(|(flag, _)| *flag == "-isysroot");
        let search = search.map(|(flag, root)| (*flag, directory.join(root))).collect();
        let plain = Probe::start(&Gcc { build: Build { search, ..Build::default() } })?.finish()?;
        let own = plain.search_path.iter().filter(|dir| dir.owner == Owner::System);
        let own: Vec<_> = own.map(|dir| identity(&dir.name)).collect();
        for dir in &mut self.search_path {
            if dir.owner == Owner::System && !own.contains(&identity(&directory.join(&dir.name))) {
                dir.owner = Owner::Dependency;
            }
        }
        Ok(())
    }

    /// The value of a test such as `__has_builtin(name)`.
    pub fn evaluate(&self, test: &str) -> Result<i128> {
        let answers = || self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&known) = answers().get(test) {
            return Ok(known);
        }
        let output = self.gcc.run(&["-E", "-P", "-x", "c", "-"].map(OsString::from), test.as_bytes())?;
        let answer = String::from_utf8_lossy(&output.stdout).trim().parse().ok();
        let answer = answer.filter(|_| output.status.success());
        let answer = answer.ok_or_else(|| failure(format!("no answer to `{test}`")))?;
        answers().insert(test.to_owned(), answer);
        Ok(answer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TARGET: &str = "#define __x86_64__ 1\n#define __linux__ 1\n#define __LP64__ 1\n";

    #[test]
    fn reads_the_search_path() {
        let log = "ignoring nonexistent directory \"gone\"\n#include \"...\" search starts here:\n q\n\
                   #include <...> search starts here:\n a b\n /dev\n /c\nEnd of search list.\n x\n";
        let mut toolchain = Toolchain::default();
        toolchain.read_search_path(log.as_bytes()).unwrap();
        let dirs = [("q", Owner::User), ("a b", Owner::User), ("/c", Owner::System)];
        assert_eq!(toolchain.search_path, dirs.map(|(name, owner)| SearchDir { name: name.into(), owner }));
        assert_eq!((toolchain.quote_dirs, toolchain.missing_dirs), (1, vec!["gone".into()]));
        assert!(Toolchain::default().read_search_path(log.replace(" /dev\n", "").as_bytes()).is_none());
    }

    #[test]
    fn reads_what_a_newer_gcc_has() {
        let more = format!("#define __STDC_VERSION__ 202311L\n{FOUND}true \n{FOUND}__has_feature \n");
        let mut toolchain = Toolchain::default();
        toolchain.read_macros(&format!("{TARGET}{more}")).unwrap();
        assert!(toolchain.standard.is_c23() && toolchain.standard.is_gnu && toolchain.knows_true);
        assert_eq!(toolchain.tests, ["__has_feature"]);
        assert!(!toolchain.macros.contains(FOUND));
    }

    #[test]
    fn refuses_another_target() {
        let read = Toolchain::default().read_macros(&TARGET.replace("x86_64", "aarch64"));
        assert!(read.is_err_and(|error| error.message.contains("x86-64")));
    }
}
