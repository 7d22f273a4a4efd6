//! The manual's examples and the case studies after clang-format. These tests are ignored unless asked for,
//! as `.ci/run` does, and then fail if the tool is missing.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::Trial;
use regex::Regex;
use sepal_memmodel::diagnostic::Code;
use sepal_memmodel::ir::Definition;
use sepal_testsuite::{Result, c_files, on_big_stack, sepal, succeed};
use serde_json::Value;
use walkdir::WalkDir;

use crate::desk::{Desk, file_of};
use crate::page::Page;

/// Its `yaml` block is the setting under test.
const ADVICE: &str = "docs/comments.md";
const CASE_STUDIES: [&str; 2] = ["testsuite/cases", "testsuite/more"];

pub fn trials(pages: &[PathBuf]) -> Vec<Trial> {
    let trial = |name: &Path, test: fn(&Path) -> Result<()>| {
        let path = name.to_owned();
        Trial::test(format!("formatted {}", name.display()), move || Ok(test(&path)?)).with_ignored_flag(true)
    };
    let mut trials: Vec<_> = pages.iter().map(|page| trial(page, examples_keep_their_verdicts)).collect();
    trials.extend(CASE_STUDIES.map(|folder| trial(folder.as_ref(), |folder| keeps_verdicts(folder, "."))));
    trials.push(
        Trial::test("formatted without the setting", || Ok(damage_is_reported()?)).with_ignored_flag(true),
    );
    trials
}

fn clang_format(style: &str, files: &[PathBuf]) -> Result<()> {
    let done =
        succeed(Command::new("clang-format").arg("-i").arg(format!("--style={{{style}}}")).args(files));
    Ok(done.map(drop).map_err(|error| format!("clang-format, which must be on the PATH, failed: {error}"))?)
}

fn examples_keep_their_verdicts(page: &Path) -> Result<()> {
    let (page, desk) = (Page::read(page)?, Desk::new()?);
    for block in &page.blocks {
        let words: Vec<_> = block.info.split_whitespace().collect();
        match words[..] {
            ["c", ref marks @ ..] => desk.write(marks, &block.text)?,
            ["diff", ref marks @ ..] => desk.patch(marks, &block.text)?,
            _ => continue,
        }
        keeps_verdicts(&desk.work(), file_of(&words[1..])?)
            .map_err(|error| page.fault(block.bytes.start, error))?;
    }
    Ok(())
}

/// Formats a copy of the folder's C files with the advised setting, and verifies `input` in both.
fn keeps_verdicts(folder: &Path, input: &str) -> Result<()> {
    let (copy, mut files) = (tempfile::tempdir()?, Vec::new());
    for entry in WalkDir::new(folder) {
        let path = entry?.into_path();
        if path.extension().is_some_and(|extension| extension == "c" || extension == "h") {
            let target = copy.path().join(path.strip_prefix(folder)?);
            fs::create_dir_all(target.parent().ok_or("a file is in a folder")?)?;
            fs::copy(&path, &target)?;
            files.push(target);
        }
    }
    let advice = Page::read(ADVICE.as_ref())?.blocks.into_iter().find(|block| block.info == "yaml");
    let setting = advice.ok_or("the page shows no setting")?.text.lines().collect::<Vec<_>>().join(", ");
    clang_format(&format!("BasedOnStyle: LLVM, {setting}"), &files)?;
    let (before, after) = (verdicts(folder, input)?, verdicts(copy.path(), input)?);
    if before == after {
        Ok(())
    } else {
        Err(format!("formatting turns\n{before:?}\ninto\n{after:?}").into())
    }
}

/// Each item with its status, and each diagnostic's code.
fn verdicts(folder: &Path, input: &str) -> Result<Vec<String>> {
    let arguments = ["verify", "--no-cache", "--no-counterexamples", "--format", "json", input];
    let report: Value =
        serde_json::from_slice(&sepal()?.args(arguments).current_dir(folder).output()?.stdout)?;
    let mut found = Vec::new();
    for (list, [first, second]) in [("items", ["name", "status"]), ("diagnostics", ["severity", "code"])] {
        for entry in report[list].as_array().ok_or("the report lacks a list")? {
            let (first, second) =
                entry[first].as_str().zip(entry[second].as_str()).ok_or("an entry lacks a field")?;
            found.push(format!("{first} {second}"));
        }
    }
    Ok(found)
}

/// Each annotation of the case studies is formatted alone, so that one's error can't hide another's loss.
fn damage_is_reported() -> Result<()> {
    const COLUMNS: [u32; 2] = [60, 80];
    let annotation = Regex::new(r"/\*@(?s:.*?)\*/|//@.*(\n *//@.*)*")?;
    let (ignored, in_body) =
        (Regex::new(r"//@|//.*|\s")?, Regex::new(r"^...\s*(invariant|assert|use|if|match)\b")?);
    let words = |text: &str| -> String {
        annotation.find_iter(text).map(|found| ignored.replace_all(found.as_str(), "")).collect()
    };
    let mut texts = BTreeSet::new();
    for path in c_files(&CASE_STUDIES) {
        texts.extend(annotation.find_iter(&fs::read_to_string(path)?).map(|found| match found.as_str() {
            found if in_body.is_match(found) => format!("void f(void) {{\n  {found}\n  for (;;) {{}}\n}}\n"),
            found => format!("{found}\nvoid f(void);\n"),
        }));
    }
    let (folder, mut damaged) = (tempfile::tempdir()?, 0);
    let files: Vec<_> = (0..texts.len()).map(|index| folder.path().join(format!("{index}.c"))).collect();
    for columns in COLUMNS {
        files.iter().zip(&texts).try_for_each(|(path, text)| fs::write(path, text))?;
        clang_format(&format!("BasedOnStyle: LLVM, ColumnLimit: {columns}"), &files)?;
        for (path, before) in files.iter().zip(&texts) {
            let after = fs::read_to_string(path)?;
            if words(&after) != words(before) {
                damaged += 1;
                if !has_syntax_diagnostic(path) {
                    return Err(format!("nothing is said when\n{before}\nbecomes\n{after}").into());
                }
            }
        }
    }
    if damaged > 0 { Ok(()) } else { Err("clang-format damaged no annotation, so nothing was tested".into()) }
}

fn has_syntax_diagnostic(path: &Path) -> bool {
    let loaded = on_big_stack(|| sepal_frontend::load(path, &sepal_frontend::Options::default()));
    let in_bodies =
        loaded.unit.program.functions.iter().flat_map(|(_, function)| match &function.definition {
            Definition::Refused(problems) => &problems[..],
            _ => &[],
        });
    let in_contracts = loaded.unit.specs.broken_contracts.values().flatten();
    loaded.diagnostics.iter().chain(in_contracts).chain(in_bodies).any(|problem| problem.code == Code::Syntax)
}
