//! Other tools' comments, and annotations that a slip or a formatter has damaged.

use sepal_memmodel::diagnostic::Code;

use crate::support::{Checked, check};

const FUNCTION: &str = "int f(int *p, int x) { return x; }";

fn before_function(comment: &str) -> Checked {
    check(format!("{comment}\n{FUNCTION}"))
}

#[derive(Debug, PartialEq)]
enum Reaction {
    Silence,
    Warnings(usize),
    Error,
}

fn reaction(checked: &Checked) -> Reaction {
    match checked.problems() {
        problems if problems.iter().any(|(_, problem)| problem.is_error()) => Reaction::Error,
        problems if problems.is_empty() => Reaction::Silence,
        problems => Reaction::Warnings(problems.len()),
    }
}

fn clauses(checked: &Checked) -> usize {
    let contract = checked.0.unit.specs.contracts.get(&checked.function("f").0);
    contract.map_or(0, |contract| contract.pre.len() + contract.post.len())
}

#[track_caller]
fn assert_each(texts: &[&str], load: impl Fn(&str) -> Checked, is_right: impl Fn(&Checked) -> bool) {
    let report = |text: &&str| {
        let checked = load(text);
        (!is_right(&checked)).then(|| format!("{text}\n  {:?}", checked.problems()))
    };
    let wrong: Vec<_> = texts.iter().filter_map(report).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// The comment in every kind of place.
fn everywhere(comment: &str) -> Checked {
    let text = "$ # $ include $ <stddef.h> $\n#define $ ID(x) $ x $\n#if $ 0\n# $ else $\n#endif $\n\
                struct $ s { $ char * $ p; $ }; enum e { $ A, $ B };\n$ int $ g($ int a, $ int b) $;\n\
                $ int f(int x) $ { $ if (x) $ x = ID $ ($ x $ + 1); $ else $ x--; $ while (x) $ { x--; } return $ x; $ } $";
    let in_directive = if comment.starts_with("//") || comment.contains('\n') { "" } else { comment };
    let line = |line: &str| match line.contains('#') {
        true if in_directive.is_empty() && !comment.contains('\n') => {
            format!("{} {comment}\n", line.replace('$', ""))
        }
        true => line.replace('$', in_directive) + "\n",
        false => line.replace('$', &format!("{comment}\n")) + "\n",
    };
    check(text.lines().map(line).collect::<String>())
}

#[test]
fn remarks_are_plain_comments_everywhere() {
    let remarks = [
        "//@{ Title",
        "//@} end",
        "//@ }",
        "/*@{*/",
        "/*@}@*/",
        "//@todo don't free(p);",
        "//@ TODO: more",
        "//@file src/*.c",
        "//@brief Gives zero,\n//@ and does so quickly.",
        "//@param[in] x must be > 0",
        "//@custom any words",
        "//@-----",
        "/*@@@@@*/",
        "/*@*/",
        "/*@null@*/",
        "/*@ only @*/",
        "/*@-nullret +charint@*/",
        "/*@=nullret@*/",
        "/*@i32@*/",
        "/*@ignore@*/",
        "/*@constant int LIMIT;@*/",
        "/*! @brief Requires a buffer; returns its size. */",
    ];
    assert_each(&remarks, everywhere, |checked| reaction(checked) == Reaction::Silence);
}

#[test]
fn other_checkers_specifications_get_one_warning() {
    let specifications = [
        "/*@ requires \\valid(p); assigns *p; */",
        "/*@ requires x > 0;\n  @ ensures x > 0;\n  @*/",
        "//@ requires x > 0;\n//@ ensures \\result > 0;",
        "/*@ requires positive: x > 0; */",
        "/*@ behavior zero: assumes x == 0; ensures x == 0; complete behaviors; */",
        "/*@ loop invariant 0 <= x; loop variant x; */",
        "//@loop assigns x;",
        "/*@ predicate small(integer n) = n < 3; */",
        "/*@ logic integer twice(integer n) = 2 * n; */",
        "/*@ axiomatic A { logic integer f(int *p) reads *p; axiom a: f(0) == 0; } */",
        "/*@ lemma swap: 1 + 2 == 2 + 1; */",
        "/*@ type invariant small(int n) = n < 3; */",
        "//@ ghost int count = 0;",
        "/*@ predicate cell(int *p; int v) = *p |-> v &*& v > 0; @*/",
        "/*@ lemma void same(int x) requires true; ensures true; {} @*/",
        "//@ open cell(p, _);",
        "/*@ requires take v = RW<int>(p); ensures take w = RW<int>(p); @*/",
        "/*@ function (i32) one() { 1i32 } @*/",
        "/*@modifies *p@*/",
    ];
    assert_each(&specifications, everywhere, |checked| {
        reaction(checked) == Reaction::Warnings(1) && clauses(checked) == 0
    });
}

#[test]
fn a_file_for_another_checker_loads() {
    let files = [
        "int f(int *p)\n//@ requires *p |-> ?v &*& v > 0;\n//@ ensures *p |-> v;\n\
         { while (0) //@ invariant true;\n {} //@ same(1);\n return 0; }\n\
         void g(void);\n//@ requires true;\n//@ ensures true;\n",
        "int f(int x) /*@ ensures return == x; @*/ { return x; } int g(void) /*@ trusted; @*/ { return 0; }",
        "int f(char *s) /*@requires maxSet(s) >= 1@*/ /*@ensures result == 0;@*/ { return 0; }",
        "//@ predicate small(integer n) = n < 3;\n\n//@ requires small(x);\n\
         int f(int x) { /*@ ghost int old = x; */ x = 0; /*@ assert old < 3; */ return x; }",
    ];
    assert_each(&files, |text| check(text), |checked| matches!(reaction(checked), Reaction::Warnings(_)));
}

#[test]
fn a_mistyped_annotation_is_an_error() {
    let slips = [
        "//@ ensure x > 0;",
        "//@ensure x > 0;",
        "//@Requires x > 0;",
        "//@requires",
        "//@requires x > 0",
        "//@ precondition x > 0;",
        "//@ requires x > 0;\n//@ensure x > 0;",
        "//@brief Words.\n//@ ensure x > 0;",
        "//@ requires *p |-> _; ensures \\result > 0;",
        "//@ ensures result > 0; assigns x;",
        "//@ ensures result > 0 &*& result < 5;",
        "/*@ requires *p |-> _;\n  @ ensures *p |-> 0; */",
        "//@ ghost int n;\n\n//@ reads *p |-> _;\n\n//@ promises x > 0;",
    ];
    assert_each(&slips, before_function, |checked| {
        checked.problems().iter().any(|(_, problem)| problem.is_error() && problem.code == Code::Syntax)
    });
}

#[test]
fn what_may_be_mistyped_gets_a_warning() {
    let doubts = [
        "//@ensure x > 0",
        "//@require",
        "//@pre x > 0",
        "//@postcondition valid(p);",
        "//@ result > 0",
        "//@result > 0;",
        "//@{ ensures x > 0;",
        "//@@ ensures x > 0;",
        "//@invariant the list is sorted",
        "/*@\n  Clamp - keeps a value in its range\n@*/",
        "// @requires x > 0,\n// @ x < 5;",
        "// @ if (x > 0) { use small(x); }",
        "// Gives x back. @ ensures result == x;",
    ];
    assert_each(&doubts, before_function, |checked| reaction(checked) == Reaction::Warnings(1));
}

#[test]
fn annotations_keep_their_meaning() {
    let with_two_clauses = [
        "//@requires x > 0;\n//@ensures result > 0;",
        "/*@requires x > 0; ensures result > 0;@*/",
        "//@{ Title\n//@brief Words.\n//@ requires x > 0;\n//@todo more\n//@ ensures result > 0;\n//@}",
        "//@ requires x > 0; ensures\n//@result > 0;",
        "//@ requires x > 0; ensures result == {a: 1}\n//@.a;",
        "//@ lemma l(int n) ensures n == n;\n//@{\n//@assert true;\n//@}\n\n//@ requires x > 0; ensures result > 0;",
        "//@ type T(int v) : int { case v > 0 => v;\n//@}\n//@derives empty\n//@{ Title\n//@ requires x > 0; ensures result > 0;",
        "//@ function int g(int n) decreases n;\n//@= n;\n//@ requires x > 0; ensures result > 0;",
        "#define PURE requires x > 0; ensures result > 0;\n/*@PURE@*/",
        "#define pre requires\n#define post ensures\n//@pre x > 0;\n//@post result > 0;",
        "#define BOTH(a, b) requires a; ensures b;\n//@BOTH(x > 0,\n//@ result > 0)",
        "#define ID(a) a\n//@ ID(requires) x > 0; ID(ensures result > 0;)",
        "#define predicate function bool\n//@ predicate big(int n) = n > 0;\n\n//@ requires x > 0; ensures result > 0;",
        "#define unused __attribute__((unused))\n/*@unused@*/ /*@ requires x > 0; ensures result > 0; @*/",
        "#if 0\n//@ assigns x;\n#endif\n/*@ requires x > 0; ensures result == x\n      * 1; @*/",
        "// The caller ensures that x is small; see below.\n//@ requires x > 0; // for internal use only;\n\
         //@ ensures result > 0;\n// It requires care; x = 1;",
        "// ensures result > 1;\n\n//@ requires x > 0; ensures result > 0;",
    ];
    assert_each(&with_two_clauses, before_function, |checked| {
        reaction(checked) == Reaction::Silence && clauses(checked) == 2
    });
}

#[test]
fn a_wrapped_clause_is_not_lost_in_silence() {
    let wrapped = [
        "//@ requires x > 0;\n//ensures result > 0;",
        "//@ requires x > 0;\n// ensures result > 0 &&\n// result < 5; Gives x back.",
        "//@ requires x > 0;\n// Words. ensures result > 0;",
        "//@ requires x > 0;\n// trusted;\n//@ ensures result > 0;",
        "// requires x > 0;\n//@ ensures result > 0;",
        "/*@ requires x > 0; @*/ /* ensures result > 0; */",
        "//@ ensures result > 0;\n// result < 5;",
        "//@ requires x > 0,\n//x < 5;",
        "//@ requires x > 0;\n// @ ensures result > 0;",
        "//@ type T(int v) : int { case v > 0 => v; }\n//derives empty;",
        "//@ function int g(int n) decreases n;\n//= n;",
        "//@ function int one() = 1;\n//lemma same() ensures one() == 1;",
        "//@ lemma l(int n) ensures n == n;\n//{ assert false; }",
        "/*@ ensures result == x\n * - 1; @*/",
        "/*@ requires x > 0,\n * x < 5; @*/",
        "/*@ requires x > 0; // Words. ensures result > 0;\n @*/",
        "/*@ requires x > 0, // Words. x < 5,\n x != 3; @*/",
    ];
    assert_each(&wrapped, before_function, |checked| reaction(checked) != Reaction::Silence);
    let in_bodies = [
        "x = 1; //@ assert x > 0;\n       //assert x < 0;",
        "//@ invariant x >= 0;\n//decreases x;\nwhile (x) x--;",
        "//@ if (x > 0) { assert x > 0; }\n//else { assert false; }",
    ];
    let in_body = |text: &str| check(format!("void f(int x) {{\n{text}\n}}"));
    assert_each(&in_bodies, in_body, |checked| reaction(checked) == Reaction::Warnings(1));
}

#[test]
fn each_foreign_contract_among_ours_gets_a_warning() {
    let foreign = "//@ ensures \\result == 1;\nint one(void);\n//@ ensures \\result == 2;\nint two(void);";
    assert_eq!(reaction(&check(foreign)), Reaction::Warnings(1));
    let mixed = format!("{foreign}\n//@ reads *p |-> _;\n{FUNCTION}");
    assert_eq!(reaction(&check(mixed)), Reaction::Warnings(2));
}
