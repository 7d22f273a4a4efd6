// Function pointers: only what meets a typedef's contract may be called through it.
#include <stdlib.h>

//@ requires x > 0; ensures result > 0;
typedef int (*positive)(int x);
typedef int (*any)(int);

//@ ensures result == x;
int same(int x) { return x; }
//@ ensures result == 0;
int zero(int x) { return 0; }
//@ requires x > 1; ensures result > 0;
int fussy(int x) { return x - 1; }

positive converts(void) { return same; }
positive bad_weak_postcondition(void) { return zero; } //~ postcondition

positive converts_address(void) { return &same; }
positive bad_strong_precondition(void) { return &fussy; } //~ precondition

positive either_arm(int c) { return c ? (positive)same : NULL; }
positive bad_one_arm(int c) { return c ? (positive)same : (positive)zero; } //~ postcondition

struct table { positive run; };
int in_field(void) { struct table t = {same}; return t.run(1); }
int bad_in_field(void) { struct table t = {zero}; return t.run(1); } //~ postcondition

static const struct table good_table = {same}, wrong_table = {zero}; //~ postcondition
int in_constant(void) { return good_table.run(1); }
int bad_in_constant(void) { return wrong_table.run(1); }

int tests_for_null(positive f) { return f ? f(1) : 0; }
int bad_calls_null(positive f) { return f(1); } //~ ownership

//@ requires f != NULL;
int meets_contract(positive f) { return f(1); }
//@ requires f != NULL;
int bad_breaks_contract(positive f) { return f(0); } //~ precondition

union slot { positive checked; any raw; };
int through_union(void) { union slot s; s.checked = same; return s.checked(1); }
int bad_through_union(void) { union slot s; s.raw = zero; return s.checked(1); } //~ uninit

//@ requires *p |-> _; ensures *p |-> _;
typedef void (*borrower)(int *p);
//@ requires *p |-> _; ensures *p |-> 0;
void clears(int *p) { *p = 0; }
//@ reads *p |-> _;
typedef void (*reader)(int *p);
borrower writer_borrows(void) { return clears; }
reader bad_writer_reads(void) { return clears; } //~ precondition

//@ decreases n;
typedef void (*total)(unsigned n);
//@ reads *self |-> ?f, f != NULL; decreases n;
void steps_down(total *self, unsigned n) { if (n) (*self)(n - 1); }
//@ reads *self |-> ?f, f != NULL; decreases n;
void bad_steps_level(total *self, unsigned n) { if (n) (*self)(n); } //~ termination

//@ decreases n;
void ends(unsigned n) {}
void spins(unsigned n) { while (n) {} }
total total_function(void) { return ends; }
total bad_partial_function(void) { return spins; } //~ termination
