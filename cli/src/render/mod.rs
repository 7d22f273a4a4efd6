//! Reports as text.

pub mod dot;
mod help;
pub mod human;
pub mod json;
pub mod properties;
pub mod sarif;
pub mod state;

use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use codespan_reporting::term::termcolor::{Buffer, Color, ColorSpec, WriteColor};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use sepal_explain::Rule;
use sepal_specs::Property;

use crate::report::Stats;

/// Every template, the fold and unfold counts, and any other rule that was applied.
fn rule_counts(stats: &Stats) -> impl Iterator<Item = (Rule, u64)> {
    let mut counts = stats.rules.clone();
    for rule in Property::ALL.map(Rule::Template).into_iter().chain([Rule::Fold, Rule::Unfold]) {
        counts.entry(rule).or_default();
    }
    counts.into_iter()
}

pub fn bold(out: &mut Buffer, color: Option<Color>, text: &str) -> io::Result<()> {
    out.set_color(ColorSpec::new().set_bold(true).set_fg(color))?;
    write!(out, "{text}")?;
    out.reset()
}

/// A relative path stays relative, so that a service can find it in the repository.
pub fn uri(path: &Path) -> String {
    const RESERVED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');
    let scheme = if path.is_absolute() { "file://" } else { "" };
    let path = path.strip_prefix(".").unwrap_or(path);
    format!("{scheme}{}", percent_encode(path.as_os_str().as_bytes(), RESERVED))
}
