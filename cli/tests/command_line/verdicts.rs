//! Exit statuses, assumptions, and the options that choose what is proved.

mod definitions;
mod grounds;

use crate::{GOOD, OVERFLOWS, Project};

const ASSUMING: &str = "//@ ensures result > 0;
int sensor(void);
//@ trusted;
int vouched(int n) { return n + 1; }
int hopeful(void) {
  int n = sensor();
  //@ assume n < 10;
  return n + 1;
}
";

#[test]
fn a_failure_hides_no_other_function() {
    let run = Project::of(&format!("{OVERFLOWS}{GOOD}")).verify_json("a.c").exits(1);
    assert_eq!(run.items(), ["next failed", "good verified"]);
    assert_eq!(run.diagnostics(), ["overflow a.c 2"]);
}

#[test]
fn an_unsupported_construct_wins_over_a_failure() {
    let source = format!("{OVERFLOWS}void raw(void) {{ __asm__(\"nop\"); }}\n{GOOD}");
    let run = Project::of(&source).verify_json("a.c").exits(2);
    assert_eq!(run.items(), ["next failed", "raw unsupported", "good verified"]);
}

#[test]
fn function_selects_items() {
    let project = Project::of(&format!("{OVERFLOWS}{GOOD}"));
    assert_eq!(project.verify_json("--function good a.c").exits(0).items(), ["good verified"]);
    assert_eq!(project.verify_json("--function good --function next a.c").exits(1).items().len(), 2);
    assert_eq!(project.verify_json("--function nope a.c").exits(2).diagnostics(), ["usage null null"]);
    // The name may be in the file that could not be read.
    let run = project.verify_json("--function nope a.c missing.c").exits(2);
    assert_eq!(run.diagnostics(), ["input missing.c null"]);
}

#[test]
fn assumptions_are_listed_and_can_be_denied() {
    let project = Project::of(ASSUMING);
    let run = project.verify_json("a.c").exits(0);
    assert_eq!(run.assumptions(), ["sensor no body", "vouched trusted", "hopeful assume"]);
    let summary = project.sepal("verify a.c").stdout;
    assert!(
        summary.contains("assumed: sensor (no body) at a.c:") && summary.ends_with("3 assumptions\n"),
        "{summary}"
    );

    let denied = project.verify_json("--deny-assumptions a.c").exits(1);
    assert_eq!(denied.rows("diagnostics", &["code"]), ["assumption"; 3]);
    Project::of(GOOD).sepal("verify --deny-assumptions a.c").exits(0);
}

#[test]
fn one_function_alone_still_lists_what_it_assumes() {
    let run = Project::of(ASSUMING).verify_json("--function hopeful a.c").exits(0);
    assert!(run.assumptions().contains(&"sensor no body".into()), "{run:?}");
}

#[test]
fn a_solver_that_gives_up_proves_nothing() {
    let project = Project::of(
        "//@ lemma ordered(seq<int> s, int i, int j)
//@   requires 0 <= i < j < len(s), sorted(s); ensures s[i] <= s[j];
",
    );
    project.sepal("verify --seed 7 --timeout 30 --no-cache a.c").exits(0);
    assert_eq!(project.verify_json("--rlimit 1 a.c").exits(1).rows("diagnostics", &["code"]), ["limit"]);
}
