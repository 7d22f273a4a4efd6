//! Runs the examples of the README and of each page in `docs/`, and follows their references.
//! `docs/testing.md` says how an example is marked.

mod desk;
mod formatted;
mod help;
mod page;
mod references;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

use desk::Desk;
use libtest_mimic::{Arguments, Trial};
use page::{Block, Page};
use sepal_testsuite::{BLESS, Result, acting_as_sepal, is_blessing};

const README: &str = "README.md";
const COMMAND_LINE: &str = "docs/command-line.md";

fn main() -> ExitCode {
    acting_as_sepal(|| {
        env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/..")).expect("the workspace is there");
        let pages = [vec![README.into()], docs().expect("`docs` can be listed")].concat();
        let trial = |page: PathBuf| Trial::test(page.display().to_string(), move || Ok(check(&page)?));
        let trials = pages.iter().cloned().map(trial).chain(formatted::trials(&pages)).collect();
        libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
    })
}

fn docs() -> Result<Vec<PathBuf>> {
    let mut pages = fs::read_dir("docs")?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    pages.retain(|path| path.extension() == Some("md".as_ref()));
    pages.sort();
    Ok(pages)
}

fn check(path: &Path) -> Result<()> {
    let page = Page::read(path)?;
    let mut faults = references::broken(&page)?;
    faults.extend(help::unknown_words(&page)?);
    if path == README {
        faults.extend(references::unlisted(&page, &docs()?));
    } else if path == COMMAND_LINE {
        faults.extend(help::undocumented(&page)?);
    }

    let (desk, mut rewrites) = (Desk::new()?, Vec::new());
    for block in &page.blocks {
        match run(block, &desk) {
            Ok(Some(real)) if real != block.text && is_blessing() => rewrites.push((&block.bytes, real)),
            Ok(Some(real)) if real != block.text => {
                faults.push(page.fault(block.bytes.start, format!("{BLESS}=1 rewrites this to\n{real}")));
            }
            Ok(_) => {}
            Err(error) => faults.push(page.fault(block.bytes.start, error)),
        }
    }
    rewrite(&page, rewrites)?;
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
}

/// For a transcript, returns what it should show.
fn run(block: &Block, desk: &Desk) -> Result<Option<String>> {
    let words: Vec<_> = block.info.split_whitespace().collect();
    match words[..] {
        ["c", ref marks @ ..] => desk.write(marks, &block.text)?,
        ["diff", ref marks @ ..] => desk.patch(marks, &block.text)?,
        ["sh"] => desk.run_script(&block.text)?,
        ["console"] => return desk.replay(&block.text).map(Some),
        [] => return Err("this block names no language".into()),
        _ if block.text.contains("error[") => return Err("show output in a `console` block".into()),
        _ => {}
    }
    Ok(None)
}

/// Atomically, since other tests are reading the page's headings.
fn rewrite(page: &Page, rewrites: Vec<(&Range<usize>, String)>) -> Result<()> {
    if rewrites.is_empty() {
        return Ok(());
    }
    let mut text = page.text.clone();
    for (bytes, real) in rewrites.into_iter().rev() {
        text.replace_range(bytes.clone(), &real);
    }
    let draft = page.path.with_extension("draft");
    fs::write(&draft, text)?;
    Ok(fs::rename(draft, &page.path)?)
}
