//! `sepal test`, and programs of several files.

use serde_json::json;

use crate::{GOOD, LIST, OVERFLOWS, Project, Run};

fn test(source: &str) -> Run {
    Project::of(source).sepal("test --format json --inputs 60 a.c")
}

#[test]
fn a_failure_is_shrunk_and_shown_in_both_reports() {
    let project = Project::of(&LIST.replace("return p->data;", "return p->next ? 0 : p->data;"));
    let human = project.sepal("test a.c").exits(1);
    assert!(human.stderr.contains("in a run of `head` with l = [1, 0]\n"), "{human:?}");
    assert!(human.stdout.contains("  failed  head  "), "{human:?}");
    let report = project.sepal("test --format json a.c").exits(1);
    assert_eq!(
        (report.items(), report.diagnostics()),
        (vec!["head failed".into()], vec!["postcondition a.c 7".into()])
    );
    assert_eq!(
        report.json()["diagnostics"][0]["counterexample"]["input"],
        json!([{ "name": "l", "value": "[1, 0]" }])
    );
}

#[test]
fn inputs_are_counted_once_each() {
    let report =
        test(&format!("{GOOD}int flip(_Bool b) {{ return !b; }}\nint same(int n) {{ return n; }}\n"));
    assert_eq!(report.exits(0).rows("items", &["status", "inputs"]), ["passed 1", "passed 2", "passed 60"]);
}

#[test]
fn the_report_depends_on_the_seed_and_on_no_thread() {
    let project = Project::new(&[("a.c", OVERFLOWS), ("b.c", LIST)]);
    let [one, four, other] = ["-j1", "-j4", "--seed 7"]
        .map(|flag| project.sepal(&format!("test --inputs 200 {flag} a.c b.c")).exits(1));
    assert_eq!(one, four);
    assert_eq!(one.stderr, other.stderr);
    assert_ne!(one.stdout, other.stdout);
}

#[test]
fn what_never_runs_is_skipped_with_its_reason() {
    let source = "#include <stdlib.h>
        //@ function bool mystery(int n); type Secret(int *p) : int;
        //@ requires n > 0, n < 0;
        void contradictory(int n) {}
        //@ requires mystery(n);
        void mysterious(int n) {}
        //@ requires _ :: Secret(p);
        void opaque(int *p) {}
        int unknown(void);
        int calls(void) { return unknown(); }
        void spins(void) { for (;;) {} }
        //@ ensures result == 1;
        int aborts(void) { abort(); }
        static int helper(int *p) { return *p; }
        void assumes(void) { int n = 1; helper(&n); /*@ assume false; @*/ }
        //@ lemma open(int n) ensures mystery(n);
    ";
    let expected = [
        "no input was found that meets the precondition",
        "the precondition can't be evaluated",
        "the type `Secret` is opaque, and no file of the run defines it",
        "`unknown` has no body, and no contract",
        "it did not end within the limits on steps and memory",
        "every run ended in `abort` or `exit`",
        "it is `static` and has no contract, so only its callers test it",
        "an `assume` is false, or can't be evaluated",
        "the postcondition can't be evaluated",
    ];
    let rows = test(source).exits(0).rows("items", &["status", "inputs", "reason"]);
    assert_eq!(rows, expected.map(|reason| format!("skipped 0 {reason}")));
}

#[test]
fn bad_input_exits_with_2() {
    assert_eq!(test("//@ requires m > 0;\nvoid f(int n) {}\n").exits(2).items(), ["f skipped"]);
    let project = Project::of(GOOD);
    for arguments in ["missing.c", "--function other a.c", "--inputs 0 a.c", "--format sarif a.c"] {
        project.sepal(&format!("test {arguments}")).exits(2);
    }
}

#[test]
fn lemmas_are_tested_even_if_they_are_trusted() {
    let report = test(
        "/*@ lemma right(seq<int> s) ensures len(rev(s)) == len(s);
             lemma wrong(seq<int> s) ensures rev(s) == s; trusted; @*/",
    );
    assert_eq!(report.exits(1).items(), ["right passed", "wrong failed"]);
}

#[test]
fn main_gets_a_command_line_and_the_initial_globals() {
    let source = "#include <stdio.h>
        int n = 1;
        int main(int argc, char **argv) { if (argc > 1) puts(argv[1]); return 1 / n; }";
    assert_eq!(test(source).exits(0).items(), ["main passed"]);
    let report = test(&source.replace("argc > 1", "argc > 0")).exits(1).json();
    let input = json!([{ "name": "argc", "value": "1" }, { "name": "argv", "value": "[\"\"]" }]);
    assert_eq!(report["diagnostics"][0]["counterexample"]["input"], input);
}

#[test]
fn a_failure_in_a_callee_is_laid_at_the_right_door() {
    let rare = "//@ ensures result == 0;\nint rare(int n) { return n / 1000 == 12345; }
        int caller(void) { return rare(12345 * 1000); }";
    assert_eq!(test(rare).exits(1).items(), ["rare failed", "caller skipped"]);
    let narrow = "struct pair { int x, y; };\n//@ reads *p |-> ?v;\nint load(int *p) { return *p; }
        int caller(void) { struct pair s = {1, 2}; return load(&s.x + 1); }";
    assert_eq!(test(narrow).exits(1).items(), ["load passed", "caller failed"]);
    let converted = "//@ ensures result > 0;\ntypedef int (*positive)(void);\nint zero(void) { return 0; }
        int calls(positive f) { return f ? 1 / f() : 0; }\nint converts(void) { return calls(zero); }";
    assert_eq!(test(converted).exits(1).items(), ["zero passed", "calls passed", "converts failed"]);
}

#[test]
fn an_order_is_made_up_for_a_generic_callback() {
    let source = "/*@ function bool is_total<A>(bool less(A, A)) = forall (A x, A y) x != y <==> less(x, y) != less(y, x); @*/
        /*@ generic<T>(bool less(T, T)); reads ?x :: T(a), ?y :: T(b); ensures result < 0 <==> less(x, y); @*/
        typedef int (*compare_fn)(void *a, void *b);
        /*@ reads ?x :: ?T(a), ?y :: T(b); requires _ :: compare_fn<T>(compare, ?less), is_total(less);
            ensures result == (less(x, y) ? a : b); @*/
        void *least(void *a, void *b, compare_fn compare) { return compare(a, b) < 0 ? a : b; }";
    assert_eq!(test(source).exits(0).items(), ["least passed"]);
    let errors = Project::of(&source.replace("b) < 0 ?", "b) <= 0 ?")).sepal("test a.c").exits(1).stderr;
    assert!(errors.contains("less = (x, y) => x < y") && errors.contains("returns 0"), "{errors}");
}

#[test]
fn a_function_with_no_body_is_assumed_to_meet_its_contract() {
    let report =
        test("//@ ensures result > 0;\nint sensor(void);\nint f(void) { return 1 / sensor(); }").exits(0);
    assert_eq!(report.items(), ["sensor skipped", "f passed"]);
    assert_eq!(report.assumptions(), ["sensor no body"]);
}

#[test]
fn runs_that_were_abandoned_are_told() {
    let report =
        test("int unknown(void);\n//@ requires 0 <= n < 4;\nint f(int n) { return n ? unknown() : 0; }")
            .exits(0);
    let reason = "3 other inputs stopped early: `unknown` has no body, and no contract";
    assert_eq!(report.rows("items", &["status", "inputs", "reason"]), [format!("passed 1 {reason}")]);
    assert_eq!(report.rows("diagnostics", &["severity", "line"]), ["warning 3"]);
}

#[test]
fn the_middle_of_a_range_is_tried() {
    let source = "#include <ctype.h>\n//@ requires 0 <= c < 128; ensures result == 0;\nint f(int c) { return isdigit(c); }";
    let errors = Project::of(source).sepal("test a.c").exits(1).stderr;
    assert!(errors.contains("with c = 48"), "{errors}");
}

#[test]
fn an_assume_is_listed_and_the_c_library_is_not() {
    let report = test("#include <stdlib.h>\nint f(int n) { /*@ assume n > 0; @*/ return rand() / n; }");
    assert_eq!(report.exits(0).assumptions(), ["f assume"]);
}

#[test]
fn an_object_that_no_file_defines_is_named() {
    let project = Project::of("extern int level;\n//@ reads level |-> ?v;\nint get(void) { return level; }");
    let report = project.sepal("test a.c").exits(0).stdout;
    assert!(
        report.contains("`level` is defined in no file") && report.contains("NOTHING TESTED"),
        "{report}"
    );
    let run = Project::of("extern int level;\nint main(void) { return level; }").sepal("run a.c").exits(2);
    assert!(run.stderr.contains("`level` is defined in no file"), "{run:?}");
}

#[test]
fn an_initialiser_may_store_its_members_early() {
    let source = "struct s { int a, b; };\nstatic int mark(struct s *p) { return p->b = 1; }
        //@ ensures result == 0;\nint f(void) { struct s v = {mark(&v)}; return v.b; }";
    assert_eq!(test(source).exits(1).items(), ["mark skipped", "f failed"]);
}

#[test]
fn a_flag_of_gcc_gets_advice() {
    let errors = |flag| Project::of(GOOD).sepal(&format!("verify {flag} a.c")).exits(2).stderr;
    assert!(errors("-std=c99").contains("write `--std STD`"));
    assert!(errors("-isystem d").contains("-p DATABASE"));
    assert!(errors("--budget 0").contains("a whole number from 1"));
}

/// Each file has a `count`, a `step` and a `struct private` of its own.
fn counter_program(client: &str) -> Project {
    let entry =
        |file, step| json!({ "directory": ".", "file": file, "arguments": ["gcc", step, "-c", file] });
    Project::new(&[
        (
            "counter.h",
            "struct counter;\nextern int total;\n//@ type Counter(struct counter *c) : int;
             //@ reads ?n :: Counter(c); ensures result == n;\nint get(struct counter *c);\nint next(void);\n",
        ),
        (
            "counter.c",
            "#include \"counter.h\"\nstruct private { long a; };\nstruct counter { int n; };\nint total = 100;
             //@ type Counter(struct counter *c) : int { case c->n |-> ?n => n; }
             static struct private count;\nstatic int step(void) { return STEP; }
             int get(struct counter *c) { return c->n; }\nint next(void) { return count.a += step(); }\n",
        ),
        (
            "a.c",
            &format!(
                "#include \"counter.h\"\nstruct private {{ char b, a; }};\nstatic struct private count = {{0, 5}};
                 static int step(void) {{ return STEP; }}\n{client}\n"
            ),
        ),
        ("compile_commands.json", &json!([entry("a.c", "-DSTEP=20"), entry("counter.c", "-DSTEP=1")]).to_string()),
    ])
}

#[test]
fn run_links_files_that_share_static_names_and_not_their_macros() {
    let project = counter_program("int main(void) { next(); return total + count.a + step() + next(); }");
    project.sepal("run -p .").exits(127);
    project.sepal("run -DSTEP=2 counter.c a.c").exits(111);
    assert!(project.sepal("run -p . a.c").exits(2).stderr.contains("`next`"));
}

#[test]
fn run_refuses_what_does_not_link() {
    let errors = |client| counter_program(client).sepal("run -p .").exits(2).stderr;
    assert!(errors("int total = 1; int main(void) {}").contains("`total` is defined in two files"));
    let project = Project::new(&[
        ("a.c", "long f(void); int main(void) { return f(); }"),
        ("b.c", "int f(void) { return 0; }"),
    ]);
    assert!(project.sepal("run a.c b.c").exits(2).stderr.contains("`f` has different types in two files"));
}

#[test]
fn an_opaque_type_is_built_from_the_file_that_defines_it() {
    let project =
        counter_program("//@ reads ?n :: Counter(c);\nint share(struct counter *c) { return 9 / get(c); }");
    let errors = project.sepal("test -p . --function share").exits(1).stderr;
    assert!(errors.contains("in a run of `share` with n = 0"), "{errors}");
    let errors = project.sepal("verify -p . --function share").exits(1).stderr;
    assert!(errors.contains("confirmed by a run with n = 0"), "{errors}");
}
