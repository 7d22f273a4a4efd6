//! `props`, `run` and `completions`.

use crate::{GOOD, LIST, Project};

#[test]
fn props_gives_each_property_of_each_type() {
    let project = Project::of(LIST);
    let run = project.sepal("props --format json a.c").exits(0);
    assert_eq!(run.rows("types", &["name", "file", "line"]), ["List a.c 3"]);
    let report = run.json();
    let cells = report["types"][0]["properties"].as_array().unwrap();
    let cell = |name| cells.iter().find(|cell| cell["name"] == name).unwrap();
    assert_eq!(cell("TF")["proved"], true);
    assert_eq!(cell("SH")["proved"], false);
    assert_ne!(cell("SH")["detail"], "");

    let table = project.sepal("props a.c").exits(0).stdout;
    assert!(table.starts_with("type  TF   SH   SD   SA   S1   S0   IE   Tr\nList  yes  no "), "{table}");
}

#[test]
fn props_with_nothing_to_show() {
    let project = Project::of(GOOD);
    assert_eq!(project.sepal("props a.c").exits(0).stdout, "no types are defined\n");
    assert_eq!(
        project.sepal("props --format json missing.c").exits(2).diagnostics(),
        ["input missing.c null"]
    );
}

#[test]
fn run_passes_on_arguments_output_and_status() {
    let project = Project::of(
        "#include <stdio.h>\nint main(int argc, char **argv) { printf(\"%s\", argv[2]); return argc; }\n",
    );
    assert_eq!(project.sepal("run a.c -- one two").exits(3).stdout, "two");
}

#[test]
fn run_reports_undefined_behaviour() {
    let run =
        Project::of("int main(void) {\n  int n = N;\n  return 1 / n;\n}\n").sepal("run -DN=0 a.c").exits(134);
    assert!(run.stderr.contains("error[division]") && run.stderr.contains("a.c:3:"), "{run:?}");
}

#[test]
fn all_paths_finds_the_allocation_that_fails() {
    let project =
        Project::of("#include <stdlib.h>\nint main(void) { int *p = malloc(4); *p = 1; free(p); }\n");
    project.sepal("run a.c").exits(0);
    assert!(project.sepal("run --all-paths a.c").exits(134).stderr.contains("error[ownership]"));
    assert!(project.sepal("run --all-paths --max-paths 1 a.c").exits(0).stderr.contains("unexplored"));
}

#[test]
fn run_refuses_what_it_cannot_finish() {
    let project = Project::new(&[("a.c", GOOD), ("spin.c", "int main(void) { for (;;) {} }\n")]);
    for arguments in ["a.c", "missing.c", "--max-steps 100 spin.c"] {
        assert!(project.sepal(&format!("run {arguments}")).exits(2).stderr.starts_with("error"));
    }
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(
            Project::new(&[])
                .sepal(&format!("completions {shell}"))
                .exits(0)
                .stdout
                .contains("deny-assumptions")
        );
    }
}
