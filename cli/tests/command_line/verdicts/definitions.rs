//! Definitions that may not be the ones that run, and those that run though nothing calls them.

use crate::{Project, Run};

const CALLER: &str = "int caller(void) { return one(); }\n";
const RETURNS_ONE: &str = "//@ ensures result == 1;\n";

fn verify(source: &str) -> Run {
    Project::of(source).verify_json("a.c")
}

#[test]
fn what_runs_without_a_call_is_listed() {
    let with = |declaration: &str| {
        let header = format!("static void setup(void);\n{declaration}\nstatic void setup(void) {{}}\n");
        let files = [("a.h", &*header), ("a.c", "#include \"a.h\"\nint main(void) { return 0; }\n")];
        Project::new(&files).verify_json("--function main a.c").exits(0).assumptions()
    };
    let pointer = "static void host(void) { static void (*p)(void) __attribute__((section(\"$\"))); }";
    for (declaration, listed) in [
        ("static void setup(void) __attribute__((cold, constructor(101)));", "setup constructor"),
        ("__attribute((__destructor__)) static void setup(void);", "setup destructor"),
        ("void chosen(void) __attribute__((ifunc(\"setup\")));", "chosen ifunc"),
        ("void first(void), second(void) __attribute__((alias(\"setup\")));", "second alias"),
        (&pointer.replace('$', ".init\" \"_array"), "host section"),
    ] {
        assert_eq!(with(declaration), [listed]);
    }
    for harmless in [
        "static void setup(void) __attribute__((cold));",
        "enum { constructor = 8 }; int x __attribute__((aligned(constructor)));",
        &pointer.replace('$', ".data"),
    ] {
        assert_eq!(with(harmless), [""; 0]);
    }
}

#[test]
fn only_an_external_definition_serves_other_files() {
    let (plain, external) =
        ("inline int one(void) { return 1; }", "extern inline int one(void) { return 1; }");
    for (definition, in_c99, in_gnu89) in [
        (plain.into(), false, true),
        (external.into(), true, false),
        (format!("{plain} extern int one(void);"), true, true),
        (format!("int one(void); {plain}"), true, true),
        (format!("int one(void); {external}"), true, false),
        (format!("{external} inline int one(void);"), true, true),
        (format!("{plain} void f(void) {{ extern int one(void); }}"), false, true),
    ] {
        for (flag, serves) in [("-fno-gnu89-inline", in_c99), ("-fgnu89-inline", in_gnu89)] {
            let entry = |file| serde_json::json!({ "directory": ".", "file": file, "arguments": ["gcc", flag, file] });
            let project = Project::new(&[
                ("a.c", &format!("{RETURNS_ONE}int one(void);\n{CALLER}")),
                ("b.c", &format!("{RETURNS_ONE}{definition}\n")),
                ("compile_commands.json", &format!("[{}, {}]", entry("a.c"), entry("b.c"))),
            ]);
            let assumptions = project.verify_json("-p .").exits(0).assumptions();
            assert_eq!(assumptions, if serves { vec![] } else { vec!["one no body"] }, "{flag} {definition}");
        }
    }
}

#[test]
fn an_inline_definition_is_not_its_own_proof() {
    let assumptions = |contract: &str, files: &str| {
        let project = Project::new(&[
            ("one.h", &format!("{contract}inline int one(void) {{ return 1; }}\n")),
            ("user.c", &format!("#include \"one.h\"\n{CALLER}")),
            ("idle.c", "#include \"one.h\"\n"),
            ("one.c", "#include \"one.h\"\nextern inline int one(void);\n"),
        ]);
        project.verify_json(files).exits(0).assumptions()
    };
    assert_eq!(assumptions(RETURNS_ONE, "user.c idle.c"), ["one only inline"]);
    assert_eq!(assumptions(RETURNS_ONE, "user.c one.c"), [""; 0]);
    assert_eq!(assumptions(RETURNS_ONE, "idle.c"), [""; 0]);
    assert_eq!(assumptions("//@ trusted;\n", "idle.c one.c"), ["one trusted"]);
}

#[test]
fn a_definition_elsewhere_may_call_back() {
    let system = "#include <unistd.h>\n//@ decreases 1;\nint pause(void);\n";
    let inline = "//@ decreases 1;\ninline int pause(void) { return 0; }\n";
    for declaration in [system, inline] {
        let with = |body: &str| {
            let idle = "//@ decreases 0;\nvoid idle(void)";
            let caller = format!("{declaration}{idle} {{ pause(); }}\n");
            let other = format!("{idle};\n//@ decreases 1;\nint pause(void) {{ {body} return 0; }}\n");
            Project::new(&[("a.c", &caller), ("b.c", &other)]).verify_json("--deny-assumptions .")
        };
        with("").exits(0);
        assert_eq!(with("idle();").exits(1).rows("diagnostics", &["code", "item"]), ["termination idle"]);
    }
}

#[test]
fn a_definition_of_a_library_name_is_listed() {
    for (source, listed) in [
        ("int ffs(int n) { return 0; }", Some("ffs")),
        ("float sqrtf(float x) { return x; }", Some("sqrtf")),
        ("int rand(void) { return 4; }", Some("rand")),
        ("int getpid(void) { return 1; }\n#include <unistd.h>", Some("getpid")),
        ("#include <stdio.h>\nFILE *stdout;", Some("stdout")),
        ("int getpid(void) { return 1; }", None),
        ("static int ffs(int n) { return 0; }", None),
        ("void log(int level) {}\nint index(int n) { return n; }", None),
    ] {
        let expected = Vec::from_iter(listed.map(|name| format!("{name} library name")));
        assert_eq!(verify(source).exits(0).assumptions(), expected, "{source}");
    }
}

#[test]
fn a_definition_of_a_library_name_keeps_its_attributes() {
    let call = |header: &str, name: &str, argument: &str| {
        verify(&format!(
            "{header}\nint {name}(const char *s) {{ return 0; }}\nvoid f(void) {{ {name}({argument}); }}"
        ))
    };
    for (header, name) in [("#include <stdlib.h>", "atoi"), ("", "puts")] {
        call(header, name, "\"1\"").exits(0);
        assert_eq!(call(header, name, "0").exits(1).diagnostics(), ["precondition a.c 3"]);
    }
    call("", "atoi", "0").exits(0);
    verify("void exit(int status) { for (;;) {} }").exits(0);
    verify("void exit(int status) {}").exits(1);
}

#[test]
fn the_compilers_version_of_a_function_must_meet_the_users_contract() {
    let called = |definition: &str, call: &str| verify(&format!("{definition}\nvoid f(void) {{ {call}; }}"));
    let right = "//@ requires n > -9; ensures result >= 0;\nint abs(int n) { return n < 0 ? -n : n; }";
    called(right, "abs(1)").exits(0);
    for (wrong, call) in [
        ("//@ ensures result == 7;\nint abs(int n) { return 7; }", "abs(1)"),
        ("//@ ensures result == 7;\nunsigned long strlen(const char *s) { return 7; }", "strlen(\"a\")"),
    ] {
        // The first run fills the cache.
        let caller = format!("{wrong}\nvoid f(void) {{ {call}; }}");
        let project = Project::new(&[("alone.c", wrong), ("called.c", &caller)]);
        project.verify_json("alone.c").exits(0);
        assert_eq!(project.verify_json("called.c").exits(2).diagnostics(), ["unsupported called.c 2"]);
    }
}

#[test]
fn a_pure_function_may_neither_draw_nor_print() {
    let status = |call: &str| {
        let headers = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>";
        verify(&format!("{headers}\n__attribute__((pure)) void f(void) {{ {call}; }}")).status
    };
    for call in ["abs(1)", "strlen(\"a\")", "__builtin_popcount(1)"] {
        assert_eq!(status(call), 0, "{call}");
    }
    for call in
        ["rand()", "srand(1)", "putchar(1)", "printf(\"a\")", "fflush(stdout)", "perror(0)", "abort()"]
    {
        assert_eq!(status(call), 2, "{call}");
    }
}
