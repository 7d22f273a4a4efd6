//! The shape of each format.

use std::fs::File;

use serde_json::json;

use crate::{GOOD, LIST, OVERFLOWS, Project};

#[test]
fn json_has_the_documented_fields() {
    let run = Project::of(OVERFLOWS).verify_json("a.c").exits(1);
    let report = run.json();
    let item = json!({ "name": "next", "kind": "function", "status": "failed", "file": "a.c", "line": 1, "column": 5 });
    assert_eq!((&report["version"], &report["items"]), (&json!(1), &json!([item])));
    let fields = ["severity", "code", "file", "line", "column", "end_line", "end_column", "item"];
    assert_eq!(run.rows("diagnostics", &fields), ["error overflow a.c 2 10 2 15 next"]);
    assert!(report["diagnostics"][0]["message"].is_string());
    assert!(report.get("stats").is_none());
    assert_eq!(run.stderr, "");
}

#[test]
fn odd_file_names_survive_json_and_sarif() {
    let name = "a \"b\" \\ é#.c";
    let project = Project::new(&[(name, OVERFLOWS)]);
    assert_eq!(project.verify_json(".").exits(1).diagnostics(), [format!("overflow ./{name} 2")]);
    let log = project.sepal("verify --format sarif .").exits(1).json();
    let place = &log["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "a%20%22b%22%20%5C%20%C3%A9%23.c");
}

#[test]
fn columns_count_characters() {
    let run = Project::of("int f(int n) {\n\t/* é∀ */ return n + 1;\n}\n").verify_json("a.c").exits(1);
    assert_eq!(run.rows("diagnostics", &["line", "column"]), ["2 18"]);
}

#[test]
fn sarif_holds_errors_and_assumptions() {
    let project = Project::of(&format!("{OVERFLOWS}//@ trusted;\nvoid vouched(void) {{}}\n"));
    let log = project.sepal("verify --format sarif a.c").exits(1).json();
    let run = &log["runs"][0];
    assert_eq!(log["version"], "2.1.0");
    assert_eq!(run["tool"]["driver"]["rules"], json!([{ "id": "assumption" }, { "id": "overflow" }]));
    let [error, note] = &run["results"].as_array().unwrap()[..] else { panic!("{log:#}") };
    assert_eq!((&error["level"], &note["level"]), (&json!("error"), &json!("note")));
    let region = json!({ "startLine": 2, "startColumn": 10, "endLine": 2, "endColumn": 15 });
    assert_eq!(error["locations"][0]["physicalLocation"]["region"], region);
}

#[test]
fn errors_go_to_standard_error_and_the_summary_to_standard_output() {
    let run = Project::new(&[("a.c", OVERFLOWS), ("b.c", GOOD)]).sepal("verify a.c b.c").exits(1);
    assert_eq!(
        run.stdout,
        "a.c: 1 failed (next)\nb.c: 1 verified\nFAILED: 1 verified, 1 failed, 1 error, no assumptions\n"
    );
    for part in ["error[overflow]", "a.c:2:10", "return n + 1;", "^^^^^"] {
        assert!(run.stderr.contains(part), "{}", run.stderr);
    }
}

#[test]
fn a_header_has_one_line_after_the_last_file_that_includes_it() {
    let user = |n| format!("#define N {n}\n#include \"one.h\"\nint f{n}(void) {{ return 0; }}\n");
    let header = "//@ ensures result == 1;\nstatic int one(void) { return N; }\n";
    let project = Project::new(&[("one.h", header), ("a.c", &user(1)), ("b.c", &user(2)), ("c.c", GOOD)]);
    let lines = "a.c: 1 verified\none.h: 1 failed (one)\nb.c: 1 verified\nc.c: 1 verified\n";
    let run = project.sepal("verify a.c b.c c.c").exits(1);
    assert_eq!(run.stdout, format!("{lines}FAILED: 3 verified, 1 failed, 1 error, no assumptions\n"));
}

#[test]
fn stats_always_name_the_templates() {
    let stats = &Project::of("").verify_json("--stats a.c").exits(0).json()["stats"];
    for rule in ["TF", "SH", "SD", "SA", "S1", "S0", "fold", "unfold"] {
        assert_eq!(stats["rules"][rule], 0, "{rule}");
    }
    assert_eq!(stats["solver_queries"], 0);
}

#[test]
fn the_trace_shows_what_the_stats_count() {
    let project = Project::of(LIST);
    let report = project.verify_json("--stats --trace --function head a.c").exits(0).json();
    let steps = report["items"][0]["trace"].as_array().unwrap();
    let unfolds = steps.iter().filter(|step| step["rule"] == "unfold").count();
    assert!(unfolds > 0);
    assert_eq!(report["stats"]["rules"]["unfold"], unfolds);
    let human = project.sepal("verify --stats --trace a.c").stdout;
    assert!(human.contains("head (a.c:8:5)\n") && human.contains("solver queries: "), "{human}");
}

#[test]
fn the_output_is_the_same_at_any_number_of_threads() {
    let many: String = (0..12).map(|n| format!("int f{n}(int x) {{ return x % {}; }}\n", n % 3)).collect();
    let project = Project::new(&[("a.c", LIST), ("b.c", &many), ("c.c", OVERFLOWS), ("d.c", "int ;;(")]);
    for format in ["human", "json"] {
        let run = |jobs| project.sepal(&format!("verify --stats --trace --format {format} -j {jobs} ."));
        assert_eq!(run(1).exits(2), run(8));
    }
}

#[test]
fn timings_leave_standard_output_alone() {
    let project = Project::of(GOOD);
    let timed = project.verify_json("--timings a.c");
    assert_eq!(timed.stdout, project.verify_json("a.c").stdout);
    assert!(timed.stderr.contains("good (a.c:2:5)"), "{timed:?}");
}

#[test]
fn a_pipe_gets_colour_only_on_request() {
    let project = Project::of(OVERFLOWS);
    let (plain, coloured) = (project.sepal("verify a.c"), project.sepal("verify --color always a.c"));
    assert!(!plain.stdout.contains('\x1b') && !plain.stderr.contains('\x1b'));
    assert!(coloured.stdout.contains('\x1b') && coloured.stderr.contains('\x1b'));
}

#[test]
fn a_closed_pipe_is_quiet_and_keeps_the_verdict() {
    for (source, status) in [(GOOD, 0), (OVERFLOWS, 1)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let project = Project::of(source);
        let output = project.command("verify --format json a.c").stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), &*output.stderr), (Some(status), &b""[..]));
    }
}

#[test]
fn a_report_that_cannot_be_written_is_no_success() {
    let project = Project::of(GOOD);
    let full = File::options().write(true).open("/dev/full").unwrap();
    let output = project.command("verify a.c").stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("can't write the output"));
}

/// The schema is OASIS's; see `tests/data/README.md`.
#[test]
fn sarif_validates_against_its_schema() {
    let schema = serde_json::from_str(include_str!("../data/sarif-2.1.0.schema.json")).unwrap();
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler.enable_format_assertions();
    compiler.add_resource("sarif.json", schema).unwrap();
    let schema = compiler.compile("sarif.json", &mut schemas).unwrap();

    let fixable = "int get(int *p, int n) { return n ? *p : 0; }\n//@ trusted;\nvoid vouched(void) {}\n";
    let project = Project::new(&[("good.c", GOOD), ("a \"é\" #.c", fixable), ("broken.c", "int f(")]);
    for arguments in ["good.c", ".", ". --deny-assumptions", "missing.c", "--no-such-option"] {
        let mut log = project.sepal(&format!("verify --format sarif {arguments}")).json();
        schemas.validate(&log, schema).unwrap_or_else(|error| panic!("{arguments}: {error:#}"));
        assert_eq!(log.to_string().contains("artifactChanges"), arguments.starts_with('.'));
        log["runs"][0]["columnKind"] = "bytes".into();
        assert!(schemas.validate(&log, schema).is_err());
    }
}
