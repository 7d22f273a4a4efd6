//! The folder in which a reader follows one page.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{env, fs};

use sepal_testsuite::{Result, link_sepal_into, succeed};
use tempfile::TempDir;

const PROMPT: &str = "$ ";
/// How the commands of a script start that are run. The others build, install or remove things.
const RUN: [&str; 3] = ["sepal ", "SEPAL_CACHE_DIR=", "mkdir "];

/// A home with `sepal` in `bin/`, and the page's files in `work/`, beside a link to `testsuite/`.
pub struct Desk(TempDir);

/// What follows the language after a fence.
struct Marks<'a> {
    file: &'a str,
    is_continued: bool,
    status: i32,
}

impl<'a> Marks<'a> {
    fn parse(words: &[&'a str]) -> Result<Self> {
        let mut marks = Marks { file: "example.c", is_continued: false, status: 0 };
        for word in words {
            match *word {
                "continued" => marks.is_continued = true,
                "fails" => marks.status = 1,
                "refused" => marks.status = 2,
                file if file.ends_with(".c") || file.ends_with(".h") => marks.file = file,
                _ => return Err(format!("`{word}` is no mark of an example").into()),
            }
        }
        Ok(marks)
    }
}

/// The file that a block with these marks writes.
pub fn file_of<'a>(marks: &[&'a str]) -> Result<&'a str> {
    Ok(Marks::parse(marks)?.file)
}

impl Desk {
    pub fn new() -> Result<Self> {
        let desk = Desk(tempfile::tempdir()?);
        fs::create_dir(desk.bin())?;
        fs::create_dir(desk.work())?;
        link_sepal_into(&desk.bin())?;
        std::os::unix::fs::symlink(env!("CARGO_MANIFEST_DIR"), desk.work().join("testsuite"))?;
        Ok(desk)
    }

    pub fn write(&self, marks: &[&str], text: &str) -> Result<()> {
        let marks = Marks::parse(marks)?;
        let before = if marks.is_continued { self.read(&marks)? + "\n" } else { String::new() };
        self.save(&marks, &(before + text))
    }

    /// The lines that the diff keeps or removes must stand in the file just once.
    pub fn patch(&self, marks: &[&str], diff: &str) -> Result<()> {
        let marks = Marks::parse(marks)?;
        let side = |other: char| -> String {
            let lines = diff.lines().filter(|line| !line.starts_with(other));
            lines.map(|line| format!("{}\n", line.get(1..).unwrap_or(""))).collect()
        };
        let (text, old, new) = (self.read(&marks)?, side('+'), side('-'));
        match text.matches(&old).count() {
            1 => self.save(&marks, &text.replace(&old, &new)),
            count => Err(format!("the diff fits {} in {count} places", marks.file).into()),
        }
    }

    pub fn run_script(&self, script: &str) -> Result<()> {
        for line in script.replace("\\\n", "").lines() {
            if RUN.iter().any(|start| line.starts_with(start)) {
                succeed(self.shell(line).env("SHELLOPTS", "pipefail"))?;
            }
        }
        Ok(())
    }

    /// The transcript's commands, each with what it really prints.
    pub fn replay(&self, transcript: &str) -> Result<String> {
        if !transcript.starts_with(PROMPT) {
            return Err(format!("a transcript starts with `{PROMPT}`").into());
        }
        let mut real = String::new();
        for command in transcript.lines().filter_map(|line| line.strip_prefix(PROMPT)) {
            let output = String::from_utf8(self.shell(&format!("exec 2>&1; {command}")).output()?.stdout)?;
            if output.contains("Usage: sepal") || output.contains("error[input]") {
                return Err(format!("`{command}` doesn't start:\n{output}").into());
            }
            real += &format!("{PROMPT}{command}\n");
            real.extend(output.trim_end().lines().map(|line| format!("{}\n", line.trim_end())));
        }
        Ok(real)
    }

    fn read(&self, marks: &Marks) -> Result<String> {
        let text = fs::read_to_string(self.work().join(marks.file));
        Ok(text.map_err(|_| format!("no earlier block is {}", marks.file))?)
    }

    /// Writes the file, and holds it to its verdict.
    fn save(&self, marks: &Marks, text: &str) -> Result<()> {
        let path = self.work().join(marks.file);
        fs::create_dir_all(path.parent().ok_or("a file is in a folder")?)?;
        fs::write(path, text)?;
        if marks.status < 2 {
            succeed(&mut self.shell(&format!("gcc -std=c11 -fsyntax-only {}", marks.file)))?;
        }
        let verify = format!("sepal verify --no-cache --no-counterexamples {}", marks.file);
        let output = self.shell(&verify).output()?;
        if output.status.code() == Some(marks.status) {
            return Ok(());
        }
        let errors = String::from_utf8_lossy(&output.stderr);
        Err(format!("{} gives {}, not {}\n{errors}", marks.file, output.status, marks.status).into())
    }

    fn shell(&self, command: &str) -> Command {
        let mut path = OsString::from(self.bin());
        path.push(":");
        path.push(env::var_os("PATH").unwrap_or_default());
        let mut shell = Command::new("bash");
        shell.args(["-c", command]).current_dir(self.work()).stdin(Stdio::null());
        shell.env_clear().env("PATH", path).env("HOME", self.0.path());
        shell
    }

    fn bin(&self) -> PathBuf {
        self.0.path().join("bin")
    }

    pub fn work(&self) -> PathBuf {
        self.0.path().join("work")
    }
}
