// Shares and loans can't be copied, kept or turned into ownership.
#include <assert.h>
#include <stdlib.h>

/*@ type Cell(int *p) : int { case *p |-> ?v => v; }
    type Either(int *p) : int { case p[0] |-> ?v => v; case p[1] |-> ?v => v; }
    type Part(int *p) : int { case share(?q) *p |-> ?v => v; }
    type Positive(int v) : int { case v > 0 => v; }
    type Two(int *p, int *q) : int { case *p |-> ?v, *q |-> ?w => v; } @*/

//@ requires *p |-> ?v; ensures share(1/2) *p |-> v, share(1/2) *p |-> v;
void halves(int *p) {}
//@ requires *p |-> ?v; ensures share(1/2) *p |-> v, share(2/3) *p |-> v;
void bad_more_than_whole(int *p) {} //~ postcondition

//@ requires share(1/2) *p |-> ?v, share(1/2) *p |-> ?w; ensures *p |-> 1;
void writes_both_halves(int *p) { *p = 1; }
//@ requires share(1/2) *p |-> ?v, share(1/3) *p |-> ?w; ensures share(5/6) *p |-> 1;
void bad_writes_most(int *p) { *p = 1; } //~ ownership

//@ requires share(?q) *p |-> ?v; ensures share(q/2) *p |-> v, share(q/2) *p |-> v;
void splits_any(int *p) {}
//@ requires share(?q) *p |-> ?v; ensures share(q) *p |-> v, share(q) *p |-> v;
void bad_copies_any(int *p) {} //~ postcondition

//@ requires share(1/2) *p |-> ?v; ensures share(1/2) *p |-> v;
void keeps_half(int *p) {}
//@ requires share(1/2) *p |-> ?v; ensures share(1/4) *p |-> v;
void bad_drops_quarter(int *p) {} //~ leak

//@ ensures p[0..0] |-> _;
void makes_nothing(int *p) {}
//@ ensures share(0) *p |-> _;
void bad_makes_zero_share(int *p) {} //~ postcondition

//@ requires share(2/3) *p |-> ?v, share(2/3) *q |-> ?w; ensures share(2/3) *p |-> v, share(2/3) *q |-> w, result == 0;
int large_shares_differ(int *p, int *q) { return p == q; }
//@ requires share(1/2) *p |-> ?v, share(1/2) *q |-> ?w; ensures share(1/2) *p |-> v, share(1/2) *q |-> w, result == 0;
int bad_halves_differ(int *p, int *q) { return p == q; } //~ postcondition

//@ requires ?v :: Two(p, q); ensures v :: Two(p, q), result == 0;
int whole_parts_differ(int *p, int *q) { return p == q; }
//@ requires share(1/2) ?v :: Two(p, q); ensures share(1/2) v :: Two(p, q), result == 0;
int bad_shared_parts_differ(int *p, int *q) { return p == q; } //~ postcondition

//@ requires *p |-> ?v; reads *q |-> ?w; ensures *p |-> v, result == 0;
int owned_and_lent_differ(int *p, int *q) { return p == q; }
//@ requires share(1/2) *p |-> ?v; reads *q |-> ?w; ensures share(1/2) *p |-> v, result == 0;
int bad_half_and_lent_differ(int *p, int *q) { return p == q; } //~ postcondition

//@ reads ?v :: Two(p, q);
int lent_two(int *p, int *q) { return *p == *q; }
//@ reads ?v :: Two(p, q); ensures result == 0;
int bad_lent_parts_differ(int *p, int *q) { return p == q; } //~ postcondition

//@ requires freeable(p), *p |-> _;
void frees_whole(int *p) { free(p); }
//@ requires share(1/2) freeable(p), *p |-> _;
void bad_frees_with_half(int *p) { free(p); } //~ ownership

//@ requires share(1/2) ?v :: Cell(p), share(1/2) ?w :: Cell(p); ensures v :: Cell(p);
void joins_precise(int *p) {}
//@ requires share(1/2) ?v :: Either(p), share(1/2) ?w :: Either(p); ensures ?u :: Either(p);
void bad_joins_imprecise(int *p) {} //~ postcondition|leak

//@ requires ?v :: Part(p); ensures v :: Part(p), result == v;
int reads_hidden_share(int *p) { return *p; }
//@ requires ?v :: Part(p); ensures ?w :: Part(p);
void bad_writes_hidden_share(int *p) { *p = 1; } //~ ownership

//@ requires *p |-> ?v; ensures *p |-> v;
void returns_owned(int *p) {}
//@ reads *p |-> ?v; ensures *p |-> v;
void bad_returns_loan(int *p) {} //~ postcondition

//@ requires *p |-> ?v; ensures *p |-> v;
void passes_owned(int *p) { keeps_half(p); }
//@ reads *p |-> ?v;
void bad_passes_loan_as_share(int *p) { keeps_half(p); } //~ precondition

//@ requires *p |-> ?v; ensures v :: Cell(p);
void folds_owned(int *p) { /*@ fold v :: Cell(p); @*/ }
//@ reads *p |-> ?v; ensures v :: Cell(p);
void bad_folds_loan(int *p) { /*@ fold v :: Cell(p); @*/ } //~ postcondition

//@ requires *p |-> _; reads *q |-> ?v; ensures *p |-> v;
void copy(int *p, int *q) { *p = 0; *p = *q; }
void lends_other(void) { int x = 1, y = 2; copy(&x, &y); }
void bad_lends_what_it_gives(void) { int x = 1; copy(&x, &x); } //~ precondition

//@ reads *q |-> ?v; requires *p |-> _; ensures *p |-> v;
void copy_back(int *p, int *q) { *p = 0; *p = *q; }
void lends_other_first(void) { int x = 1, y = 2; copy_back(&x, &y); }
void bad_gives_what_it_lends(void) { int x = 1; copy_back(&x, &x); } //~ precondition

//@ requires a[0..2] |-> _; reads b[0..2] |-> ?s; ensures a[0..2] |-> s;
void copy_two(int *a, int *b) { a[0] = b[0]; a[1] = b[1]; }
void slices_apart(void) { int a[4] = {0}; copy_two(a, a + 2); }
void bad_slices_overlap(void) { int a[4] = {0}; copy_two(a, a + 1); } //~ precondition

void asserts_once(void) { int x = 1; /*@ assert *&x |-> 1; @*/ }
void bad_asserts_twice(void) { int x = 1, *p = &x; /*@ assert *p |-> 1, *p |-> 1; @*/ } //~ assertion

//@ requires ?x :: Positive(v); ensures x :: Positive(v), x :: Positive(v);
void copies_pure(int v) {}
//@ requires ?x :: Cell(p); ensures x :: Cell(p), x :: Cell(p);
void bad_copies_owner(int *p) {} //~ postcondition

//@ requires ?x :: pure ?T(p);
void drops_pure(void *p) {}
//@ requires ?x :: ?T(p);
void bad_drops_any(void *p) {} //~ leak

//@ requires ?x :: Cell(p); ensures x :: Cell(p);
void drops_only_the_pointer(int *p) { drops_pure(p); }
//@ requires ?x :: Cell(p);
void bad_drops_owner_as_pure(int *p) { drops_pure(p); } //~ leak|precondition

//@ requires ?s :: each (i in 0..2) Cell(p + i); ensures s[0] :: Cell(p), s[1] :: Cell(p + 1);
void two_points(int *p) {}
//@ requires ?x :: Cell(p); ensures ?s :: each (i in 0..2) Cell(p);
void bad_one_point_twice(int *p) {} //~ postcondition
