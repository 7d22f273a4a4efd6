//! What follows a failed proof, and `run --check-contracts`.

use serde_json::json;

use crate::{LIST, OVERFLOWS, Project};

const WEAK: &str = "//@ ensures result >= 0;
int one(void) { return 1; }
//@ ensures result == 4;
int four(void) {
  int n = 0;
  //@ invariant n <= 3;
  for (int i = 0; i < 3; i++) if (n < 3) n++;
  return n + (one() > 0);
}
";

#[test]
fn a_confirmed_input_is_in_both_reports() {
    let project = Project::of(&LIST.replace("return p->data;", "return p->next ? 0 : p->data;"));
    project.sepal("verify a.c").exits(1).stderr.find("confirmed by a run with l = [1, 0]\n").unwrap();
    let report = project.verify_json("a.c").exits(1).json();
    let found = &report["diagnostics"][0]["counterexample"];
    assert_eq!(found["kind"], "misbehaviour");
    assert_eq!(found["input"], json!([{ "name": "l", "value": "[1, 0]" }]));
    assert_eq!((&found["failure"]["code"], &found["failure"]["line"]), (&json!("postcondition"), &json!(7)));
}

#[test]
fn a_false_invariant_is_not_called_a_bug() {
    let project = Project::of(&WEAK.replace("n <= 3", "n <= 2"));
    let report = project.verify_json("a.c").exits(1).json();
    assert_eq!(report["diagnostics"][0]["counterexample"]["kind"], "false annotation");
    assert!(project.sepal("verify a.c").stderr.contains("the code itself did not fail"));
}

#[test]
fn without_an_input_the_weak_annotations_are_pointed_at() {
    let project = Project::of(WEAK);
    let errors = project.sepal("verify a.c").exits(1).stderr;
    for text in
        ["no failing input was found", "this invariant may be too weak", "`one` may promise too little"]
    {
        assert!(errors.contains(text) && !errors.contains("confirmed"), "{errors}");
    }
}

#[test]
fn the_search_changes_no_verdict_and_depends_on_no_thread() {
    let project = Project::new(&[("a.c", OVERFLOWS), ("b.c", &LIST.replace("requires l != []; ", ""))]);
    let [one, four, off] = ["-j1", "-j4", "--no-counterexamples"]
        .map(|flag| project.verify_json(&format!("{flag} a.c b.c")).exits(1));
    assert_eq!(one, four);
    assert_eq!((one.items(), one.diagnostics()), (off.items(), off.diagnostics()));
    assert_eq!(off.rows("diagnostics", &["counterexample"]), ["null", "null"]);
    assert!(!one.rows("diagnostics", &["counterexample"]).contains(&"null".into()));
}

#[test]
fn a_callee_runs_if_another_file_has_its_body() {
    let project = Project::new(&[
        ("lib.h", "int zero(void);\n"),
        ("lib.c", "#include \"lib.h\"\nint zero(void) { return 0; }\n"),
        ("a.c", "#include \"lib.h\"\nint divides(void) { return 1 / zero(); }\n"),
    ]);
    let confirms = |files| project.sepal(&format!("verify {files}")).exits(1).stderr.contains("confirmed");
    assert_eq!(["a.c lib.c", "a.c"].map(confirms), [true, false]);
}

#[test]
fn run_checks_contracts_only_when_asked() {
    let source = "//@ requires n > 0;\nvoid f(int n) {}\nint main(void) { f(0); }\n";
    let project = Project::of(source);
    project.sepal("run a.c").exits(0);
    let errors = project.sepal("run --check-contracts a.c").exits(134).stderr;
    assert!(
        errors.contains("error[precondition]") && errors.contains("a.c:1:14") && errors.contains("n = 0"),
        "{errors}"
    );

    let open = Project::of(&source.replace("n > 0", "1 / n > 0")).sepal("run --check-contracts a.c").exits(0);
    assert!(open.stderr.contains("could not be checked in full"));
    Project::of(&source.replace("n > 0", "m > 0")).sepal("run --check-contracts a.c").exits(2);
}
