//! For each obligation of C's steps, a wrong function that it alone stops, with the honest guide.

use sepal_kernel::Check::*;
use sepal_kernel::{Fault, LibraryNeed};
use sepal_search::Cause;

use crate::twins::stops;

macro_rules! unmet {
    ($($name:ident: $check:pat => $twins:literal;)*) => {$(
        #[test]
        fn $name() {
            stops($twins, &[], |stop| matches!(stop, Fault::Unmet { check: $check, .. }));
        }
    )*};
}

macro_rules! rejected {
    ($($name:ident: $message:literal => $twins:literal;)*) => {$(
        #[test]
        fn $name() {
            stops($twins, &[], |stop| matches!(stop, Fault::Rejected(it) if it.message.contains($message)));
        }
    )*};
}

unmet! {
    overflow: Overflow(_) => "void f(`short~int` x) { x + 1; }";
    zero_divisor: Divisor => "void f(unsigned x) { 1 / `2~x`; }";
    least_quotient: LeastQuotient(_) => "void f(int x) { x % `-2~-1`; }";
    shift_count: ShiftCount(_) => "void f(unsigned x, unsigned n) { x >> n % `32~33`; }";
    shift_of_negative: ShiftOfNegative => "void f(`unsigned~signed` char x) { x << 1; }";
    shift_overflow: ShiftOverflow(_) => "void f(unsigned char x) { x << `23~24`; }";
    misaligned_cast: Alignment(4) => "void f(void) { int a[2]; (int *)((char *)a + `4~1`); }";
    pointer_past_its_array: Offset => "void f(void) { int a[2]; a + `2~3`; }";
    address_in_no_object: Address(_) => "struct s { int a, b; };
        /*@ reads `*p |-> _~emp`; @*/ void f(struct s *p) { &p->b; }";
    distance_between_arrays: SameArray => "void f(void) { int a[2], b[2]; a - `a~b`; }";
    order_between_objects: SameObject => "void f(void) { int a[2], b[2]; a < `a + 1~b`; }";
    unset_register: Initialised(..) => "int f(void) { int x `= 0~`; return x; }";
    unsequenced_stores: Unsequenced(_) => "/*@ requires *p |-> _, *q |-> _; ensures *p |-> _, *q |-> _; @*/
        void f(int *p, int *q) { (*p = 1) + (*`q~p` = 2); }";
    unsequenced_load: Unsequenced(_) => "void f(int x, int y) { (x = 1) & `y~x`; }";
    store_after_an_unsequenced_load: Unsequenced(_) => "void f(int x, int y) { `y~x` & (x = 1); }";
    place_found_before_a_call: FoundEarly => "/*@ ensures *p |-> _; @*/ int give(int *p);
        /*@ ensures *p |-> _; @*/ void f(int *p) { `int v = give(p); *p = v~*p = give(p)`; }";
    place_found_early_in_some_order: FoundEarly => "/*@ ensures *p |-> _; @*/ int give(int *p);
        /*@ reads *q |-> ?v; ensures *p |-> _; @*/
        void f(int *p, int *q) { `int v = give(p); *p = v~*p = give(p)` & *q; }";
    overlapping_assignment: Overlap => "struct b { int a[2]; };
        union u { struct { struct b b; } x; struct { int pad[`2~1`]; struct b b; } y; };
        void f(void) { union u u = { .x = {{{1, 2}}} }; u.y.b = u.x.b; }";
    overlap_behind_a_statement_expression: Overlap => "struct b { int a[2]; };
        union u { struct { struct b b; } x; struct { int pad; struct b b; } y; };
        void f(void) { union u u = { .x = {{{1, 2}}} }; `struct b b = u.x.b; u.y.b = b~u.y.b = ({ u.x.b; })`; }";
    no_result: Result(_) => "int f(int x) { if (x) return 1; `return 0;~` }";
    null_result: NonNullResult(_) => "/*@ requires `p != NULL~emp`; @*/
        __attribute__((returns_nonnull)) int *f(int *p) { return p; }";
    null_argument: NonNullArguments(_) => "/*@ requires emp; @*/ __attribute__((nonnull)) void g(int *p);
        /*@ requires `p != NULL~emp`; @*/ void f(int *p) { g(p); }";
    null_callback: NullCallback => "/*@ requires emp; @*/ typedef void (*fn)(void);
        /*@ requires `g != NULL~emp`; @*/ void f(fn g) { g(); }";
    callback_of_no_instance: Instance(_) => "/*@ generic(int n); ensures result == n; @*/ typedef int (*fn)(void);
        /*@ requires `_ :: fn(g, 1)~g != NULL`; @*/ void f(fn g) { g(); }";
    callback_with_a_null_argument: NonNullArguments(_) => "
        /*@ requires `p != NULL~emp`; @*/ typedef void (*fn)(int *p);
        /*@ requires emp; @*/ __attribute__((nonnull)) void g(int *p);
        void f(void) { fn h = g; }";
    callback_that_promises_less: Refinement => "/*@ ensures result > 0; @*/ typedef int (*fn)(void);
        /*@ ensures result >= `1~0`; @*/ int g(void);
        void f(void) { fn h = g; }";
    callback_with_a_larger_measure: CallbackMeasure(_) => "/*@ decreases 1; @*/ typedef void (*fn)(void);
        /*@ decreases `1~2`; @*/ void g(void) {}
        void f(void) { fn h = g; }";
    false_postcondition: Postcondition => "/*@ ensures result == 1; @*/ int f(void) { return `1~0`; }";
    false_start: Start => "int g = `1~0`; /*@ requires g |-> 1; @*/ int main(void) { return 0; }";
    callee_without_a_measure: CalleeMeasure(_) => "/*@ `decreases 0~requires emp`; @*/ void g(void) {}
        /*@ decreases 0; @*/ void f(void) { g(); }";
    recursion_that_does_not_descend: Descent(_) => "
        /*@ decreases n; @*/ void f(int n) { if (n > 0) f(n `- 1~`); }";
    loop_without_a_measure: LoopMeasure(_, _, false) => "
        /*@ decreases 0; @*/ void f(int n) { /*@ `decreases n~invariant emp`; @*/ while (n > 0) n--; }";
    loop_that_does_not_descend: LoopMeasure(_, _, true) => "
        void f(int n) { /*@ decreases n; @*/ while (n > 0) n -= `1~0`; }";
    outer_view_of_what_a_round_writes: OuterView(_) => "/*@ requires *p |-> ?v; ensures *p |-> v; @*/
        void f(int *p, int n) {
          /*@ reads *p |-> ?w; @*/ while (n > 0) { int v = *p; /*@ invariant emp; @*/ while (n > 5) { `~*p = v;` n--; } break; }
        }";
    lemma_that_does_not_descend: LemmaDescent => "void g(void) {}
        /*@ lemma f(int *p, int n) reads *p |-> _; ensures `true~n <= 0`; decreases n; {
              if (n > 0) { use f(p, n `- 1~`); }
            } @*/";
    false_lemma: LemmaPostcondition(_) => "void g(void) {}
        /*@ lemma f(int *p) requires *p |-> 1; ensures *p |-> `1~2`; { assert *p |-> 1; } @*/";
    reallocation_to_no_bytes: Library(_, LibraryNeed::SizeAboveZero, _) => "#include <stdlib.h>
        void f(void) { char *p = malloc(1); if (!p) return; char *q = realloc(p, `2~0`); free(q ? q : p); }";
    empty_fill_of_no_object: Library(_, LibraryNeed::LiveEvenIfEmpty, _) => "#include <string.h>
        /*@ reads `*p |-> _~p != NULL`; @*/ void f(char *p) { memset(p, 0, 0); }";
    fill_of_part_of_an_object: Library(_, LibraryNeed::WholeObjects(_), _) => "#include <string.h>
        void f(void) { int x; memset(&x, 0, `4~6`); }";
}

rejected! {
    construct_that_is_not_modelled: "float" => "void f(`short~double` x) { x * x; }";
    call_of_main: "can't be called" => "int main(void) { return 0; } void f(void) { `~main();` }";
    unsequenced_statement_expression: "statement expression" => "
        void f(int x, int y) { ({ `y~x = 1`; }) & x; }";
    lemma_used_before_it_stands: "must stand before" => "void h(void) {}
        /*@ `lemma g(int *p) reads *p |-> _; ensures true; { assert emp; }~`
            lemma f(int *p) reads *p |-> _; ensures true; { use g(p); }
            `~lemma g(int *p) reads *p |-> _; ensures true; { assert emp; }` @*/";
    comparison_of_pointers_bytes: "`memcmp` on" => "#include <string.h>
        void f(`long ~int *`p) { memcmp(&p, &p, sizeof p); }";
    other_stream: "a stream other than" => "#include <stdio.h>
        void f(FILE *other) { fflush(`stdout~other`); }";
}

/// The step fails in any case. This obligation makes the error name the size, and not `false`.
#[test]
fn reallocation_that_cuts_a_header() {
    let twins = "#include <stdlib.h>
        struct s { int n, m; int a[]; };
        /*@ requires `n == 16~0 < n`; @*/ void f(size_t n) {
          struct s *p = malloc(12); if (!p) return;
          p->n = 1; struct s *q = realloc(p, n); free(q ? q : p);
        }";
    stops(twins, &[], |stop| {
        let Fault::Unmet { check: Library(_, LibraryNeed::Block, _), failure, .. } = stop else {
            return false;
        };
        matches!(&failure.failure.cause, Cause::Unproved(fact) if !fact.is_false())
    });
}
