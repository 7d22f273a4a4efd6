//! The case studies one at a time, right and wrong.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use sepal_testsuite::{Result, c_files, on_big_stack};

use crate::measure::Bench;
use crate::table::{self, PROFILE, Targets, at_most, milliseconds};

/// VeriFast's time in units, on its own comparable examples.
const TARGETS: [(&str, f64); 5] = [
    ("linked_list", 2.1),
    ("dynamic_array", 2.2),
    ("binary_search", 2.8),
    ("binary_tree", 3.1),
    ("quicksort", 7.7),
];

/// One bug for each case study: the first occurrence of some code, and what replaces it.
const BUGS: [(&str, &str, &str); 10] = [
    ("avl_tree", "key > node->key", "key >= node->key"),
    ("binary_search", "a[middle] < key", "a[middle] <= key"),
    ("binary_tree", "tree_insert(&node->right", "tree_insert(&node->left"),
    ("bucket_hash", "key % h->count", "key / h->count"),
    ("dynamic_array", "2 * a->capacity", "a->capacity"),
    ("linked_list", "done = list;", "done = rest;"),
    ("matrix", "row[j] -= ", "row[j] += "),
    ("quicksort", "a[i] < pivot", "a[i] > pivot"),
    ("rational", "left - right", "right - left"),
    ("strassen", "matrix_subtract(c11, product", "matrix_add(c11, product"),
];
const MOST_TIMES_SLOWER: f64 = 3.0;
const MOST_UNITS_OF_A_CHECK: f64 = 0.5;

pub fn cold(bench: &Bench) -> Result<()> {
    table::head(&format!("case | {PROFILE}"));
    for path in c_files(&["cases"]) {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let [sample] = bench.medians([(0, &|| bench.verify(&["--no-cache"], &path))])?;
        let units = TARGETS.iter().find(|(case, _)| *case == name).map(|(_, units)| *units);
        println!("| `{name}` | {} |", table::profile(&sample, Targets { units, megabytes: None })?);
    }
    Ok(())
}

/// The check runs beside the proofs, which would hide its cost in a whole run, so it is timed by itself.
pub fn compiler_check(bench: &Bench) -> Result<()> {
    table::head("case | ms | units");
    for path in c_files(&["cases"]) {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let (_, check) = on_big_stack(|| sepal_frontend::load_with_check(&path, &Default::default()));
        let check = check.ok_or_else(|| format!("`{name}` does not load"))?;
        let (time, units) = bench.median_of(|| {
            let start = Instant::now();
            check.objections().first().map_or(Ok(start.elapsed()), |it| Err(it.message.as_str().into()))
        })?;
        println!("| `{name}` | {} | {} |", milliseconds(time), at_most(units, MOST_UNITS_OF_A_CHECK));
    }
    Ok(())
}

pub fn wrong(bench: &Bench) -> Result<()> {
    table::head("case | right ms | wrong ms | wrong units | wrong / right");
    for (name, old, new) in BUGS {
        let twin = bench.path(&format!("{name}.c"));
        fs::write(&twin, edited(name, old, new)?)?;
        let verify = |path: &Path| bench.verify(&["--no-cache", "--no-counterexamples", "-Icases"], path);
        let [right, wrong] = bench.medians([(0, &|| verify(&path_of(name))), (1, &|| verify(&twin))])?;
        println!(
            "| `{name}` | {} | {} | {:.1} | {} |",
            milliseconds(right.time),
            milliseconds(wrong.time),
            wrong.units,
            at_most(wrong.time.div_duration_f64(right.time), MOST_TIMES_SLOWER),
        );
    }
    Ok(())
}

fn path_of(name: &str) -> PathBuf {
    format!("cases/{name}.c").into()
}

/// A case study with the first `old` replaced.
pub fn edited(name: &str, old: &str, new: &str) -> Result<String> {
    let text = fs::read_to_string(path_of(name))?;
    if text.contains(old) {
        Ok(text.replacen(old, new, 1))
    } else {
        Err(format!("`{name}` has no `{old}`").into())
    }
}

#[test]
fn each_case_study_has_a_bug_that_fits_it() {
    assert_eq!(c_files(&["cases"]), BUGS.map(|(name, ..)| path_of(name)));
    for (name, old, new) in BUGS {
        edited(name, old, new).unwrap();
    }
}
