//! What a database's flags do.

use super::claim;
use crate::{GOOD, Project};

#[test]
fn a_flag_brings_its_macros() {
    for (condition, flag) in [
        ("__STDC_VERSION__ == 199901L", "-std=c99"),
        ("__STDC_VERSION__ > 201710L && defined __STRICT_ANSI__", "-std=c23"),
        ("defined __OPTIMIZE__", "-O2"),
        ("defined _REENTRANT", "-pthread"),
        ("defined __AVX2__", "-march=haswell"),
        ("defined __SANITIZE_ADDRESS__", "-fsanitize=undefined,address"),
        ("!defined __linux", "-U__linux"),
        ("N == 2", "-Wp,-DN=2 -UN"),
    ] {
        let source =
            format!("#if {condition}\n#define ON 1\n#else\n#define ON 0\n#endif\n{}", claim("f", "ON", 1));
        let project = Project::of(&source);
        assert_eq!(project.built_by(&format!("cc {flag}")).exits(0).items(), ["f verified"], "{flag}");
        assert_eq!(project.built_by("cc").exits(1).items(), ["f failed"], "{flag}");
    }
}

#[test]
fn the_command_line_chooses_the_standard() {
    let project = Project::of(&claim("f", "__STDC_VERSION__", 199901));
    project.verify_json("--std c99 a.c").exits(0);
    project.verify_json("--std gnu11 a.c").exits(1);
    project.built_by("cc -std=c11").exits(1);
    project.verify_json("-p . --std c99").exits(0);
    for wrong in ["c1234", "c++17"] {
        assert!(project.verify_json(&format!("--std {wrong} a.c")).exits(2).messages().contains(wrong));
    }
}

#[test]
fn optimised_and_hardened_builds_keep_the_contracts_of_libc() {
    let source = |size: u8| {
        format!(
            "#include <ctype.h>\n#include <stdio.h>\n#include <string.h>\n\
             void f(void) {{ char to[4]; memcpy(to, \"abcdef\", {size}); putchar(tolower('A')); printf(\"%d\", 1); }}\n"
        )
    };
    Project::of(&source(4)).built_by("cc -O2 -D_FORTIFY_SOURCE=2").exits(0);
    Project::of(&source(5)).built_by("cc -O2 -D_FORTIFY_SOURCE=2").exits(1);
}

#[test]
fn a_refused_entry_hides_no_other() {
    let project = Project::new(&[("a.c", GOOD), ("b.c", "void b(void) {}\n")]);
    for (command, named) in [
        ("cc -fshort-enums", "-fshort-enums"),
        ("arm-none-eabi-gcc", "arm-none-eabi-gcc"),
        ("cc -march=none", "none"),
    ] {
        project.put_database(".", &[("b.c", &format!("{command} b.c")), ("a.c", "cc a.c")]);
        let run = project.verify_json("-p .").exits(2);
        assert_eq!(run.items(), ["good verified"]);
        assert!(run.messages().contains(named) && run.diagnostics()[0].ends_with("b.c null"), "{run:?}");
        project.verify_json("-p . a.c").exits(0);
    }
}

#[test]
fn each_way_of_compiling_a_file_is_proved() {
    let project = Project::of(&claim("f", "N", 1));
    project.put_database(".", &[("a.c", "cc -DN=1 a.c"), ("a.c", "cc -DN=1 -g a.c")]);
    project.verify_json("-p .").exits(0);
    project.put_database(".", &[("a.c", "cc -DN=1 a.c"), ("a.c", "cc -DN=2 a.c")]);
    assert_eq!(project.verify_json("-p .").exits(1).items(), ["f failed"]);
}

#[test]
fn an_entry_must_compile_its_own_file_as_c() {
    let project = Project::new(&[("a.c", GOOD), ("b.c", GOOD), ("c.inc", GOOD)]);
    project.put_database(".", &[("a.c", "cc b.c")]);
    assert!(project.verify_json("-p .").exits(2).messages().contains("`b.c` instead"));
    project.put_database(".", &[("c.inc", "cc -x c c.inc")]);
    assert_eq!(project.verify_json("-p .").exits(0).items(), ["good verified"]);
    project.put_database(".", &[("c.inc", "cc c.inc")]);
    project.verify_json("-p . c.inc").exits(2);
}

#[test]
fn nothing_that_a_database_names_is_run_or_written() {
    let project = Project::new(&[("src/a.c", GOOD)]);
    project.put_script("src/gcc", "touch ran");
    project.put_database(
        "src",
        &[("a.c", "./gcc -o a.o -MD -MF a.d -Wp,-MD,b.d -save-temps --coverage -c a.c")],
    );
    let path = format!(".:{}", std::env::var("PATH").unwrap());
    project.verify_with_variable("PATH", &path, "-p .").exits(0);
    project.verify_with_variable("DEPENDENCIES_OUTPUT", "c.d", "--no-cache -p .").exits(0);
    assert_eq!(project.0.path().join("src").read_dir().unwrap().count(), 2);
}

#[test]
fn a_name_that_looks_like_a_flag_is_a_name() {
    let project = Project::new(&[("@a.c", GOOD), ("-b.c", GOOD), ("a.c", "-fno-such-flag"), ("@d/x.h", "")]);
    project.verify_json("-I@d -- @a.c -b.c").exits(0);
    assert!(project.verify_json("-D@a.c -- -b.c").exits(2).messages().contains("does not name a macro"));
}

#[test]
fn a_removed_build_folder_does_no_harm() {
    let project = Project::of(GOOD);
    let file = project.0.path().join("a.c").display().to_string();
    project.put_database("gone", &[(&file, &format!("cc -I. -c {file}"))]);
    project.verify_json("-p .").exits(0);
}

#[test]
fn a_file_has_the_name_that_the_build_gives_it() {
    let sizes = |file: &str, header: &str| {
        let claims = [
            claim("file", "sizeof __FILE__", file.len() + 1),
            claim("header", "sizeof name", header.len() + 1),
        ];
        let base = claim("base", "sizeof base_name", file.len() + 1);
        format!("#include \"n.h\"\n{}{base}", claims.concat())
    };
    for (command, file, header) in [
        ("cc ../src/a.c", "../src/a.c", "../src/n.h"),
        ("cc ./../src/./a.c", "./../src/./a.c", "./../src/./n.h"),
        ("cc -fmacro-prefix-map=../src/= ../src/a.c", "a.c", "n.h"),
        (
            "cc -ffile-prefix-map=..=/usr/lib -fmacro-prefix-map=../=x ../src/a.c",
            "/usr/lib/src/a.c",
            "/usr/lib/src/n.h",
        ),
    ] {
        let project = Project::new(&[
            ("src/n.h", "char name[] = __FILE__, base_name[] = __BASE_FILE__;\n"),
            ("build/x", ""),
        ]);
        project.put_database("build", &[("../src/a.c", command)]);
        project.put("src/a.c", sizes(file, header));
        project.verify_json("-p .").exits(0);
        project.put("src/a.c", sizes("src/a.c", "src/n.h"));
        assert_eq!(
            project.verify_json("-p .").exits(1).items(),
            ["file failed", "header failed", "base failed"]
        );
    }
}

#[test]
fn a_branch_for_clang_is_pointed_out() {
    let project = Project::of(&format!("#ifdef __clang__\n#endif\n{GOOD}"));
    assert_eq!(project.built_by("clang").exits(0).rows("diagnostics", &["severity", "line"]), ["warning 1"]);
    assert!(project.built_by("gcc").exits(0).diagnostics().is_empty());
}

#[test]
fn a_common_object_has_no_known_initial_value() {
    let main = "int main(void) { return 1 / (n + 1); }\n";
    Project::of(&format!("int n;\n{main}")).built_by("cc -fcommon -fno-common").exits(0);
    Project::of(&format!("int n = 0;\n{main}")).built_by("cc -fcommon").exits(0);
    Project::of(&format!("int n;\n{GOOD}")).built_by("cc -fcommon").exits(0);
    for source in [format!("int n;\n{main}"), format!("const int n;\n{GOOD}")] {
        assert!(Project::of(&source).built_by("cc -fcommon").exits(2).messages().contains("-fcommon"));
    }
}
