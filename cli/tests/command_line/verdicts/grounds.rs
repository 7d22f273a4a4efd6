//! What a verdict rests on is proved in the run, listed as an assumption, or named as unproved.

use serde_json::json;

use crate::{GOOD, Project, Run};

const TABLE: &str = "//@ ensures true;
typedef int (*scale)(int);
struct ops { scale run; void *tag; };
extern const struct ops ops;
";

/// Each verified item that rests on something unproved, with that thing and its status.
fn unproved(run: &Run) -> Vec<String> {
    let mut found = Vec::new();
    for item in run.json()["items"].as_array().unwrap() {
        for ground in item["rests_on"].as_array().into_iter().flatten() {
            let words = [&item["name"], &ground["name"], &ground["status"]];
            found.push(words.map(|word| word.as_str().unwrap()).join(" "));
        }
    }
    found
}

#[test]
fn an_object_is_assumed_unless_a_checked_definition_is_in_the_run() {
    let client = format!("{TABLE}int main(void) {{ return ops.run ? ops.run(0) : 0; }}\n");
    let tenth = "//@ requires n > 0;\nstatic int tenth(int n) { return 10 / n; }\n";
    let beside = |definition: &str| {
        Project::new(&[("a.c", &client), ("b.c", &format!("{TABLE}{tenth}{definition}\n"))]).verify_json(".")
    };
    assert_eq!(beside("const struct ops ops = { 0, 0 };").exits(0).assumptions(), [""; 0]);
    assert_eq!(unproved(&beside("const struct ops ops = { tenth, 0 };").exits(1)), ["main ops failed"]);
    for missing in [
        "",
        "const struct ops ops = { tenth, (void *)1 };",
        "static void *x = (void *)1; const struct ops ops = { 0, &x };",
        "const struct ops ops = { 0, 0 }; extern const struct ops ops __attribute__((weak));",
    ] {
        assert_eq!(beside(missing).exits(0).assumptions(), ["ops no definition"], "{missing}");
    }
}

#[test]
fn only_the_objects_that_a_proof_names_are_assumed() {
    let assumptions = |source: &str| Project::of(source).verify_json("a.c").exits(0).assumptions();
    assert_eq!(assumptions("int f(void) { extern const int t[9]; return t[8]; }"), ["t no definition"]);
    assert_eq!(assumptions("extern int n;\n//@ reads n |-> _;\nvoid f(void) {}"), ["n no definition"]);
    assert_eq!(assumptions("extern int n;\nint main(void) { return sizeof n; }"), [""; 0]);
    assert_eq!(assumptions("#include <stdio.h>\nvoid f(void) { fputs(\"a\", stderr); }"), [""; 0]);
}

#[test]
fn a_part_of_a_run_lists_the_trust_behind_it() {
    let library = "/*@ lemma axiom() trusted; ensures false;
    lemma absurd() ensures 1 == 2; { use axiom(); } @*/
int unused;
void by_lemma(void) { /*@ use absurd(); @*/ }
void by_assume(int n) { /*@ assume n > 0; @*/ }
void relay(void) { by_lemma(); by_assume(0); }
void honest(void) {}
";
    let client = "void relay(void), honest(void);\nvoid a(void) { relay(); }\nvoid b(void) { honest(); }\n";
    let project = Project::new(&[("client.c", client), ("library.c", library)]);
    let assumptions = |options: &str| {
        let mut found = project.verify_json(&format!("{options} .")).exits(0).assumptions();
        found.sort();
        found
    };
    assert_eq!(assumptions("--function by_lemma"), ["axiom trusted"]);
    assert_eq!(assumptions("--function absurd"), ["axiom trusted"]);
    assert_eq!(assumptions("--function a"), ["axiom trusted", "by_assume assume"]);
    assert_eq!(assumptions("--shard 1/99"), ["axiom trusted", "by_assume assume"]);
    assert_eq!(assumptions("--function b"), [""; 0]);
}

#[test]
fn a_trusted_auto_lemma_is_behind_every_proof_of_its_file() {
    let assumptions = |lemma: &str| {
        let source = format!("//@ function int f(int n);\n//@ {lemma} ensures f(n) == f(n);\nint x;\n{GOOD}");
        Project::of(&source).verify_json("--function good a.c").exits(0).assumptions()
    };
    assert_eq!(assumptions("auto lemma law(int n) trusted;"), ["law trusted"]);
    assert_eq!(assumptions("auto lemma law(int n)"), [""; 0]);
    assert_eq!(assumptions("lemma law(int n) trusted;"), [""; 0]);
}

#[test]
fn a_verified_function_says_which_failure_it_rests_on() {
    let client = "int middle(void);\nint top(void) { return middle(); }\nvoid apart(void) {}\n";
    let with = |leaf: &str| {
        let library = format!("int leaf(int n) {{ {leaf} }}\nint middle(void) {{ return leaf(1); }}\n");
        Project::new(&[("a.c", client), ("b.c", &library)])
    };
    assert_eq!(unproved(&with("return n;").verify_json(".").exits(0)), [""; 0]);
    let refused = with("__asm__(\"\"); return n;").verify_json(".").exits(2);
    assert_eq!(unproved(&refused), ["top leaf unsupported", "middle leaf unsupported"]);

    let failing = with("return n + 1;");
    let run = failing.verify_json("a.c b.c").exits(1);
    assert_eq!(run.items(), ["top verified", "apart verified", "leaf failed", "middle verified"]);
    let leaf = json!({ "name": "leaf", "status": "failed", "file": "b.c", "line": 1, "column": 5 });
    assert_eq!(run.json()["items"][0]["rests_on"], json!([leaf]));
    let summary = failing.sepal("verify a.c b.c").stdout;
    assert!(summary.contains("\nunproved: leaf (failed) at b.c:1:5, needed by top, middle\n"), "{summary}");

    let alone = failing.verify_json("--function top .").exits(0);
    assert_eq!(unproved(&alone), ["top leaf not checked", "top middle not checked"]);
    assert!(failing.sepal("verify --function top .").stdout.contains("\nnot checked: leaf, middle\n"));
}

#[test]
fn a_failed_lemma_is_named_only_by_those_that_use_it() {
    let source = "//@ auto lemma wrong(int n) ensures n * n < 9;
int x;
void user(void) { /*@ use wrong(1); @*/ }
void other(void) {}
";
    assert_eq!(unproved(&Project::of(source).verify_json("a.c").exits(1)), ["user wrong failed"]);
}

#[test]
fn a_file_that_gcc_objects_to_proves_nothing() {
    let with = |pragma: &str| {
        let library = format!("{pragma}\nint one(void) {{ return 1; }}\n");
        let client = "int one(void);\nint caller(void) { return one(); }\n";
        Project::new(&[("a.c", client), ("b.c", &library)]).verify_json("a.c b.c")
    };
    assert_eq!(with("#pragma GCC poison two").exits(0).assumptions(), [""; 0]);
    let run = with("#pragma GCC poison one").exits(2);
    assert_eq!(run.items(), ["caller verified", "one unsupported"]);
    assert_eq!(run.assumptions(), ["one no body"]);
    assert_eq!(unproved(&run), ["caller one unsupported"]);
}

#[test]
fn the_cache_follows_a_lemma_that_a_new_use_moves_up() {
    let source = |first: &str| {
        format!(
            "/*@ function int f(int n);
    {first}
    auto lemma law(int n) trusted; ensures f(n) > 0;
    lemma later(int n) ensures f(n) > 0; @*/
int x;\n"
        )
    };
    let first = "lemma early(int n) ensures f(n) > 0; { use later(n); }";
    let project = Project::new(&[("before.c", &source("")), ("after.c", &source(first))]);
    project.verify_json("before.c").exits(0);
    assert_eq!(project.verify_json("after.c"), project.verify_json("--no-cache after.c"));
}
