//! C23: as gcc 15 reads it, as the draft in older versions, and its keywords as names in older C.

use sepal_memmodel::diagnostic::Code;

use crate::support::{Reach, assert_twins_under, confirm_with, input, read_as_gcc_15};

#[test]
fn the_new_constructs_have_their_meaning() {
    let checked = read_as_gcc_15(&std::fs::read_to_string(input("c23.c")).unwrap()).clean();
    let (_, rows) = checked.0.unit.program.globals.iter().find(|(_, it)| &*it.name == "ROWS").unwrap();
    assert!(rows.is_static);
    assert!(!checked.function("stop").1.promises.is_empty());
}

#[test]
fn what_is_not_modelled_is_refused_by_name() {
    let cases = [
        ("void f(void) { unsigned «_BitInt(3)» x; }", "`_BitInt`"),
        ("struct s { «_BitInt(3)¦int» a; }; int f(struct s *p) { return p->a; }", "`_BitInt`"),
        ("int f(void) { return 1«wb»; }", "`_BitInt`"),
        ("«thread_local» int x; int f(void) { return x; }", "`_Thread_local`"),
        ("static «auto¦int» x = 1; int f(void) { return x; }", "an inferred type"),
        ("void g(«¦int,» ...); void f(void) { g(1); }", "`...` as its only parameter"),
        ("int *f(void) { return &(«static» int){ 1 }; }", "storage class in a compound literal"),
        ("int f(void) «[[unsequenced]]» { return 1; }", "`[[unsequenced]]`"),
        ("void f(void) { outer: for (;;) break «outer»; }", "with a label"),
        ("double f(void) { return 1.0«dd»; }", "floating constant"),
    ];
    assert_twins_under(read_as_gcc_15, Reach::Function, Code::Unsupported, &cases);
}

#[test]
fn the_new_constraints_hold() {
    let cases = [
        ("int g(«¦int»); int f(void) { return g(1); }", "takes 0 argument"),
        ("void f(void) { «constexpr» int x = 1; x = 2; }", "is `const`"),
        ("void f(void) { enum : unsigned char { A = 255, «B» }; }", "overflows"),
        ("void f(void) { enum e : «float¦int» { A }; }", "integer type"),
        ("void f(void) { enum e : int; enum e : «long¦int» { A }; }", "another type"),
        ("void f(void) { static_assert(«false¦true»); }", "static assertion fails"),
    ];
    assert_twins_under(read_as_gcc_15, Reach::Function, Code::Type, &cases);
}

#[test]
fn a_gcc_without_the_keywords_can_still_confirm_them() {
    let text = "alignas(8) bool on = true; static_assert(alignof(bool) == sizeof false);
                bool f(int *p) { return p != nullptr && true + 1 == 2; }";
    confirm_with(text, &["-std=gnu2x"]).clean();
}

#[test]
fn the_keywords_are_names_in_older_c() {
    let text = "typedef enum { false, true } bool; int nullptr, constexpr, alignas, static_assert(int);
                bool f(int thread_local) { return thread_local + nullptr + constexpr + alignas ? true : false; }
                _Static_assert(sizeof(bool) == 4);";
    confirm_with(text, &["-std=gnu17"]).clean();
    assert!(confirm_with("int f(void) { return true; }", &["-std=gnu17"]).has_first(
        Reach::Function,
        Code::Type,
        "`true` is not declared"
    ));
}
