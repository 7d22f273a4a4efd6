//! Tests of the `sepal` binary, each on files in a folder of its own.

mod builds;
mod cache;
mod counterexamples;
mod editor;
mod explain;
mod inputs;
mod interrupt;
mod linking;
mod other_commands;
mod output;
mod projects;
mod shards;
mod state;
mod testing;
mod verdicts;

use std::fs;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

const GOOD: &str = "//@ ensures result == 1;\nint good(void) { return 1; }\n";
const OVERFLOWS: &str = "int next(int n) {\n  return n + 1;\n}\n";
const LIST: &str = "#include <stdlib.h>
struct node { struct node *next; int data; };
/*@ type List<T>(struct node *p) : seq<T> {
      case p == NULL => [];
      case freeable(p), p->data |-> ?x :: T, p->next |-> ?n, ?xs :: List<T>(n) => [x] ++ xs;
    } @*/
//@ reads ?l :: List(p); requires l != []; ensures result == l[0];
int head(struct node *p) { return p->data; }
";

struct Project(TempDir);

impl Project {
    fn new(files: &[(&str, &str)]) -> Self {
        let project = Project(tempfile::tempdir().unwrap());
        for (name, text) in files {
            let path = project.0.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        project
    }

    /// A project of one file, `a.c`.
    fn of(source: &str) -> Self {
        Self::new(&[("a.c", source)])
    }

    /// `arguments` are split at spaces. The proof cache is the project's own.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sepal"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command.env("SEPAL_CACHE_DIR", self.0.path().join(".cache"));
        command
    }

    fn sepal(&self, arguments: &str) -> Run {
        let output = self.command(arguments).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { status: output.status.code().expect("no signal"), stdout, stderr }
    }

    fn verify_json(&self, arguments: &str) -> Run {
        self.sepal(&format!("verify --format json {arguments}"))
    }
}

#[derive(Debug, PartialEq)]
struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Run {
    #[track_caller]
    fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// The given fields of each entry of a list in the report, joined by spaces.
    fn rows(&self, list: &str, fields: &[&str]) -> Vec<String> {
        let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let row =
            |entry: &Value| fields.iter().map(|field| text(&entry[field])).collect::<Vec<_>>().join(" ");
        self.json()[list].as_array().unwrap().iter().map(row).collect()
    }

    fn items(&self) -> Vec<String> {
        self.rows("items", &["name", "status"])
    }

    fn diagnostics(&self) -> Vec<String> {
        self.rows("diagnostics", &["code", "file", "line"])
    }

    fn assumptions(&self) -> Vec<String> {
        self.rows("assumptions", &["name", "reason"])
    }
}
