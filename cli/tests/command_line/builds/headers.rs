//! Which files are read, and whose they are.

use std::os::unix::fs::symlink;

use super::claim;
use crate::{GOOD, OVERFLOWS, Project};

/// `a.c` is right with the header in `one`, and wrong with that in `two`.
fn two_headers(directive: &str) -> Project {
    let source = format!("{directive}\n{}", claim("f", "N", 1));
    Project::new(&[("a.c", &source), ("one/n.h", "#define N 1\n"), ("two/n.h", "#define N 2\n")])
}

#[test]
fn a_header_is_found_where_gcc_finds_it() {
    for (directive, flags) in [
        ("#include \"n.h\"", "-ISECOND -iquote FIRST"),
        ("#include <n.h>", "-iquote SECOND -idirafter FIRST"),
        ("#include <n.h>", "-isystem SECOND -IFIRST"),
        ("#include <n.h>", "-ISECOND -IFIRST -isystem ./SECOND/"),
        ("#include <n.h>", "-Wp,-ISECOND -IFIRST"),
        ("", "-include n.h -ISECOND -iquote FIRST"),
        ("", "-include FIRST/n.h -imacros SECOND/n.h"),
    ] {
        let command = |first, second| format!("cc {flags}").replace("FIRST", first).replace("SECOND", second);
        two_headers(directive).built_by(&command("one", "two")).exits(0);
        two_headers(directive).built_by(&command("two", "one")).exits(1);
    }
}

#[test]
fn the_environment_adds_to_the_search_path() {
    let project = two_headers("#include <n.h>");
    for variable in ["CPATH", "C_INCLUDE_PATH"] {
        project.verify_with_variable(variable, "one:two", "a.c").exits(0);
        project.verify_with_variable(variable, "two:one", "a.c").exits(1);
    }
    project.verify_with_variable("CPATH", "two", "-I one a.c").exits(0);
}

#[test]
fn the_command_line_names_paths_from_its_own_folder() {
    let project =
        Project::new(&[("src/a.c", "#include <next.h>\n"), ("inc/next.h", OVERFLOWS), ("good.h", GOOD)]);
    project.put_database("src", &[("a.c", "cc a.c")]);
    let run = project.verify_json("-p . -I inc --include good.h").exits(1);
    assert_eq!(run.rows("items", &["status", "file"]), ["verified good.h", "failed inc/next.h"]);
}

#[test]
fn a_file_of_macros_gives_nothing_else() {
    let project =
        Project::new(&[("a.c", &claim("f", "N", 1)), ("m.h", &format!("#define N 1\n{OVERFLOWS}"))]);
    assert_eq!(project.built_by("cc -imacros m.h").exits(0).items(), ["f verified"]);
    project.put("m.h", "#define N 1\n//@ ensures result == 2;\nlong f(void);\n");
    assert!(project.built_by("cc -imacros m.h").exits(2).messages().contains("-imacros"));
}

#[test]
fn a_dependency_is_checked_only_as_far_as_it_is_used() {
    let header = format!("int sensor(void);\n{OVERFLOWS}");
    let calling = |callee: &str| {
        let source = format!("#include <dep.h>\nint f(void) {{ return {callee}; }}\n");
        Project::new(&[("a.c", &source), ("dep/dep.h", &header)])
    };
    let run = calling("sensor()").built_by("cc -isystem dep").exits(0);
    assert_eq!((run.items(), run.assumptions()), (vec!["f verified".into()], vec!["sensor no body".into()]));
    calling("sensor()").built_by("cc -I dep").exits(1);
    calling("next(2147483647)").built_by("cc -isystem dep").exits(1);
}

#[test]
fn the_c_library_is_the_systems_however_it_is_named() {
    let project = Project::of("#include <unistd.h>\nint f(void) { return fork(); }\n");
    for command in ["cc -isystem /usr/include", "cc -I/usr/include"] {
        assert!(project.built_by(command).exits(2).messages().contains("library function `fork`"));
    }
}

#[test]
fn a_contract_counts_wherever_its_header_lies() {
    for (returned, status) in [(1, 0), (2, 1)] {
        let source = format!("#include <one.h>\nint one(void) {{ return {returned}; }}\n");
        let header = "//@ ensures result == 1;\nint one(void);\n";
        let project = Project::new(&[("a.c", &source), ("dep/one.h", header)]);
        project.built_by("cc -isystem dep").exits(status);
        project.built_by("cc -idirafter dep").exits(status);
        project.verify_with_variable("C_INCLUDE_PATH", "dep", "a.c").exits(status);
    }
}

#[test]
fn a_hidden_file_is_read_only_if_it_is_named() {
    let project = Project::new(&[("src/a.c", GOOD), ("src/.b.c", OVERFLOWS), ("src/.old/c.c", OVERFLOWS)]);
    symlink("nowhere", project.0.path().join("src/.#a.c")).unwrap();
    assert_eq!(project.verify_json("src").exits(0).items(), ["good verified"]);
    project.verify_json("src/.b.c").exits(1);
    project.verify_json("src/.old").exits(1);
}

#[test]
fn a_link_in_another_folder_is_a_unit_of_its_own() {
    let project = two_headers("#include \"n.h\"");
    let path = |name| project.0.path().join(name);
    std::fs::rename(path("a.c"), path("one/a.c")).unwrap();
    symlink("../one/a.c", path("two/a.c")).unwrap();
    project.verify_json("one").exits(0);
    project.verify_json("one two").exits(1);
    project.put_database(".", &[("one/a.c", "cc one/a.c")]);
    project.verify_json("-p . one").exits(0);
    project.verify_json("-p . one two").exits(1);
    project.put_database(".", &[("one/a.c", "cc two/a.c")]);
    project.verify_json("-p .").exits(1);
}
