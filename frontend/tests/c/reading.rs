//! Corners of C's scopes and types. Each text asserts its own meaning, and gcc must agree with it too.

use sepal_memmodel::diagnostic::Code;
use sepal_memmodel::ir::StmtKind;

use crate::support::{Reach, assert_twins, confirm};

/// `IS(e, T)` asserts the type of `e`.
const IS: &str = "#define IS(e, T) _Static_assert(_Generic((e), T: 1, default: 0))\n";

#[test]
fn an_aligned_typedef_of_an_incomplete_type_can_only_raise_its_alignment() {
    confirm(
        "struct s; typedef struct s lower __attribute__((aligned(2))), higher __attribute__((aligned(32)));
         struct s { long x; };
         typedef lower again; typedef lower late __attribute__((aligned(4)));
         _Static_assert(_Alignof(lower) == 8 && _Alignof(higher) == 32 && _Alignof(again) == 8);
         _Static_assert(_Alignof(late) == 4 && _Alignof(lower[2]) == 8);",
    )
    .clean();
}

#[test]
fn names_come_into_scope_in_the_order_of_the_text() {
    confirm(
        "enum { N = 4 }; struct s { int a; };
         void after(void) { do { _Static_assert(N == 4); } while (!sizeof(enum { N = 3 })); }
         void generic(void) { _Generic(0, int: 0, default: sizeof(enum { N = 5 })); _Static_assert(N == 5); }
         void chosen(void) { __builtin_choose_expr(0, sizeof(enum { N = 6 }), 0); _Static_assert(N == 6); }
         void qualified(void) { const struct s; _Static_assert(sizeof(struct s) == 4); }",
    )
    .clean();
}

#[test]
fn only_a_null_pointer_constant_leaves_the_type_to_the_other_branch() {
    confirm(format!(
        "{IS} void f(int *p, const char *s, int x) {{
           IS(x ? p : (void *)0, int *); IS(x ? (void *)(1 - 1) : p, int *); IS(x ? p : (void *)(int)0.5, int *);
           IS(x ? p : (void *)(void *)0, void *); IS(x ? (void *)(0 && x) : p, void *);
           IS(x ? p : (void *)(1 ? 0 : x), void *); IS(x ? p : (void *)(int)(0.0 + 0.0), void *);
           IS(x ? p : (x ? (void *)0 : (void *)0), void *); IS(x ? p : (const void *)0, const void *);
           IS(0 ? s : (void *)1, const void *); IS(0 ? (void *)(x * 0L) : p, void *);
         }}"
    ))
    .clean();
}

#[test]
fn types_are_compatible_by_the_rule_of_c() {
    confirm(
        "#define SAME __builtin_types_compatible_p
         _Static_assert(SAME(int (), int (int, double, char *)) && SAME(int (**)(long), int (**)()));
         _Static_assert(!SAME(int (), int (char)) && !SAME(int (), int (float)) && !SAME(int (), int (int, ...)));
         _Static_assert(!SAME(int (), long (int)) && SAME(void (int (*)()), void (int (*)(int))));
         _Static_assert(!SAME(int *restrict *, int **) && SAME(void (int *restrict), void (int *)));
         int g(int); _Static_assert(_Generic(g, int (*)(): 1, default: 0));",
    )
    .clean();
}

#[test]
fn a_label_keeps_its_statement() {
    for guard in ["if (x)", "if (x); else", "while (x)", "for (;;)", "switch (x)"] {
        let checked =
            confirm(format!("typedef int t; void f(int t, int x) {{ {guard} a: b: t * x++; }}")).clean();
        assert_eq!(checked.body("f").block.statements.len(), 1, "{guard}");
    }
    let checked = confirm(
        "typedef int t;
         void f(int x) { a: t (y); b: _Alignas(8) int z; c: __attribute__((unused)) t w; }
         int g(int t, int x) { return x ? x : t * _Generic(x, default: t * x); }",
    )
    .clean();
    let statements = checked.body("f").block.statements.iter();
    assert_eq!(statements.filter(|it| matches!(it.kind, StmtKind::Declare(..))).count(), 3);
}

#[test]
fn a_statement_expression_has_the_value_that_gcc_gives_it() {
    confirm(format!("{IS} void f(void) {{ IS(({{ a: b: 1L; }}), long); IS(({{ 1L;; }}), long); }}")).clean();
}

#[test]
fn no_variable_length_goes_unnoticed() {
    let texts = [
        "void f(int n) { struct s { int a[«n++¦1»]; }; }",
        "void f(int n) { struct s { union { int (*a)[«n++¦1»]; }; } *p; }",
        "void f(int n) { typedef int t[«n++¦1»]; }",
        "void f(int n, void *p) { (int (*)[«n++¦1»])p; }",
        "void f(int n) { sizeof(struct { int a[«n++¦1»]; } *); }",
        "void f(int n) { _Generic(n, int: 0, default: sizeof(struct s { int a[«n++¦1»]; })); }",
        "void f(int n, struct { int a[«n++¦1»]; } *p) {}",
        "void f(int n) { int (*p)[1 ? 3 : «n¦4»] = 0; sizeof *p++; }",
        "void f(int n) { int (*p)[1 ? 3 : «n¦4»] = 0; __typeof__(p++) q; }",
        "void f(int n) { char a[1 ? 3 : «n¦4»], b[sizeof a]; }",
        "void f(int n) { struct s { char a[1 ? 3 : «n¦4»]; }; }",
    ];
    assert_twins(Reach::Function, Code::Unsupported, &texts.map(|text| (text, "variable-length array")));
    let hidden = [
        ("void f(int n) { struct s { _Atomic int a; int b[«n++¦1»]; }; }", "`_Atomic`"),
        ("void f(void) { struct s { _Atomic int a; «enum { N }¦int» b; }; }", "`_Atomic`"),
        (
            "typedef long t; typedef long t «__attribute__((aligned(16)))»; void f(t x) {}",
            "another alignment",
        ),
    ];
    assert_twins(Reach::Function, Code::Unsupported, &hidden);
}

#[test]
fn a_last_member_of_length_zero_is_flexible() {
    let checked = confirm(
        "struct only { int d[0]; }; struct s { int n, d[0]; } one = { 1, {} }, two[2] = { {}, { 2 } };
         struct outer { struct s inner; int after; };
         _Static_assert(sizeof one.d == 0 && sizeof(struct only) == 0 && sizeof(struct outer) == 8);",
    )
    .clean();
    let program = &checked.0.unit.program;
    let (_, one) = program.globals.iter().find(|(_, global)| &*global.name == "one").unwrap();
    assert!(program.records.flexible_member(&one.ty).is_some());
}
