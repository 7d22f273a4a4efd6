//! Loads C text, and reads the result as a user would see it.

use std::path::{Path, PathBuf};
use std::process::Command;

use sepal_frontend::{Loaded, Options, load, load_with_check};
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::ir::{Body, Definition, Function, FunctionId};

pub fn with_large_stack<T: Send>(run: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(256 << 20).spawn_scoped(scope, run).unwrap();
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

pub fn input(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/c/inputs").join(name)
}

/// Compiles and runs a program that must exit with 0, and returns what it prints.
pub fn run_with_gcc(source: &Path) -> String {
    let folder = tempfile::tempdir().unwrap();
    let binary = folder.path().join("program");
    let compiled = Command::new("gcc").arg("-w").arg(source).arg("-o").arg(&binary).output().unwrap();
    assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stderr));
    let output = Command::new(binary).output().unwrap();
    assert_eq!(output.status.code(), Some(0));
    String::from_utf8(output.stdout).unwrap()
}

/// How far a problem reaches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reach {
    File,
    Function,
    Verifier,
}

pub struct Checked(pub Loaded);

pub fn check(text: impl AsRef<[u8]>) -> Checked {
    check_files(&[("main.c", text.as_ref())], &[])
}

/// As `check`, and gcc's objections count as problems of the file.
pub fn confirm(text: impl AsRef<[u8]>) -> Checked {
    confirm_with(text, &[])
}

pub fn confirm_with(text: impl AsRef<[u8]>, flags: &[&str]) -> Checked {
    in_folder(&[("main.c", text.as_ref())], flags, confirm_path)
}

/// Loads the first file. `flags` are gcc's.
pub fn check_files(files: &[(&str, &[u8])], flags: &[&str]) -> Checked {
    in_folder(files, flags, check_path)
}

/// Reads the text as if the gcc were 15, and so without asking the installed one to agree.
pub fn read_as_gcc_15(text: &str) -> Checked {
    check_files(&[("main.c", text.as_ref())], &["-std=gnu2x", "-D__GNUC__=15"])
}

fn in_folder(files: &[(&str, &[u8])], flags: &[&str], read: fn(&Path, &Options) -> Checked) -> Checked {
    let folder = tempfile::tempdir().unwrap();
    for (name, contents) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }
    let values = |flag: &'static str| flags.iter().filter_map(move |given| given.strip_prefix(flag));
    let mut options = Options::default();
    options.include_dirs.extend(values("-I").map(|dir| folder.path().join(dir)));
    options.defines.extend(values("-D").map(String::from));
    let others = flags.iter().filter(|flag| !flag.starts_with("-I") && !flag.starts_with("-D"));
    options.build.flags.extend(others.map(|&flag| flag.into()));
    read(&folder.path().join(files[0].0), &options)
}

pub fn check_path(path: &Path, options: &Options) -> Checked {
    Checked(with_large_stack(|| load(path, options)))
}

pub fn confirm_path(path: &Path, options: &Options) -> Checked {
    let (mut loaded, check) = with_large_stack(|| load_with_check(path, options));
    if !loaded.diagnostics.iter().any(Diagnostic::is_error) {
        loaded.diagnostics.extend(check.unwrap().objections());
    }
    Checked(loaded)
}

impl Checked {
    pub fn problems(&self) -> Vec<(Reach, &Diagnostic)> {
        let mut all: Vec<_> = self.0.diagnostics.iter().map(|problem| (Reach::File, problem)).collect();
        all.extend(
            self.0.unit.specs.broken_contracts.values().flatten().map(|problem| (Reach::Function, problem)),
        );
        for (_, function) in self.0.unit.program.functions.iter() {
            match &function.definition {
                Definition::Refused(problems) => {
                    all.extend(problems.iter().map(|problem| (Reach::Function, problem)))
                }
                Definition::Body(body) => {
                    all.extend(body.unverifiable.iter().map(|problem| (Reach::Verifier, problem)))
                }
                Definition::External => {}
            }
        }
        all
    }

    #[track_caller]
    pub fn clean(self) -> Self {
        let problems: Vec<_> =
            self.problems().iter().map(|(_, problem)| (self.place(problem), &problem.message)).collect();
        assert!(problems.is_empty(), "{problems:#?}");
        self
    }

    /// `file:line:column` with the file's name only, and the text there.
    pub fn place(&self, problem: &Diagnostic) -> (String, &str) {
        let Some(span) = problem.span else { return (String::new(), "") };
        let file = &self.0.unit.sources[span.file];
        let before = &file.text[..span.start as usize];
        let (line, column) =
            (before.split('\n').count(), before.rsplit('\n').next().unwrap().chars().count() + 1);
        (
            format!("{}:{line}:{column}", file.path.file_name().unwrap().display()),
            self.0.unit.sources.snippet(span),
        )
    }

    pub fn first_place(&self) -> (String, &str) {
        self.place(self.problems().first().expect("a problem").1)
    }

    pub fn has_first(&self, reach: Reach, code: Code, words: &str) -> bool {
        self.problems().first().is_some_and(|(found, problem)| {
            (*found, problem.code) == (reach, code) && problem.message.contains(words)
        })
    }

    /// The last function of that name.
    pub fn function(&self, name: &str) -> (FunctionId, &Function) {
        self.0.unit.program.functions.iter().rfind(|(_, function)| &*function.name == name).expect(name)
    }

    #[track_caller]
    pub fn body(&self, name: &str) -> &Body {
        match &self.function(name).1.definition {
            Definition::Body(body) => body,
            other => panic!("{name}: {other:?}"),
        }
    }
}

/// Each case is a text in which `«wrong¦right»` marks a part with two versions, and words of the message.
/// The wrong version must get that message, and the right one none.
#[track_caller]
pub fn assert_twins(reach: Reach, code: Code, cases: &[(&str, &str)]) {
    assert_twins_under(|text| check(text), reach, code, cases);
}

#[track_caller]
pub fn assert_twins_under(check: fn(&str) -> Checked, reach: Reach, code: Code, cases: &[(&str, &str)]) {
    let mut failures = Vec::new();
    for (text, words) in cases {
        let version = |which: usize| -> String {
            let parts = text.split(['«', '»']).enumerate();
            parts
                .map(
                    |(index, part)| {
                        if index % 2 == 0 { part } else { part.split('¦').nth(which).unwrap_or("") }
                    },
                )
                .collect()
        };
        let (wrong, right) = (check(&version(0)), check(&version(1)));
        if !wrong.has_first(reach, code, words) || !right.problems().is_empty() {
            failures.push(format!(
                "{text}\n  wrong: {:?}\n  right: {:?}",
                wrong.problems(),
                right.problems()
            ));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
