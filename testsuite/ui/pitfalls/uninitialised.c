// Reads of what was never written, directly and through pointers.
#include <stdlib.h>

struct pair { int x, y; };

int branch_sets_both(int c) { int x; if (c) x = 1; else x = 2; return x; }
int bad_branch_sets_one(int c) { int x; if (c) x = 1; return x; } //~ uninit

int through_pointer(void) { int x = 0, *p = &x; return *p; }
int bad_through_pointer(void) { int x, *p = &x; return *p; } //~ uninit

int through_two_pointers(void) { int x = 0, *p = &x, **q = &p; return **q; }
int bad_through_two_pointers(void) { int x, *p = &x, **q = &p; return **q; } //~ uninit

int own_size(void) { int x = sizeof x; return x; }
int bad_own_value(void) { int x = x; return x; } //~ uninit

int set_field(void) { struct pair p; p.x = 1; return p.x; }
int bad_other_field(void) { struct pair p; p.x = 1; return p.y; } //~ uninit

int set_element(void) { int a[3]; a[1] = 1; return a[1]; }
int bad_other_element(void) { int a[3]; a[1] = 1; return a[2]; } //~ uninit

//@ ensures result == 0;
int rest_is_zero(void) { int a[3] = {1}; return a[2]; }
//@ ensures result == 1;
int bad_rest_repeats(void) { int a[3] = {1}; return a[2]; } //~ postcondition

void update(void) { unsigned x = 0; x ^= 1; }
void bad_update(void) { unsigned x; x ^= 1; } //~ uninit

int from_calloc(void) { int *p = calloc(1, sizeof *p); if (!p) return 0; int v = *p; free(p); return v; }
int bad_from_malloc(void) { int *p = malloc(sizeof *p); if (!p) return 0; int v = *p; free(p); return v; } //~ uninit

//@ reads *p |-> ?v;
int peek(int *p) { return *p; }
//@ reads *p |-> _;
int bad_peek(int *p) { return *p; } //~ uninit

int lends_a_value(void) { int x = 1; return peek(&x); }
int bad_lends_nothing(void) { int x; return peek(&x); } //~ precondition|uninit

//@ requires *p |-> _; ensures *p |-> ?v;
void fills(int *p) { *p = 0; }
//@ requires *p |-> _; ensures *p |-> ?v;
void bad_fills_sometimes(int *p, int c) { if (c) *p = 0; } //~ postcondition|uninit

//@ requires *p |-> _; ensures *p |-> _;
void scratch(int *p) { *p = 0; }
int after_filling(void) { int x = 1; fills(&x); return x; }
int bad_after_scratching(void) { int x = 1; scratch(&x); return x; } //~ uninit

int loop_runs_once(unsigned n) { int x; do x = 1; while (n--); return x; }
int bad_loop_may_not_run(unsigned n) { int x; while (n--) x = 1; return x; } //~ uninit

void fresh_each_round(unsigned n) { while (n--) { int x = 0; if (n == 3) x = 1; if (n == 2) n = x; } }
void bad_kept_between_rounds(unsigned n) { while (n--) { int x; if (n == 3) x = 1; if (n == 2) n = x; } } //~ uninit

int jump_after_initialiser(int c) { int x = 1; if (c) goto out; x = 2; out: return x; }
int bad_jump_over_initialiser(int c) { if (c) goto out; int x = 1; out: return x; } //~ uninit

int case_sets_it(int c) { switch (c) { int x; case 0: x = 1; return x; } return 0; }
int bad_case_skips_initialiser(int c) { switch (c) { int x = 1; case 0: return x; } return 0; } //~ uninit

int always_returns(int c) { if (c) return 1; else return 0; }
int bad_falls_off(int c) { if (c) return 1; } //~ uninit

static void set_if(int *p, int c) { if (c) *p = 1; }
int inlined_sets(void) { int x; set_if(&x, 1); return x; }
int bad_inlined_skips(void) { int x; set_if(&x, 0); return x; } //~ uninit

int set_pointer(void) { int x = 0, *p; p = &x; return *p; }
int bad_wild_pointer(void) { int *p; return *p; } //~ uninit

int copies_a_full_struct(void) { struct pair a, b; a.x = 1; a.y = 2; b = a; return b.y; }
int bad_copy_initialises(void) { struct pair a, b; a.x = 1; b = a; return b.y; } //~ uninit

// More paths than stay apart, so that these are joined.
int joined(int a, int b, int c, int d) { int x = 0, n = 0; if (a) x = 1; if (b) n++; if (c) n++; if (d) n++; return x; }
int bad_joined(int a, int b, int c, int d) { int x, n = 0; if (a) x = 1; if (b) n++; if (c) n++; if (d) n++; return x; } //~ uninit
