//! Encodings, headers, and the places that messages point at.

use sepal_frontend::Options;
use sepal_memmodel::diagnostic::Code;

use crate::support::{Reach, assert_twins, check, check_files, check_path, input};

#[test]
fn every_way_to_save_a_file_gives_the_same_place() {
    let text = "// café\n#define ONE \\\n 1\n//@ requires x\n//@   > ONE;\nint f(int x) {\n\t/* é */ return oops;\n}";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let marked = format!("\u{feff}{text}");
    let saved = [
        text.as_bytes().to_vec(),
        marked.as_bytes().to_vec(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
    ];
    for bytes in saved {
        let checked = check_files(&[("a folder/my file.c", &bytes)], &[]);
        assert_eq!(checked.problems().len(), 1);
        assert_eq!(checked.first_place(), ("my file.c:7:17".into(), "oops"));
    }
}

#[test]
fn a_string_has_the_bytes_of_its_file() {
    check(b"_Static_assert(sizeof \"\xe9\" == 2 && '\xe9' == -23, \"\");").clean();
    check("_Static_assert(sizeof \"é\" == 3, \"\"); int é$ = 1, *p = &é$;").clean();
}

#[test]
fn places_in_macros_and_headers() {
    let place = |text: &str| {
        let header =
            b"#pragma once\n#define BAD(p) ((p)->missing)\n#define ADD(a, b) a + b\nstruct s { int a; };";
        let broken = b"\nstatic int g(void) { return  nowhere; }";
        let main = format!("#include <s.h>\n#include \"include/../include/s.h\"\n{text}");
        let files = [("main.c", main.as_bytes()), ("include/s.h", header), ("broken.h", broken)];
        let checked = check_files(&files, &["-Iinclude"]);
        let (place, text) = checked.first_place();
        format!("{place} {text}")
    };
    assert_eq!(place("int f(struct s *p) { return BAD( p ); }"), "main.c:3:29 BAD( p )");
    assert_eq!(place("int f(struct s *p) { return ADD(1, p->b); }"), "main.c:3:39 b");
    assert_eq!(place("int f(struct s *p) { return ADD(p, p); }"), "main.c:3:29 ADD(p, p)");
    assert_eq!(place("int f(struct s *p) { return (*p) *  2 ; }"), "main.c:3:29 (*p) *  2");
    assert_eq!(place("#line 90 \"other.c\"\nint x = no\\\npe;"), "main.c:4:9 no\\\npe");
    assert_eq!(place("#include \"broken.h\""), "broken.h:2:30 nowhere");
    assert_eq!(place("int f(void) {\n  int x = 1\n  return x;\n}"), "main.c:4:11 1");
}

#[test]
fn include_next_goes_on_along_the_path() {
    let files: [(&str, &[u8]); 3] = [
        ("main.c", b"#include <limits.h>\nint x = FIRST + SECOND + INT_MIN;"),
        ("a/limits.h", b"#define FIRST 1\n#include_next <limits.h>"),
        ("b/limits.h", b"#define SECOND 2\n#include_next <limits.h>"),
    ];
    check_files(&files, &["-Ia", "-Ib"]).clean();
    assert!(check_files(&files, &["-Ia"]).has_first(Reach::File, Code::Type, "`SECOND`"));
}

#[test]
fn missing_input() {
    let cases = [
        ("#include <«stdlibs¦stdlib».h>", "can't find the header `stdlibs.h`"),
        ("#if «1¦0»\n#error it's wrong\n#endif", "#error it's wrong"),
    ];
    assert_twins(Reach::File, Code::Input, &cases);
    for path in [input("absent.c"), input("")] {
        assert!(check_path(&path, &Options::default()).has_first(Reach::File, Code::Input, "can't read"));
    }
    check("").clean();
}

#[test]
fn unused_parts_of_system_headers_cost_nothing() {
    let checked = check_path(&input("all_headers.c"), &Options::default()).clean();
    assert_eq!(checked.body("smaller").parameters.len(), 2);
    assert!(checked.0.unit.program.functions.iter().all(|(_, function)| &*function.name != "pthread_create"));
}
