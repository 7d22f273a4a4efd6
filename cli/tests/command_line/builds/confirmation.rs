//! gcc confirms each unit's tokens.

use std::fs;

use super::claim;
use crate::{GOOD, Project, Run};

/// A `gcc` that logs its calls, and adds `flags` to each call but the one that asks for its macros.
fn put_gcc(project: &Project, flags: &str) {
    let (path, log) = (std::env::var("PATH").unwrap(), project.0.path().join("log"));
    let body = format!(
        "PATH='{path}'\ncase \"$*\" in *-dM*) exec gcc \"$@\";; esac\necho >> '{}'\nexec gcc {flags} \"$@\"",
        log.display()
    );
    project.put_script("bin/gcc", &body);
}

fn verify(project: &Project, arguments: &str) -> Run {
    project.verify_with_variable("PATH", "bin", arguments)
}

#[test]
fn a_missing_gcc_is_named() {
    assert!(verify(&Project::of(GOOD), "a.c").exits(2).messages().contains("can't run `gcc`"));
}

#[test]
fn a_difference_is_located_and_leaves_nothing_verified() {
    let project = Project::new(&[("b.c", GOOD)]);
    for (switched, line) in
        [("long n;\n#else\nint n;", 4), ("#pragma pack(1)\n#else\n", 7), ("#error stop\n#else\n", 2)]
    {
        project.put("a.c", format!("#ifdef SECRET\n{switched}\n#endif\n{}", claim("f", "1", 1)));
        put_gcc(&project, "");
        verify(&project, "a.c b.c").exits(0);
        put_gcc(&project, "-DSECRET");
        let run = verify(&project, "a.c b.c").exits(2);
        assert_eq!(run.diagnostics(), [format!("unsupported a.c {line}")]);
        assert_eq!(run.items(), ["f unsupported", "good verified"]);
    }
}

#[test]
fn tokens_at_the_end_count_too() {
    for directive in ["ifdef", "ifndef"] {
        let project = Project::of(&format!("{GOOD}#{directive} SECRET\nint n;\n#endif\n"));
        put_gcc(&project, "-DSECRET");
        assert!(verify(&project, "a.c").exits(2).messages().contains("the end of the file"));
    }
}

#[test]
fn what_gcc_rejects_is_refused_with_its_reason() {
    let source = |name: &str| format!("#pragma GCC poison {name}\n\n{GOOD}");
    Project::of(&source("bad")).verify_json("a.c").exits(0);
    let run = Project::of(&source("good")).verify_json("a.c").exits(2);
    assert_eq!(run.diagnostics(), ["unsupported a.c 4"]);
    assert!(run.messages().contains("poisoned"));
}

#[test]
fn a_warm_run_asks_again_only_after_a_change() {
    let project = Project::new(&[("a.c", &format!("#include \"a.h\"\n{GOOD}")), ("a.h", "")]);
    let asks = |arguments| {
        project.put("log", "");
        verify(&project, arguments).exits(0);
        !fs::read(project.0.path().join("log")).unwrap().is_empty()
    };
    put_gcc(&project, "");
    assert!(asks("a.c") && !asks("a.c") && asks("--no-cache a.c"));
    assert!(asks("-DUNUSED a.c") && !asks("-DUNUSED a.c"));
    project.put("a.h", "#define UNUSED\n");
    assert!(asks("a.c") && !asks("a.c"));
    put_gcc(&project, "-g");
    assert!(asks("a.c") && !asks("a.c"));
}

#[test]
fn gcc_is_given_a_copy_of_what_it_cannot_read() {
    let project = Project::new(&[("inc/n.h", "#pragma once\nchar name[] = __FILE__;\n"), ("build/x", "")]);
    let root = project.0.path().display();
    let source = format!(
        "#include <stddef.h>\n#include <n.h>\n#include \"../inc/n.h\"\nchar own[] = __FILE__;\n\
         #ifdef SECRET\nint n;\n#endif\n{GOOD}"
    );
    project.put("src/a.c", source.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    for command in [
        "cc -I../inc ../src/a.c".into(),
        format!("cc -I{root}/inc -ffile-prefix-map={root}/src=. {root}/src/a.c"),
    ] {
        project.put_database("build", &[("../src/a.c", &command)]);
        put_gcc(&project, "");
        verify(&project, "-p .").exits(0);
        put_gcc(&project, "-DSECRET");
        verify(&project, "-p .").exits(2);
    }
}

#[test]
fn literals_and_names_agree_in_any_encoding() {
    let project = Project::new(&[]);
    project.put("latin.c", b"char *s = \"\xe9\xa0\";\n");
    project.put(
        "wide.c",
        "#include <float.h>\nchar *t = \"é\" __DATE__; int é, *p = &\\u00e9; double d = DBL_MAX;\n",
    );
    project.verify_json("latin.c wide.c").exits(0);
}

#[test]
fn a_stringified_argument_is_spelled_as_gcc_spells_it() {
    let macros = "#define S(...) #__VA_ARGS__\n#define X(...) S(__VA_ARGS__)\n#define E\n#define J(a, b) a##b\n#define B(x) [x]\n";
    for (expression, text) in [("S(a<:i:>)", "a<:i:>"), ("X(J(%:, %:))", "%:%:"), ("X(B(E a E))", "[ a ]")] {
        let source = |size| format!("{macros}{}", claim("f", &format!("sizeof {expression}"), size));
        Project::of(&source(text.len() + 1)).verify_json("a.c").exits(0);
        Project::of(&source(text.len() - 1)).verify_json("a.c").exits(1);
    }
}

#[test]
fn an_annotation_takes_no_number_from_the_counter() {
    let source = format!("//@ requires __COUNTER__ >= 0;\n{}", claim("f", "__COUNTER__", 0));
    Project::of(&source).verify_json("a.c").exits(0);
}

#[test]
fn the_directives_of_c23_are_read_or_refused_by_name() {
    let source = |name: &str| {
        let condition = format!(
            "#if 0\n#elifdef {name}\n#if 1'000 == 1000 && u8'a' == 97 && __has_c_attribute(nodiscard)\n"
        );
        format!(
            "{condition}#warning here\n#define ON 1\n#endif\n#else\n#define ON 0\n#endif\n{}",
            claim("f", "ON", 1)
        )
    };
    Project::of(&source("__linux__")).verify_json("--std c23 a.c").exits(0);
    Project::of(&source("ABSENT")).verify_json("--std c23 a.c").exits(1);
    let run = Project::of("char data[] = {\n#embed \"a.c\"\n};\n").verify_json("--std c23 a.c").exits(2);
    assert_eq!(
        (run.diagnostics(), run.messages()),
        (vec!["unsupported a.c 2".into()], "`#embed` is not supported".into())
    );
}
