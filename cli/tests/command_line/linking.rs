//! Several units in one run.

use crate::{Project, Run};

const CALLER: &str = "int caller(void) { return one(); }\n";
const ONE: &str = "//@ ensures result == 1;\nint one(void)";

fn verify(files: &[(&str, &str)]) -> Run {
    Project::new(files).verify_json(".")
}

/// Each text ends in a declarator of `f`. The first unit declares it, and the second defines it.
fn link(declaration: &str, definition: &str) -> Run {
    // An endless loop meets any contract, but these two attributes promise a return.
    let must_return = ["((pure))", "((const))"].iter().any(|attribute| definition.contains(attribute));
    let body = if must_return { "{ return 0; }" } else { "{ for (;;) {} }" };
    verify(&[("a.c", &format!("{declaration};\n")), ("b.c", &format!("{definition} {body}\n"))])
}

#[track_caller]
fn assert_agree(declaration: &str, definition: &str) {
    let run = link(declaration, definition).exits(0);
    assert!(run.assumptions().is_empty(), "{run:?}");
}

#[track_caller]
fn assert_conflict(run: Run, reason: &str) {
    let found = run.exits(2).rows("diagnostics", &["code", "message", "notes"]);
    let is_conflict = |it: &String| it.starts_with("type ") && it.contains("two different contracts");
    assert!(matches!(&found[..], [only] if is_conflict(only) && only.contains(reason)), "{found:?}");
}

#[test]
fn a_body_in_another_unit_discharges_the_assumption() {
    let project = Project::new(&[
        ("one.h", &format!("{ONE};\n")),
        ("one.c", "#include \"one.h\"\nint one(void) { return RESULT; }\n"),
        ("caller.c", &format!("#include \"one.h\"\n{CALLER}")),
    ]);
    let alone = project.verify_json("caller.c").exits(0);
    assert_eq!(alone.items(), ["caller verified", "one assumed"]);
    assert_eq!(alone.assumptions(), ["one no body"]);

    let together = project.verify_json("-DRESULT=1 --deny-assumptions .").exits(0);
    assert_eq!(together.items(), ["caller verified", "one verified"]);
    assert_eq!(project.verify_json("-DRESULT=2 .").exits(1).items(), ["caller verified", "one failed"]);
}

#[test]
fn a_static_function_discharges_nothing() {
    let hidden = "//@ ensures result == 1;\nstatic int one(void) { return 1; }\n";
    let run = verify(&[("a.c", &format!("{ONE};\n{CALLER}")), ("b.c", hidden)]).exits(0);
    assert_eq!(run.assumptions(), ["one no body"]);
}

#[test]
fn a_trusted_body_stays_an_assumption() {
    let trusted = "//@ ensures result == 1; trusted;\nint one(void) { return 2; }\n";
    let project = Project::new(&[("a.c", &format!("{ONE};\n{CALLER}")), ("b.c", trusted)]);
    assert_eq!(project.verify_json(".").exits(0).assumptions(), ["one trusted"]);
    assert_eq!(project.verify_json("--function caller .").exits(0).assumptions(), ["one trusted"]);
}

#[test]
fn a_body_in_a_system_header_discharges_nothing() {
    let header = "#pragma GCC system_header\nint one(void) { return 1 / 0; }\n";
    let caller = format!("int one(void);\n{CALLER}");
    let run = verify(&[("a.c", &caller), ("b.c", "#include \"one.h\"\n"), ("one.h", header)]);
    assert!(run.status != 0 || run.assumptions() == ["one no body"], "{run:?}");
}

#[test]
fn no_contract_is_the_empty_contract() {
    let (bare_caller, definition) = (format!("int one(void);\n{CALLER}"), format!("{ONE} {{ return 1; }}\n"));
    let bare_definition = "int one(void) { return 1; }\n";
    assert_conflict(verify(&[("a.c", &bare_caller), ("b.c", &definition)]), "clauses");
    assert_conflict(verify(&[("a.c", &format!("{ONE};\n")), ("b.c", bare_definition)]), "clauses");
    assert!(verify(&[("a.c", &bare_caller), ("b.c", bare_definition)]).exits(0).assumptions().is_empty());
    // A bare prototype that nothing calls relies on nothing.
    verify(&[("a.c", "int one(void);\n"), ("b.c", &definition)]).exits(0);
    assert_agree("//@ requires true;\nint f(int n)", "int f(int n)");
}

#[test]
fn two_declarations_must_agree_even_with_no_body() {
    let two = "//@ ensures result == 2;\nint one(void);\n";
    assert_conflict(verify(&[("a.c", &format!("{ONE};\n")), ("b.c", two)]), "clauses");
}

#[test]
fn a_library_function_may_not_be_redefined_behind_its_callers() {
    let caller = "#include <stdlib.h>\n//@ ensures false;\nvoid stop(void) { abort(); }\n";
    let run = verify(&[("a.c", caller), ("b.c", "void abort(void) {}\n")]);
    assert!(matches!(run.status, 1 | 2), "{run:?}");
}

#[test]
fn separate_programs_may_share_names() {
    let program = |n| {
        format!(
            "//@ ensures result == {n};\nint one(void) {{ return {n}; }}\nint main(void) {{ return one(); }}\n"
        )
    };
    let (first, second) = (program(1), program(2));
    assert_eq!(verify(&[("a.c", &first), ("b.c", &second)]).exits(0).items().len(), 4);
    assert_conflict(
        verify(&[("a.c", &first), ("b.c", &second), ("c.c", &format!("{ONE};\n{CALLER}"))]),
        "clauses",
    );
}

#[test]
fn names_layout_and_other_declarations_do_not_matter() {
    let [up, down] = ["//@ function int up(int n) = n + 1;\n", "//@ function int down(int k) = k - 1;\n"];
    assert_agree(
        &format!(
            "struct s {{ int x; }};\n{up}{down}\n/*@ requires p->x |-> ?v, forall (i in 0..n) i < v;
            ensures p->x |-> up(v) + down(n), up(n) != down(v); @*/ void f(struct s *p, int n)"
        ),
        &format!(
            "#include <stdlib.h>\nstruct s {{ int x; }};\n{down}{up}\n/*@ requires q->x |-> ?w;
            requires forall (j in 0..m) j < w;
            ensures q->x |-> up(w) + down(m); ensures up(m) != down(w); @*/ void f(struct s *q, int m)"
        ),
    );
}

/// Each text, with each of two values for `$`.
#[test]
fn equal_text_with_another_meaning_is_a_conflict() {
    for (text, ours, theirs, reason) in [
        ("#define N $\n//@ requires n < N;\nvoid f(int n)", "1", "2", "clauses"),
        ("//@ requires $;\nvoid f(int a, int b)", "a < b", "b < a", "clauses"),
        ("//@ $ *p |-> ?v;\nvoid f(int *p)", "requires", "reads", "clauses"),
        ("//@ requires *p |-> $;\nvoid f(int *p)", "_", "?v", "clauses"),
        ("//@ requires share($) *p |-> ?v;\nvoid f(int *p)", "1/2", "1/3", "clauses"),
        ("//@ requires *p |-> ?v :: $ ?T;\nvoid f(int *p)", "pure", "", "clauses"),
        (
            "//@ requires forall (i in 0..n) exists (j in 0..n) $;\nvoid f(int n)",
            "i * i < j",
            "j * j < i",
            "clauses",
        ),
        ("int x, y;\n//@ requires $ |-> _;\nvoid f(void)", "x", "y", "clauses"),
        ("typedef $ number;\n//@ requires n > 0;\nvoid f(number n)", "int", "long", "C types"),
        (
            "struct s { $ };\n//@ reads p->x |-> _;\nvoid f(struct s *p)",
            "int x, y;",
            "int y, x;",
            "struct `s`",
        ),
        (
            "struct t { $ x; };\nstruct s { struct t *t; };\n//@ requires p != 0;\nvoid f(struct s *p)",
            "int",
            "long",
            "struct `t`",
        ),
        (
            "/*@ function int g(int n) = $;\nfunction int h(int n) = g(n); @*/\n\n/*@ requires h(n) > 0; @*/\nvoid f(int n)",
            "n",
            "-n",
            "function `g`",
        ),
        (
            "/*@ type T(int *p) : int { case *p |-> ?v => $; } @*/\n//@ reads 1 :: T(p);\nvoid f(int *p)",
            "v",
            "-v",
            "type `T`",
        ),
        (
            "/*@ datatype d = A | B $; @*/\n//@ requires exists (d v) v != A && n > 0;\nvoid f(int n)",
            "",
            "| C",
            "datatype `d`",
        ),
        (
            "//@ ensures result > $;\ntypedef int (*source)(void);\n//@ requires s != 0;\nvoid f(source s)",
            "0",
            "1",
            "typedef `source`",
        ),
    ] {
        let [ours, theirs] = [ours, theirs].map(|value| text.replace('$', value));
        assert_agree(&ours, &ours);
        assert_conflict(link(&ours, &theirs), reason);
    }
}

#[test]
fn an_incomplete_struct_agrees_with_its_tag_only() {
    let text = |declaration: &str, tag: &str| {
        format!("{declaration};\n//@ requires p != 0;\nvoid f(struct {tag} *p)")
    };
    assert_agree(&text("struct s", "s"), &text("struct s { struct s *next; }", "s"));
    assert_conflict(link(&text("struct s", "s"), &text("struct t { int x; }", "t")), "C types");
}

#[test]
fn each_unit_has_its_own_static_objects() {
    let text = "static int count;\n//@ requires count |-> _;\nvoid f(void)";
    assert_conflict(link(text, text), "`count`");
}

#[test]
fn a_measure_must_decrease_across_units() {
    let header = "//@ requires n >= 0; decreases n;\nvoid ping(int n);\n//@ requires n >= 0; decreases n;\nvoid pong(int n);\n";
    let run = |pong: &str| {
        let ping = "#include \"both.h\"\nvoid ping(int n) { if (n > 0) pong(n - 1); }\n";
        let pong = format!("#include \"both.h\"\nvoid pong(int n) {{ {pong} }}\n");
        verify(&[("both.h", header), ("a.c", ping), ("b.c", &pong)])
    };
    assert!(run("if (n > 0) ping(n - 1);").exits(0).assumptions().is_empty());
    assert_eq!(run("if (n < 9) ping(n + 1);").exits(1).diagnostics(), ["termination ./b.c 2"]);
}

#[test]
fn a_header_is_reported_once_and_its_worst_verdict_wins() {
    let header = "//@ ensures result == 1;\nstatic inline int one(void) { return N; }\n";
    let user = |name: &str, n: u8| {
        format!("#define N {n}\n#include \"../one.h\"\nint {name}(void) {{ return one(); }}\n")
    };
    let files =
        [("one.h", header), ("a/a.c", &user("a", 1)), ("b/b.c", &user("b", 2)), ("c/c.c", &user("c", 2))];
    let run = verify(&files).exits(1);
    assert_eq!(run.items(), ["a verified", "one failed", "b verified", "c verified"]);
    assert_eq!(run.rows("diagnostics", &["code", "item"]), ["postcondition one"]);
}

#[test]
fn an_extern_object_must_match_its_definition() {
    for (declaration, definition, status) in [
        ("extern const int t[2];", "const int t[2] = {1, 2};", 0),
        ("extern const int t[];", "const int t[2] = {1, 2};", 0),
        ("extern const int t[9];", "static const int t[2] = {1, 2};", 0),
        ("extern const int t[9];", "const int t[2] = {1, 2};", 2),
        ("extern const long t[];", "const int t[2] = {1, 2};", 2),
        ("extern const int t[];", "const int t = 1;", 2),
        ("extern const int t;", "int t;", 2),
        (
            "struct s { int x, y; }; extern const struct s t;",
            "struct s { int x; }; const struct s t = {1};",
            2,
        ),
    ] {
        let run = verify(&[("a.c", declaration), ("b.c", definition)]).exits(status);
        assert_eq!(
            run.diagnostics(),
            if status == 0 { vec![] } else { vec!["type ./a.c 1"] },
            "{declaration}"
        );
    }
}

#[test]
fn attributes_must_be_those_that_the_definition_was_checked_with() {
    let (plain, with) = ("int *f(int *p)", |name: &str| format!("__attribute__(({name})) int *f(int *p)"));
    let disagrees = |declaration: &str, definition: &str, name: &str| {
        let run =
            link(&format!("//@ ensures true;\n{declaration}"), &format!("//@ ensures true;\n{definition}"));
        let messages = run.exits(2).rows("diagnostics", &["message"]);
        assert_eq!(messages, [format!("this declaration of `f` and its definition disagree on `{name}`")]);
    };
    for name in ["noreturn", "returns_nonnull", "pure", "const"] {
        disagrees(&with(name), plain, name);
        assert_agree(&format!("//@ ensures true;\n{plain}"), &format!("//@ ensures true;\n{}", with(name)));
    }
    disagrees(plain, &with("nonnull"), "nonnull");
}

#[test]
fn an_inline_definition_must_agree_with_the_one_that_may_run() {
    let inline = format!("//@ ensures result == 1;\ninline int one(void) {{ return 1; }}\n{CALLER}");
    let beside = |other: &str| verify(&[("a.c", &inline), ("b.c", other)]);
    beside(&format!("{ONE} {{ return 1; }}\n")).exits(0);
    assert_conflict(beside("int one(void) { return 0; }\n"), "clauses");
}

#[test]
fn an_object_is_not_defined_by_a_function() {
    let reader = "extern const int table[9];\nint last(void) { return table[8]; }\n";
    verify(&[("a.c", reader), ("b.c", "const int table[9];\n")]).exits(0);
    verify(&[("a.c", reader), ("b.c", "void table(void) {}\n")]).exits(2);
}
