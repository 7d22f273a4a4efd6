//! Opaque types, `--include` and `-p`.

use crate::Project;

const COUNTER_H: &str = "struct counter;
//@ type Counter(struct counter *c) : int;
//@ ensures if (result != NULL) { 0 :: Counter(result) };
struct counter *counter_new(void);
//@ requires ?n :: Counter(c); ensures result == n;
int counter_free(struct counter *c);
";
const COUNTER: &str = "#include <stdlib.h>
#include \"counter.h\"
struct counter { int n; };
//@ type Counter(struct counter *c) : int { case freeable(c), c->n |-> ?n => n; }
";
const NEW: &str = "struct counter *counter_new(void) { return calloc(1, sizeof(struct counter)); }\n";
const FREE: &str = "int counter_free(struct counter *c) { int n = c->n; free(c); return n; }\n";
const CLIENT: &str = "#include \"counter.h\"
//@ ensures result == 0;
int client(void) { struct counter *c = counter_new(); return c ? counter_free(c) : 0; }
";

fn counters(making: &str, freeing: &str) -> Project {
    let (making, freeing) = (format!("{making}{NEW}"), format!("{freeing}{FREE}"));
    Project::new(&[("counter.h", COUNTER_H), ("new.c", &making), ("free.c", &freeing), ("client.c", CLIENT)])
}

#[test]
fn a_client_needs_no_definition_of_an_opaque_type() {
    counters(COUNTER, COUNTER).verify_json("--deny-assumptions .").exits(0);
}

#[test]
fn an_opaque_type_has_one_definition_in_a_run() {
    let run = counters(COUNTER, &COUNTER.replace("=> n;", ", n > 0 => n;")).verify_json(".").exits(2);
    assert_eq!(
        run.rows("diagnostics", &["message"]),
        ["the opaque type `Counter` has two different definitions"]
    );
}

#[test]
fn an_included_header_gives_contracts_to_unedited_code() {
    let project = Project::new(&[
        ("a.c", "int next(int n) { return n + 1; }\n"),
        ("contracts.h", "//@ requires n < 9; ensures result > n;\nint next(int n);\n"),
    ]);
    project.verify_json("a.c").exits(1);
    assert_eq!(project.verify_json("--include contracts.h a.c").exits(0).items(), ["next verified"]);
    assert_eq!(
        project.verify_json("--include absent.h a.c").exits(2).rows("diagnostics", &["code"]),
        ["input"]
    );
}

fn built_with(entries: &str) -> Project {
    let returns = |name: &str, value: u8| {
        format!("#include <value.h>\n//@ ensures result == {value};\nint {name}(void) {{ return VALUE; }}\n")
    };
    Project::new(&[
        ("src/one.c", &returns("one", 1)),
        ("src/two.c", &returns("two", 2)),
        ("my headers/value.h", "#ifndef VALUE\n#define VALUE 1\n#endif\n"),
        ("build/compile_commands.json", entries),
    ])
}

#[test]
fn a_database_gives_each_file_its_own_options() {
    let project = built_with(
        r#"[{"directory": "..", "file": "src/one.c", "command": "cc -I 'my headers' -DVALUE=3 -UVALUE -c src/one.c"},
            {"directory": ".", "file": "../src/two.c", "arguments": ["cc", "-I../my headers", "-D", "VALUE=2"]},
            {"directory": ".", "file": "other.cpp", "command": "c++ -m32 other.cpp"}]"#,
    );
    assert_eq!(project.verify_json("-p build").exits(0).items().len(), 2);
    assert_eq!(
        project.verify_json("-p build/compile_commands.json src/two.c").exits(0).items(),
        ["two verified"]
    );
    assert_eq!(project.verify_json("-p build -DVALUE=2 src/one.c").exits(1).items(), ["one failed"]);
}

#[test]
fn a_database_that_cannot_be_honoured_is_refused() {
    let entry =
        |command: &str| format!(r#"[{{"directory": "..", "file": "src/one.c", "command": "{command}"}}]"#);
    for (entries, code) in [
        (entry("cc -funsigned-char"), "unsupported"),
        (entry("cc -I 'unclosed"), "input"),
        ("[]".into(), "input"),
        ("{".into(), "input"),
    ] {
        assert_eq!(
            built_with(&entries).verify_json("-p build").exits(2).rows("diagnostics", &["code"]),
            [code]
        );
    }
}

#[test]
fn the_defining_file_proves_what_the_declaration_derives() {
    let project = |case: &str| {
        let definition =
            format!("#include \"a.h\"\n//@ type Cell<T>(void **p) : T {{ case {case} => x; }}\n");
        let header = "//@ type Cell<T>(void **p) : T derives functor;\n";
        Project::new(&[("a.h", header), ("a.c", &definition), ("client.c", "#include \"a.h\"\n")])
    };
    let sound = project("*p |-> ?x :: T");
    assert_eq!(sound.verify_json("client.c").exits(0).assumptions(), ["Cell no body"]);
    sound.verify_json("--deny-assumptions .").exits(0);
    let run = project("*p |-> ?v, ?x :: T(v), ?y :: T(v), x != y").verify_json(".").exits(1);
    assert_eq!(run.rows("diagnostics", &["code"]), ["property"]);
}
