//! Prints the paper's Tables 2 and 3 for the case studies, beside the paper's own figures.
//!
//! `cargo run --release --example tables`

#![allow(clippy::print_stdout)]

mod lines;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use lines::Lines;
use sepal_explain::{Options, Rule, Status};
use sepal_specs::Property::{self, Assoc, Dist, Empty, Equiv, Functor, SepHom, Unit, Zero};
use sepal_testsuite::{proved_properties, with_verifier};

/// A case study, and its row in the paper's Table 3.
struct Group {
    name: &'static str,
    paper_lines: u32,
    paper_overhead: f64,
    paper_rules: u32,
    /// The rules' time and the proof search's, in seconds.
    paper_seconds: f64,
}

const fn group(
    name: &'static str,
    paper_lines: u32,
    paper_overhead: f64,
    paper_rules: u32,
    paper_seconds: f64,
) -> Group {
    Group { name, paper_lines, paper_overhead, paper_rules, paper_seconds }
}

const GROUPS: [Group; 10] = [
    group("rational", 43, 0.40, 358, 0.4 + 2.9 * 60.0 + 3.0),
    group("linked_list", 67, 0.24, 1120, 0.3 + 0.7 * 60.0 + 8.0),
    group("quicksort", 18, 0.72, 750, 0.5 + 3.4 * 60.0 + 50.0),
    group("binary_search", 33, 0.24, 706, 0.3 + 1.0 * 60.0 + 12.0),
    group("dynamic_array", 62, 0.24, 3838, 2.5 + 3.1 * 60.0 + 53.0),
    group("matrix", 39, 0.44, 1200, 0.6 + 0.6 * 60.0 + 20.0),
    group("strassen", 65, 0.72, 4168, 2.4 + 3.6 * 60.0 + 47.0),
    group("binary_tree", 46, 1.34, 3174, 0.7 + 3.6 * 60.0 + 22.0),
    group("avl_tree", 106, 1.28, 20533, 6.8 + 6.2 * 60.0 + 201.0),
    group("bucket_hash", 113, 0.51, 3747, 3.7 + 6.3 * 60.0 + 23.0),
];

/// The rows of the paper's Table 2 that are users' types: ours, its file, and what the paper derives.
const OPERATORS: [(&str, &str, &str, &[Property]); 6] = [
    ("Linked List", "List", "linked_list", &[Equiv, Empty, Functor]),
    ("Dynamic Array", "Array", "dynamic_array", &[Equiv, Functor]),
    ("Binary Tree", "Tree", "binary_tree", &[Equiv, Empty, Functor]),
    ("Search Tree", "SearchTree", "binary_tree", &[Equiv, Empty, Functor]),
    ("Lookup AVL", "Avl", "avl_tree", &[Equiv, Empty, Functor]),
    ("Bucket Hash", "Hash", "bucket_hash", &[Equiv, Functor]),
];

fn file(name: &str, extension: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("cases").join(name).with_extension(extension)
}

fn lines_of(group: &Group) -> Lines {
    let own = ["c", "h"]
        .into_iter()
        .filter_map(|extension| std::fs::read_to_string(file(group.name, extension)).ok());
    own.map(|source| lines::count(&source)).fold(Lines::default(), Lines::plus)
}

/// Verifies a group's own items on one thread.
fn verify(group: &Group) -> (BTreeMap<Rule, u64>, Duration) {
    let start = Instant::now();
    let rules = with_verifier(&file(group.name, "c"), Options::default(), |unit, verifier| {
        let mut rules = BTreeMap::new();
        let is_own = |item: &sepal_explain::Item| {
            unit.sources[item.span.file].path.file_stem() == Some(group.name.as_ref())
        };
        for item in verifier.items().into_iter().filter(is_own) {
            let outcome = verifier.check(item.id);
            assert!(
                matches!(outcome.status, Status::Verified | Status::Inlined | Status::Skipped),
                "`{}` is {:?}",
                item.name,
                outcome.status
            );
            outcome
                .stats
                .rules
                .into_iter()
                .for_each(|(rule, count)| *rules.entry(rule).or_default() += count);
        }
        rules
    });
    (rules, start.elapsed())
}

fn print_properties() {
    let names = |properties: &[Property]| {
        let listed = Property::ALL.into_iter().filter(|property| properties.contains(property));
        listed.map(Property::abbreviation).collect::<Vec<_>>().join(", ")
    };
    println!(
        "| the paper's operator | its properties | our type | derived, with no hint |\n| --- | --- | --- | --- |"
    );
    for (operator, name, case, paper) in OPERATORS {
        println!(
            "| {operator} | {} | `{name}` | {} |",
            names(paper),
            names(&proved_properties(file(case, "c"), name))
        );
    }
}

fn print_effort() {
    const SHOWN: [Rule; 8] = [
        Rule::Template(Functor),
        Rule::Template(SepHom),
        Rule::Template(Dist),
        Rule::Template(Assoc),
        Rule::Template(Unit),
        Rule::Template(Zero),
        Rule::Fold,
        Rule::Unfold,
    ];
    let header: Vec<_> = SHOWN.map(Rule::name).into();
    println!("| group | C lines | proof lines | overhead | {} | all rules | seconds |", header.join(" | "));
    println!("| --- |{}", " ---: |".repeat(SHOWN.len() + 5));
    let (mut total, mut all_rules, mut time) = (Lines::default(), BTreeMap::new(), Duration::ZERO);
    let row = |name: &str, lines: Lines, rules: &BTreeMap<Rule, u64>, time: Duration, paper: &Group| {
        let counts: Vec<_> = SHOWN.iter().map(|rule| rules.get(rule).unwrap_or(&0).to_string()).collect();
        println!(
            "| {name} | {} ({}) | {} | {:.2} ({:.2}) | {} | {} ({}) | {:.2} ({:.0}) |",
            lines.code,
            paper.paper_lines,
            lines.proof,
            lines.overhead(),
            paper.paper_overhead,
            counts.join(" | "),
            rules.values().sum::<u64>(),
            paper.paper_rules,
            time.as_secs_f64(),
            paper.paper_seconds,
        );
    };
    for group in &GROUPS {
        let (lines, (rules, elapsed)) = (lines_of(group), verify(group));
        row(&format!("`{}`", group.name), lines, &rules, elapsed, group);
        (total, time) = (total.plus(lines), time + elapsed);
        rules.into_iter().for_each(|(rule, count)| *all_rules.entry(rule).or_default() += count);
    }
    let sum = |figure: fn(&Group) -> f64| GROUPS.iter().map(figure).sum::<f64>();
    let code = sum(|group| group.paper_lines.into());
    let overhead = sum(|group| f64::from(group.paper_lines) * group.paper_overhead) / code;
    let paper = group(
        "",
        code as u32,
        overhead,
        sum(|group| group.paper_rules.into()) as u32,
        sum(|group| group.paper_seconds),
    );
    row("total", total, &all_rules, time, &paper);
}

fn main() {
    print_properties();
    println!();
    print_effort();
}

#[test]
fn every_group_takes_less_proof_than_in_the_paper() {
    for group in &GROUPS {
        let lines = lines_of(group);
        assert!(lines.overhead() < group.paper_overhead, "{}: {lines:?}", group.name);
        assert!(lines.widest <= 100, "{}: {lines:?}", group.name);
    }
    let total = GROUPS.iter().map(lines_of).fold(Lines::default(), Lines::plus);
    assert!(total.overhead() <= 0.25, "{total:?}");
}

#[test]
fn every_property_of_the_papers_table_is_derived() {
    for (_, name, case, paper) in OPERATORS {
        let derived = proved_properties(file(case, "c"), name);
        assert!(paper.iter().all(|property| derived.contains(property)), "`{name}` has only {derived:?}");
    }
}
