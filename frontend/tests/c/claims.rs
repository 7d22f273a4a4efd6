//! gcc's check of our sizes, offsets, types and constants.
//!
//! The flags here change what gcc makes of the C and are unknown to the lowering, so they stand for
//! any mistake of ours.

use sepal_frontend::Options;
use sepal_memmodel::diagnostic::Code;

use crate::support::{Reach, confirm, confirm_path, confirm_with, input};

#[test]
fn each_kind_of_difference_is_refused_at_its_place() {
    // The flag, the text, the place of the first objection, and words of it.
    let cases = [
        ("-fshort-enums", "enum e { A };", "enum", "stored as `unsigned int`"),
        ("-fpack-struct", "struct s { char c; int i; };", "s", "size 8 and the alignment 4"),
        ("-fpack-struct", "void f(void) { struct { char c; int i; } v; }", "struct", "size 8"),
        ("-fpack-struct", "int f(union u { char c; int i; } *p);", "u", "alignment 4"),
        (
            "-fpack-struct=2",
            "struct __attribute__((aligned(8))) s { char c; int i; };",
            "s",
            "`i` has the type `int` and the offset 4",
        ),
        ("-mms-bitfields", "struct s { int a : 3; char b : 2; char c[1]; long d; };", "s", "offset 1"),
        (
            "-mms-bitfields",
            "struct s { short a : 3; char b : 2; long d; };",
            "s",
            "starts at bit 3 of byte 0",
        ),
        ("-funsigned-bitfields", "struct s { int a : 3; };", "s", "`a` is signed"),
        ("-funsigned-char", "int f(char c) { return c; }", "char c", "`char` is signed"),
        ("-funsigned-char", "int f(void) { return '\\377'; }", "'\\377'", "this is -1"),
        ("-funsigned-char", "int a[(char)200 < 0 ? 1 : 2];", "(char)200 < 0 ? 1 : 2", "this is 1"),
        ("-funsigned-char", "enum { A = (char)200 };", "(char)200", "this is -56"),
        ("-funsigned-char", "int x = (char)200 / 2;", "(char)200 / 2", "this is -28"),
        ("-funsigned-char", "void f(int x) { switch (x) { case (char)200: ; } }", "(char)200", "this is -56"),
        ("-fshort-wchar", "long f(void) { return sizeof L'a'; }", "sizeof L'a'", "this is 4"),
        ("-fshort-wchar", "void *f(void) { return L\"a\"; }", "L\"a\"", "of the type `int`"),
        ("-fshort-wchar", "typedef __typeof__(L'a') wide;", "wide", "`wide` has the type `int`"),
        (
            "-fshort-wchar",
            "int f(void) { return _Generic(L'a', int: 1, default: 2); }",
            "_Generic(L'a', int: 1, default: 2)",
            "number 1",
        ),
        (
            "-fshort-wchar",
            "void f(void *p) { (__typeof__(L'a') *)p + 1; }",
            "(__typeof__(L'a') *)p + 1",
            "have 4 byte(s)",
        ),
        ("-fexec-charset=ISO-8859-1", "char *s = \"é\";", "\"é\"", "2 characters"),
        (
            "-fsingle-precision-constant",
            "double f(float x) { return x * 0.1; }",
            "x * 0.1",
            "the type `double`",
        ),
        (
            "-mlong-double-64",
            "long f(void) { return _Alignof(long double); }",
            "_Alignof(long double)",
            "this is 16",
        ),
    ];
    for (flag, text, place, words) in cases {
        confirm(text).clean();
        let checked = confirm_with(text, &[flag]);
        assert!(checked.has_first(Reach::File, Code::Unsupported, words), "{text}: {:?}", checked.problems());
        assert_eq!(checked.first_place().1, place, "{text}");
    }
}

#[test]
fn what_only_gcc_rejects_is_refused_in_its_words() {
    let checked = confirm("static int x;\nvoid f(void) { int x; { extern int x; } }");
    assert!(checked.has_first(
        Reach::File,
        Code::Unsupported,
        "gcc rejects this: variable previously declared"
    ));
    assert_eq!(checked.first_place().0, "main.c:2:36");
}

#[test]
fn claims_fit_wherever_c_has_a_constant_or_a_type() {
    for flags in [&[][..], &["-O2", "-Wall", "-Werror", "-pedantic-errors"], &["-std=c2x"]] {
        let mut options = Options::default();
        options.build.flags.extend(flags.iter().map(|&flag| flag.into()));
        let checked = confirm_path(&input("claims.c"), &options);
        let places: Vec<_> =
            checked.problems().iter().map(|(reach, it)| (*reach, checked.place(it).1)).collect();
        assert_eq!(places, [(Reach::Function, "n"), (Reach::Function, "a")], "{:?}", checked.problems());
    }
}

#[test]
fn a_latin_1_literal_reaches_gcc_as_its_bytes() {
    confirm(b"char *s = \"caf\xe9\"; int c = '\xe9'; _Static_assert(sizeof \"\xe9\" == 2);").clean();
}
