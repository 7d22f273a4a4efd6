//! Each construct that is refused, beside a twin that is accepted.

use sepal_memmodel::diagnostic::Code;
use sepal_memmodel::ir::Definition;

use crate::support::{Reach, assert_twins, check};

#[test]
fn unmodelled_constructs_refuse_their_function() {
    let cases = [
        ("void f(int n) { int a[«n¦3»]; }", "variable-length array"),
        ("void f(void) { const int n = 3; int a[«n¦3»]; }", "variable-length array"),
        ("void f(int n, int a[][«n¦3»]) {}", "variable-length array"),
        ("void f(int n, int a[«n++¦3»]) {}", "variable-length array"),
        ("void f(void) { «__asm__ volatile(\"nop\");» }", "inline assembly"),
        ("int g(void) «__asm__(\"h\")»; int f(void) { return g(); }", "`asm` label"),
        ("«_Atomic» int x; int f(void) { return x; }", "`_Atomic`"),
        ("#include <stdatomic.h>\nvoid f(void) { «atomic_int¦int» x; }", "`_Atomic`"),
        ("«_Thread_local» int x; int f(void) { return x; }", "`_Thread_local`"),
        ("void f(void) { static «__thread» int x; }", "`_Thread_local`"),
        ("void f(double «_Complex» z) {}", "`_Complex double`"),
        ("double f(void) { return 1.0«i»; }", "`_Complex`"),
        ("void f(void) { «long» double x; }", "`long double`"),
        ("double f(void) { return 1.0«L»; }", "`long double`"),
        ("struct s { long double x; int y; }; int f(struct s *p) { return p->«x¦y»; }", "`long double`"),
        ("#include <stdlib.h>\ndouble f(char *s) { return «strtold¦strtod»(s, 0); }", "`long double`"),
        ("int f(long x) { return («__int128¦long»)x * x > 0; }", "`__int128`"),
        ("#include <stdarg.h>\nvoid f(int n, ...) { «va_list rest;» }", "`va_list`"),
        ("#include <stdarg.h>\nvoid f(va_list *rest) { «va_arg(*rest, int);» }", "`va_arg`"),
        ("#include <setjmp.h>\njmp_buf b; void f(void) { «setjmp(b);» }", "`setjmp`"),
        ("#include <setjmp.h>\njmp_buf b; void f(void) { «longjmp(b, 1);» }", "`longjmp`"),
        ("#include <alloca.h>\nvoid f(void) { «alloca(4);» }", "alloca"),
        ("int f(«a, b) int a; int b;¦int a, int b)» { return a; }", "K&R"),
        ("int g(«¦int»); int f(void) { return g(1); }", "without a prototype"),
        ("int g(«¦int»); void f(void) { g; } int g(int x) { return x; }", "before its parameters"),
        ("int g(int); void f(void) { int (*p)(«¦int») = g; }", "without a prototype"),
        ("long f(int *p) { return («long¦_Bool»)p; }", "from a pointer to an integer"),
        ("int *f(void) { return (int *)«1¦0»; }", "from an integer to a pointer"),
        ("void g(int *); void f(void) { int x __attribute__((«cleanup(g)¦unused»)); }", "`cleanup`"),
        ("typedef int t __attribute__((«mode(QI)¦unused»)); void f(t x) {}", "`mode`"),
        ("#include <sys/types.h>\nvoid f(void) { «register_t¦ssize_t» x; }", "`mode`"),
        ("typedef int t __attribute__((«vector_size(16)¦unused»)); void f(void) { t x; }", "`vector_size`"),
        ("int x; extern int y __attribute__((«alias(\"x\")¦used»)); int f(void) { return y; }", "`alias`"),
        ("void g(void); void f(void) { g(); } void g(void) __attribute__((«weak¦cold»));", "`weak`"),
        ("__attribute__((«constructor¦noinline»)) void f(void) {}", "`constructor`"),
        (
            "struct __attribute__((«ms_struct¦packed»)) s { int a; }; int f(struct s *p) { return p->a; }",
            "`ms_struct`",
        ),
        ("void f(void) { struct { int a, : 3 «__attribute__((packed))»; } s; }", "attribute in this place"),
        ("void f(void) { struct { int a : 3 «__attribute__((aligned(8)))»; } s; }", "aligned bit-field"),
        ("void f(void) { int *«__attribute__((aligned(32)))» p; }", "inside a declarator"),
        ("void f(void) { int x __attribute__((aligned(8), aligned(«4¦8»))); }", "different alignment"),
        ("void f(void) { [[«gnu::weak¦maybe_unused»]] int x; }", "attribute"),
        ("void f(void (*g)(void) «__attribute__((noreturn))») {}", "`noreturn`"),
        ("int f(int x) { return x ?« ¦ x »: 1; }", "middle operand"),
        ("void f(void *p) { end: goto «*p¦end»; }", "computed `goto`"),
        ("void f(void) { end: ; void *p = «&&end¦0»; }", "address of a label"),
        ("void f(void) { int g(void) «{ return 1; }¦;» }", "nested function"),
        ("void f(void) { static «__auto_type¦int» x = 1; }", "an inferred type"),
        ("int f(unsigned x) { return __builtin_«parity¦popcount»(x); }", "`__builtin_parity`"),
        (
            "int f(«int¦unsigned» x) { unsigned r; return __builtin_add_overflow(x, 1, &r); }",
            "on these types",
        ),
        ("union u { int a; }; void f(void) { (union u)«1¦{ 1 }»; }", "cast to a union"),
        ("struct s { long a : «40¦20»; }; long f(struct s x) { return x.a + 1; }", "33 to 63 bits"),
        ("void f(void (*g)(void)) { g «+ 1»; }", "function pointer"),
        ("void f(int x) { int a[2] = { x++, [«0¦1»] = 1 }; }", "overriding"),
        ("void f(int x) { int a[2] = { [0 ... 1] = «x++¦1» }; }", "range of elements"),
        ("struct s { int n, a[]; } x = { 1, «2» }; int f(void) { return x.n; }", "flexible array member"),
        ("int x; long y = «(long)&x¦1», *p = &y; long f(void) { return *p; }", "pointer to an integer"),
        ("void f(void) { enum «later¦{ A }» *p; }", "before its definition"),
        ("long f(void) { return 922337203685477580«8¦7»; }", "too large"),
    ];
    assert_twins(Reach::Function, Code::Unsupported, &cases);
}

#[test]
fn some_unmodelled_constructs_refuse_the_file() {
    let cases = [
        ("«asm(\"nop\");»", "inline assembly"),
        ("void g(void); void (*p)(void) __attribute__((«section(\".init_array\")¦used»)) = g;", "`section`"),
        ("char *s = \"what?«?»!\";", "trigraph"),
        ("// what?«?»/\nint x;", "trigraph"),
        ("#pragma «weak f¦GCC diagnostic push»", "`#pragma weak f`"),
        ("#pragma pack(«3¦4»)", "`#pragma pack(3)`"),
        ("_Pragma(\"«GCC optimize(3)¦message(1)»\")", "optimize"),
    ];
    assert_twins(Reach::File, Code::Unsupported, &cases);
}

#[test]
fn what_only_the_interpreter_may_run() {
    let cases = [
        ("int f(«volatile» int *p) { return *p; }", "`volatile`"),
        ("struct s { «volatile» int a; }; void f(struct s *p, struct s *q) { *p = *q; }", "`volatile`"),
        ("«volatile» int x; int *p = (int *)&x; int f(void) { return *p; }", "`volatile`"),
        ("void f(int *«restrict» p) {}", "`restrict`"),
        ("void f(int p[«restrict»]) {}", "`restrict`"),
        ("struct s { int *«__restrict» p; }; int f(struct s *s) { return *s->p; }", "`restrict`"),
        ("struct s { «const» int a; int b; }; void f(void) { struct s x = { 1 }; }", "only some members"),
        (
            "struct s { const int a; }; «¦const» struct s x[2]; int f(void) { return x[0].a; }",
            "only some members",
        ),
        ("__attribute__((nonnull)) void f(int *p«, ...») {}", "`nonnull` on variadic arguments"),
        ("__attribute__((nonnull(«2¦1»))) void f(int *p, int n) {}", "`nonnull` on anything but a pointer"),
        ("int «¦*»g(void) __attribute__((returns_nonnull)); void f(void) { g(); }", "`returns_nonnull` on"),
        ("int rand(void) __attribute__((«pure¦cold»)); int f(void) { return rand(); }", "of the C library"),
        ("int g(void); int f(void) { return g(); } int g(void) __attribute__((«leaf¦cold»));", "`leaf`"),
        ("void *__attribute__((«malloc¦cold»)) f(void) { return 0; }", "`malloc`"),
        ("void f(int a[«static» 4]) {}", "`static` in an array parameter"),
        ("void g(int a[«static» 4]); void f(int *p) { g(p); }", "`static` in an array parameter"),
        ("void f(int n, int a[«n»]) {}", "variable-length array"),
        ("void f(void) {} «_Noreturn» void f(void);", "`noreturn` after the definition"),
        (
            "struct «__attribute__((packed))» s { char c; int a; }; int *f(struct s *p) { return &p->a; }",
            "misaligned",
        ),
        ("struct s { _Alignas(«32¦16») int a; }; int f(struct s *p) { return p->a; }", "over-aligned"),
        ("struct s { int a[1]; } g(void), x; int f(void) { return «g()¦x».a[0]; }", "not an lvalue"),
        ("char f(void) { return *«__TIME__¦__FILE__»; }", "time of compilation"),
        ("volatile int x; int f(void) { return «¦sizeof» x; }", "`volatile`"),
    ];
    assert_twins(Reach::Verifier, Code::Unsupported, &cases);
}

#[test]
fn type_errors_refuse_their_function() {
    let cases = [
        ("void f(«const» int *p) { *p = 1; }", "is `const`"),
        ("typedef int row[2]; void f(«const» row *p) { (*p)[0]++; }", "is `const`"),
        ("struct s { int a; }; void f(«const» struct s *p) { p->a += 1; }", "is `const`"),
        ("struct s { «const» int a; }; void f(struct s *p) { *p = *p; }", "`const` member"),
        ("int *f(«const» int *p) { return p; }", "expected `int *`"),
        ("const int **f(«¦const» int **p) { return p; }", "expected `const int **`"),
        ("int *f(«long¦unsigned» *p) { return p; }", "expected `int *`"),
        ("int *f(void) { return «1¦1 - 1»; }", "expected `int *`"),
        ("int *f(void) { return («char¦void» *)0; }", "expected `int *`"),
        ("«int¦_Bool» f(int *p) { return p; }", "expected `int`"),
        ("int f(int *p, «long¦void» *q) { return p == q; }", "can't take"),
        ("int f(int *p) { return p «>¦!=» 0; }", "can't take"),
        ("double f(double x) { return x «%¦/» 2; }", "can't take"),
        ("void f(int *p, int *q) { p «-=¦-» q; }", "can't take"),
        ("«¦int g(void);» int f(void) { return g(); }", "`g` is not declared"),
        ("«¦#include <stdlib.h>»\nvoid f(void) { abort(); }", "`abort` is not declared"),
        ("int g(int); int f(void) { return g(1«, 2»); }", "takes 1 argument"),
        ("void g(void), h(int, ...); void f(void) { h(1, «g()¦1.f»); }", "expected a value"),
        ("struct s { int a; }; int f(struct s *p) { return p->«b¦a»; }", "no member `b`"),
        ("struct s { int a; }; int f(struct s *p) { return p«.¦->»a; }", "not a struct"),
        ("struct s «¦{ int a; }»; void f(struct s *p) { p++; }", "incomplete"),
        ("struct s { int a; }; void f(struct s x) { if (x«¦.a»); }", "a number or a pointer"),
        ("struct s { int a «: 3»; }; int *f(struct s *p) { return &p->a; }", "no address"),
        ("void f(«register» int x) { &x; }", "no address"),
        ("void f(int x) { «+»x = 1; }", "not an lvalue"),
        ("void f(void) { int «a[1]¦*a»; a = 0; }", "array can't be assigned"),
        ("void f(int x) { «int x;¦{ int x; }» }", "already declared"),
        ("int f(void) { return «¦0»; }", "needs a value"),
        ("void f(void) { return «1¦f()»; }", "can't return a value"),
        ("void f(void) { goto end; «¦end: ;» }", "no label `end`"),
        ("void f(void) { a: «a¦b»: ; }", "defined twice"),
        ("void f(void) { «goto in;» ({ in: goto out; }); out: ; }", "into a statement expression"),
        ("void f(int x) { switch (x) { «continue¦break»; } }", "`continue`"),
        ("void f(void) { for (;;) while («({ break; 1; })¦1») break; }", "`break`"),
        ("void f(int x) { switch (x) { case 1 ... 3: case «2¦4»: ; } }", "already has this case"),
        ("void f(unsigned x) { switch (x) { case -1: case 0xfffffff«f¦e»: ; } }", "already has this case"),
        ("void f(int x) { switch (x) { case «x¦1»: ; } }", "constant"),
        ("void f(int x) { static int y = «x¦1»; }", "must be constant"),
        ("void f(void) { «¦static» int x; static int *p = &x; }", "address of a local"),
        ("void f(void) { int a[2] = { 1, 2, «3» }; }", "more initialisers"),
        ("void f(void) { int a[2] = { [«2¦1»] = 1 }; }", "no such element"),
        ("void f(void) { char a[2] = \"ab«c»\"; }", "longer than the array"),
        ("void f(void) { _Static_assert(sizeof(int) == «8¦4», \"size\"); }", "static assertion fails"),
        ("int f(void) { return _Generic(1«L», int: 0); }", "no association"),
    ];
    assert_twins(Reach::Function, Code::Type, &cases);
}

#[test]
fn type_errors_outside_bodies_refuse_the_file() {
    let cases = [
        ("int f(int); int f(«long¦const int»);", "conflicts"),
        ("int f(char *); int f(«const» char *);", "conflicts"),
        ("«¦static» int f(void); static int f(void);", "conflicts"),
        ("extern int x; «const» int x;", "conflicts"),
        ("int x = 1; int x «= 2»;", "defined twice"),
        ("void f(void) {} void f(void) «{}¦;»", "defined twice"),
        ("struct s { int a; }; struct s «{ int a; }»;", "defined twice"),
        ("struct s { int a; union { int «a¦b»; }; };", "two members"),
        ("struct s { int a : «33¦32»; };", "width"),
        ("struct s { int a, b[]«, c»; };", "has no size"),
        ("struct s; «union¦struct» s *p;", "another kind"),
        ("typedef int t; typedef «long¦int» t;", "already declared"),
        ("struct s x; «¦struct s { int a; };»", "incomplete"),
        ("int x = 2147483647 + «1¦0»;", "overflows"),
        ("enum { A = 2147483647, «B» };", "overflows"),
        ("int a[«-»1];", "negative"),
        ("int a[1L << «62¦20»];", "too large"),
        ("«short» long x;", "no type"),
    ];
    assert_twins(Reach::File, Code::Type, &cases);
}

#[test]
fn syntax_errors() {
    let in_files = [
        ("int x«¦;»\nint y;", "expected `;`"),
        ("int f(void)«¦;»\nint g(void) { return 0; }", "expected `;`"),
        ("«size_t¦long» x;", "unknown type name `size_t`"),
        ("void f(int a, «bool¦int» b);", "unknown type name `bool`"),
        ("void f(void) { «¦}»", "never closed"),
        ("int x = (1«¦)»;", "never closed"),
        ("char *s = \"a«¦\"»;", "never closed"),
        ("/* a «¦*/»", "never closed"),
        ("int x «@»;", "stray `@`"),
        ("int x = «08¦010»;", "not a valid number"),
        ("char c = '\\x«100¦ff»';", "out of range"),
        ("#if 1\n«¦#endif»", "no `#endif`"),
        ("#if 1 / «0¦1»\n#endif", "division by zero"),
        ("#«inclde¦include» <stddef.h>", "unknown directive"),
        ("#define F(a) a\nint x = F(1«, 2»);", "takes 1 argument"),
        ("#define F(a) #«b¦a»", "macro parameter"),
        ("#define F(a) a ## 1\nint x = F(«+¦2»);", "not one token"),
    ];
    assert_twins(Reach::File, Code::Syntax, &in_files);
    let in_bodies = [
        ("int f(void) { return 1«¦;» }", "expected `;`"),
        ("int f(void) { return 1 + «¦1»; }", "expected an expression"),
        ("void f(void) { «node¦int» *p = 0; }", "unknown type name `node`"),
    ];
    assert_twins(Reach::Function, Code::Syntax, &in_bodies);
}

#[test]
fn a_refusal_spares_the_other_functions() {
    let checked = check(
        "_Thread_local int unused; struct odd { _Atomic int a; };
         void bad(int n, int a[n][n]) {}
         void caller(void) { bad(1, 0); }
         void wrong(void) { undeclared = 1; }
         struct odd *good(struct odd *p) { return p; }",
    );
    assert_eq!(checked.0.diagnostics, []);
    for name in ["bad", "caller", "wrong"] {
        assert!(matches!(checked.function(name).1.definition, Definition::Refused(_)), "{name}");
    }
    assert_eq!(checked.body("good").unverifiable, []);
}
