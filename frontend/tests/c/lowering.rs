//! What accepted C turns into.

use sepal_frontend::Options;
use sepal_memmodel::interp::{Ending, RunOptions, Streams, run_main};
use sepal_memmodel::ir::{Callee, Expr, ExprKind, GlobalKind, StmtKind};

use crate::support::{Checked, check, check_path, input, run_with_gcc, with_large_stack};

#[test]
fn types_and_constants_agree_with_gcc() {
    run_with_gcc(&input("types.c"));
    check_path(&input("types.c"), &Options::default()).clean();
}

#[test]
fn a_program_runs_as_under_gcc() {
    run_with_gcc(&input("program.c"));
    let checked = check_path(&input("program.c"), &Options::default());
    assert_eq!(checked.0.diagnostics, []);
    let ending = with_large_stack(|| {
        let streams = Streams { stdout: &mut Vec::new(), stderr: &mut Vec::new() };
        run_main(&checked.0.unit.program, &RunOptions::default(), streams).ending
    });
    assert!(matches!(ending, Ending::Exited(0)), "{ending:?}");
}

fn evaluated<'a>(checked: &'a Checked, function: &str) -> Vec<&'a Expr> {
    let statements = checked.body(function).block.statements.iter();
    statements
        .filter_map(|statement| if let StmtKind::Eval(expr) = &statement.kind { Some(expr) } else { None })
        .collect()
}

#[test]
fn only_the_real_libc_function_has_its_contract() {
    let calls_contract = |before: &str, call: &str, after: &str| {
        let checked = check(format!("{before}\nvoid f(void) {{ {call}; }}\n{after}")).clean();
        let ExprKind::Call(Callee::Direct(callee), _) = evaluated(&checked, "f")[0].kind else { panic!() };
        checked.0.unit.specs.contracts.contains_key(&callee)
    };
    assert!(calls_contract("#include <stdlib.h>", "exit(1)", ""));
    assert!(calls_contract("void exit(int);", "exit(1)", ""));
    assert!(calls_contract("int abort;", "__builtin_trap()", ""));
    assert!(calls_contract("void unreachable(void) {}", "__builtin_unreachable()", ""));
    assert!(calls_contract("", "__builtin_abort()", ""));
    assert!(!calls_contract("void exit(long);", "exit(1)", ""));
    assert!(!calls_contract("static void exit(int status) {}", "exit(1)", ""));
    assert!(!calls_contract("#include <stdlib.h>", "exit(1)", "void exit(int status) {}"));
}

#[test]
fn a_noreturn_function_must_not_return() {
    let checked = check("_Noreturn void f(void); void f(void) { return; } void g(void) { return; }").clean();
    let callee = |call: &Expr| match call.kind {
        ExprKind::Call(Callee::Direct(id), _) => checked.0.unit.program.functions[id].name.to_string(),
        _ => panic!("{call:?}"),
    };
    assert_eq!(
        evaluated(&checked, "f").into_iter().map(callee).collect::<Vec<_>>(),
        ["__builtin_unreachable"; 2]
    );
    assert!(evaluated(&checked, "g").is_empty());
}

#[test]
fn spans_cover_the_whole_text() {
    let checked =
        check("#include <assert.h>\nvoid f(int *p) { p [ 1 ] += (2) ; assert( p ) ; (void) *p; }").clean();
    let texts: Vec<_> =
        evaluated(&checked, "f").iter().map(|expr| checked.0.unit.sources.snippet(expr.span)).collect();
    assert_eq!(texts, ["p [ 1 ] += (2)", "assert( p )", "(void) *p"]);
}

#[test]
fn only_real_uses_take_an_address() {
    let checked = check(
        "void called(void), taken(void);
         void f(int plain, int measured, int pointed, const int fixed) {
           int array[1];
           called(); sizeof &called; taken; sizeof &measured; &pointed;
         }",
    )
    .clean();
    let locals = checked.body("f").locals.iter().map(|(_, local)| (local.in_memory, local.is_const));
    assert_eq!(
        locals.collect::<Vec<_>>(),
        [(false, false), (false, false), (true, false), (false, true), (true, false)]
    );
    assert_eq!(["called", "taken"].map(|name| checked.function(name).1.address_taken), [false, true]);
}

#[test]
fn objects_with_static_storage() {
    let checked = check("extern int outside; int tentative[]; const char *const text = \"a\"; void f(void) { static int kept; }").clean();
    let program = &checked.0.unit.program;
    let globals = program.globals.iter().map(|(_, global)| {
        (&*global.name, global.kind, global.initial.is_some(), program.records.size(&global.ty))
    });
    let expected = [
        ("outside", GlobalKind::Mutable, false, Some(4)),
        ("tentative", GlobalKind::Mutable, true, Some(4)),
        ("text", GlobalKind::Const, true, Some(8)),
        ("(string literal)", GlobalKind::StringLiteral, true, Some(2)),
        ("kept", GlobalKind::Mutable, true, Some(4)),
    ];
    assert_eq!(globals.collect::<Vec<_>>(), expected);
}

#[test]
fn a_temporary_in_a_condition_ends_with_its_statement() {
    let checked = check("void f(int *p) { if ((p = &(int){ 1 })) ; }").clean();
    let block = &checked.body("f").block;
    assert!(block.locals.is_empty());
    assert!(matches!(&block.statements[0].kind, StmtKind::Block(inner) if inner.locals.len() == 1));
}
