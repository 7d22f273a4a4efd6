//! Links, and the paths and Cargo targets that a page names, lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;
use sepal_testsuite::Result;

use crate::page::Page;

pub fn broken(page: &Page) -> Result<Vec<String>> {
    let mut faults = Vec::new();
    for (byte, link) in page.links.iter().filter(|(_, link)| !link.contains("://")) {
        let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
        let target = if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
        if !target.exists() || !(anchor.is_empty() || Page::read(&target)?.anchors.contains(&anchor.into())) {
            faults.push(page.fault(*byte, format!("the link to `{link}` is broken")));
        }
    }
    let path = Regex::new(r"^([\w-]+)/[\w./-]*$")?;
    for (byte, code) in &page.spans {
        let is_ours =
            path.captures(code).is_some_and(|found| Path::new(&found[1]).join("Cargo.toml").exists());
        if is_ours && !Path::new(code).exists() {
            faults.push(page.fault(*byte, format!("there is no `{code}`")));
        }
    }
    let target = Regex::new(r"cargo .*?--(example|test) (\w+)")?;
    for (byte, code) in page.code() {
        for found in target.captures_iter(code) {
            if !has_target(&format!("{}s", &found[1]), &found[2])? {
                faults.push(page.fault(byte, format!("there is no {} `{}`", &found[1], &found[2])));
            }
        }
    }
    Ok(faults)
}

fn has_target(folder: &str, name: &str) -> Result<bool> {
    let workspace = fs::read_to_string("Cargo.toml")?;
    let members = workspace.lines().find(|line| line.starts_with("members")).ok_or("no `members`")?;
    let packages = members.split('"').skip(1).step_by(2);
    let mut targets = packages.map(|package| Path::new(package).join(folder).join(name));
    Ok(targets.any(|target| target.is_dir() || target.with_extension("rs").exists()))
}

/// The pages that the README has no link to.
pub fn unlisted(readme: &Page, pages: &[PathBuf]) -> Vec<String> {
    let unlisted = pages.iter().filter(|page| readme.links.iter().all(|(_, link)| Path::new(link) != *page));
    unlisted.map(|page| readme.fault(0, format!("{} is not listed", page.display()))).collect()
}
