//! The program that is proved is the one that is built.

mod confirmation;
mod flags;
mod headers;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use serde_json::json;

use crate::{Project, Run};

/// A function `name` that is right only if `expression` is `value`.
fn claim(name: &str, expression: &str, value: usize) -> String {
    format!("//@ ensures result == {value};\nlong {name}(void) {{ return {expression}; }}\n")
}

impl Project {
    fn put(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    fn put_script(&self, name: &str, body: &str) {
        self.put("script.txt", format!("#!/bin/sh\n{body}\n"));
        // A script can't run while a child that another test is starting holds it open for writing.
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        assert!(
            Command::new("cp").arg(self.0.path().join("script.txt")).arg(&path).status().unwrap().success()
        );
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
    }

    /// Writes a database whose entries, each a file and its command, run in `directory`.
    fn put_database(&self, directory: &str, entries: &[(&str, &str)]) {
        let entry = |(file, command): &(&str, &str)| json!({"directory": directory, "file": file, "command": command});
        self.put(
            "compile_commands.json",
            serde_json::Value::from_iter(entries.iter().map(entry)).to_string(),
        );
    }

    /// Verifies `a.c` as `command` compiles it.
    fn built_by(&self, command: &str) -> Run {
        self.put_database(".", &[("a.c", &format!("{command} -c a.c"))]);
        self.verify_json("-p .")
    }

    fn verify_with_variable(&self, name: &str, value: &str, arguments: &str) -> Run {
        let output =
            self.command(&format!("verify --format json {arguments}")).env(name, value).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { status: output.status.code().expect("no signal"), stdout, stderr }
    }
}

impl Run {
    fn messages(&self) -> String {
        self.rows("diagnostics", &["message"]).join("\n")
    }
}
