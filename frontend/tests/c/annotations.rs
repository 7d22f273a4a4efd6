//! Where annotations may stand, and what the preprocessor does to them.

use sepal_memmodel::diagnostic::{Code, Severity};
use sepal_memmodel::ir::StmtKind;

use crate::support::{Reach, assert_twins, check, check_files};

#[test]
fn misplaced_outside_bodies() {
    let cases = [
        ("#define CHECK(x) /*«@» assert x; */", "inside a `#define`"),
        ("#define ID(x) x\nvoid f(void) { ID(/*«@» assert true; */;) }", "arguments of a macro"),
        ("int f(void) /*«@» ensures result == 0; */;", "inside a declaration"),
        ("struct s { /*«@» requires true; */ int a; };", "inside a declaration"),
        ("//@ requires true;\nint x«¦(void)»;", "directly before one function"),
        ("//@ requires true;\nint f(void)«, g(void)»;", "directly before one function"),
        ("//@ requires true;\ntypedef int «t¦t(void)»;", "directly before one function"),
        ("//@ requires true;\n«#include <stddef.h>»\nvoid f(void);", "directly before one function"),
        ("//@ requires true;\n«¦void f(void);»", "directly before one function"),
    ];
    assert_twins(Reach::File, Code::Syntax, &cases);
}

#[test]
fn misplaced_in_functions() {
    let cases = [
        ("void f(void) /*«@» requires true; */ {}", "after a function's signature"),
        ("int f(int x) { return x + /*«@» assert x > 0; */ 1; }", "inside a statement or an expression"),
        ("void f(int x) { if (x) {} /*«@» assert x > 0; */ else {} }", "inside a statement"),
        ("void f(int x) { do {} /*«@» invariant true; */ while (x); }", "inside a statement"),
        ("void f(int x) { while (x) /*«@» invariant true; */ {} }", "directly before `while`"),
        ("void f(int x) { /*@ invariant true; @*/ «x++;» while (x); }", "directly before `while`"),
        ("void f(int x) { /*@ invariant true; @*/ «¦for (;;);» }", "directly before `while`"),
    ];
    assert_twins(Reach::Function, Code::Syntax, &cases);
}

#[test]
fn names_end_with_their_block() {
    let cases = [
        ("void f(int *p) { «{» /*@ assert *p |-> ?v; @*/ «}» /*@ assert v > 0; @*/ }", "`v`"),
        ("void f(int *p) { «if (p)» /*@ assert *p |-> ?v; @*/ ; /*@ assert v > 0; @*/ }", "`v`"),
        (
            "void f(int *p) { /*@ invariant *p |-> ?v, i > 0; @*/ for (int i = 1;;); /*@ assert «i¦v» > 0; @*/ }",
            "`i`",
        ),
    ];
    assert_twins(Reach::Function, Code::Type, &cases);
}

#[test]
fn every_place_between_statements_is_kept() {
    let checked = check(
        "void f(int x) {
           /*@ assert x == 1; @*/ __attribute__((unused)) int y;
           if (x) /*@ assert x == 2; @*/ x++; else /*@ assert x == 3; @*/ { x--; }
           while (x) /*@ assert x == 4; @*/ /*@ invariant true; @*/ while (x) x--;
           switch (x) { case 1: /*@ assert x == 5; @*/ break; default: /*@ assert x == 6; @*/ }
           x = ({ /*@ assert x == 7; @*/ x; });
         end:
           //@ assert
           //@   x == 8;
         }",
    )
    .clean();
    let specs = &checked.0.unit.specs;
    assert_eq!((specs.ghosts.len(), specs.loops.len()), (8, 1));
    let statements = &checked.body("f").block.statements;
    let StmtKind::If { then, .. } = &statements[2].kind else { panic!() };
    assert!(matches!(
        [&then.statements[0].kind, &then.statements[1].kind],
        [StmtKind::Ghost(_), StmtKind::Eval(_)]
    ));
    assert!(matches!(statements.last().unwrap().kind, StmtKind::Ghost(_)));
}

#[test]
fn macros_expand_in_annotations() {
    let text = "#include <assert.h>
        #include <stdbool.h>
        #include <stdint.h>
        #define OWNS(p) *p |-> _
        #if 0
        //@ nonsense
        #endif
        //@ function bool small(int n) = n < CAP ? true : false; // a comment
        //@ requires a[0..CAP] |-> _, OWNS(b), sizeof(uint16_t) < SIZE_MAX;
        void f(int *a, int *b) { /*@ assert (small(1)); @*/ }";
    let checked = check_files(&[("main.c", text.as_bytes())], &["-DCAP=4", "-Dsize=oops"]).clean();
    assert!(checked.0.unit.specs.contracts.contains_key(&checked.function("f").0));
}

#[test]
fn near_misses_get_a_warning() {
    for comment in
        ["/* @ requires true; @*/", "// @ ensures true;", "/** @requires true; */", "///@ ensures true;"]
    {
        let checked = check(format!("{comment}\nvoid f(void) {{}}"));
        assert_eq!(
            checked.0.diagnostics.iter().map(|found| found.severity).collect::<Vec<_>>(),
            [Severity::Warning]
        );
        assert_eq!(checked.first_place().1, comment);
    }
    check("/** @invariant prose */ /*@{*/ // me@example.org\nvoid f(void) {}\n//@}").clean();
}
