// Side effects in `op=`, in conditions and in operands whose order C leaves open.
#include <assert.h>
#include <stdlib.h>

//@ requires *p |-> ?v, 0 <= v < 100; ensures *p |-> v + 1, result == v;
int next(int *p) { return (*p)++; }
//@ requires freeable(p, 2), p[0..2] |-> _; ensures result == 0;
int release(int *p) { free(p); return 0; }
//@ ensures d != 0, result == 0;
int insist(int d) { if (!d) abort(); return 0; }
void pair(int a, int b) {}
void at(int *p, int b) {}

void place_found_once(void) { int a[2] = {0}, i = 0; a[i++] += 5; assert(i == 1 && a[0] == 5); }
void bad_place_found_twice(void) { int a[2] = {0}, i = 0; a[i++] += 5; assert(i == 2); } //~ assertion

void call_made_once(void) { int a[2] = {0}, i = 0; a[next(&i)]++; assert(i == 1); }
void bad_call_made_twice(void) { int a[2] = {0}, i = 0; a[next(&i)]++; assert(i == 2); } //~ assertion

void update_reads_last(void) { int i = 1; i += next(&i); assert(i == 3); }
void bad_sum_reads_last(void) { int i = 1; i = i + next(&i); assert(i == 3); } //~ assertion

void update_by_other(int i, unsigned j) { j += (i = 1); }
void bad_update_by_itself(unsigned j) { j += (j = 1); } //~ unsequenced

void assign_after_comma(unsigned i) { i = (i++, 2); }
void bad_update_after_comma(unsigned i) { i += (i++, 2); } //~ unsequenced

void assigns_sum(unsigned i) { i = i + 1; }
void bad_assigns_increment(unsigned i) { i = i++; } //~ unsequenced

void two_indices(void) { int a[2], i = 0, j = 0; a[i] = j++; }
void bad_one_index(void) { int a[2], i = 0; a[i] = i++; } //~ unsequenced

void separate_arguments(int i, int j) { pair(i = 1, j); }
void bad_shared_arguments(int i) { pair(i = 1, i); } //~ unsequenced

void two_objects(void) { int x = 0, y = 0, *p = &y; x = (*p)++; }
void bad_one_object(void) { int x = 0, *p = &x; x = (*p)++; } //~ unsequenced

//@ requires a[0..2] |-> ?s, 0 <= i < 2, 0 <= j < 2, i != j; ensures a[0..2] |-> _;
void swaps_apart(unsigned *a, int i, int j) { pair(a[i]++, a[j]++); }
//@ requires a[0..2] |-> ?s, 0 <= i < 2, 0 <= j < 2; ensures a[0..2] |-> _;
void bad_may_coincide(unsigned *a, int i, int j) { pair(a[i]++, a[j]++); } //~ unsequenced

int sequenced_by_and(unsigned i) { return i++ && i++; }
int bad_unsequenced_by_and(unsigned i) { return i++ & i++; } //~ unsequenced

void conflict_never_reached(unsigned i) { insist(0); pair((i++, insist(1)), (i++, insist(1))); }
void bad_conflict_before_abort(unsigned i) { pair((i++, insist(0)), (i++, insist(0))); } //~ unsequenced

void either_order(void) { int i = 0; assert(next(&i) + next(&i) == 1); }
void bad_left_first(void) { int i = 0; assert(next(&i) < next(&i)); } //~ assertion

void either_initialiser(void) { int i = 0, a[2] = {next(&i), next(&i)}; assert(a[0] != a[1]); }
void bad_initialisers_in_order(void) { int i = 0, a[2] = {next(&i), next(&i)}; assert(a[0] == 0); } //~ assertion

void index_either_way(void) { int a[2] = {0}, i = 0; a[i] = next(&i); }
void bad_index_first(void) { int a[1] = {0}, i = 0; a[i] = next(&i); } //~ ownership

//@ requires freeable(p, 2), p[0..2] |-> ?s;
void reads_before_release(int *p) { int v = *p; pair(v, release(p)); }
//@ requires freeable(p, 2), p[0..2] |-> ?s;
void bad_reads_beside_release(int *p) { pair(*p, release(p)); } //~ ownership

//@ requires freeable(p, 2), p[0..2] |-> _;
void moves_before_release(int *p) { int *q = p + 1; at(q, release(p)); }
//@ requires freeable(p, 2), p[0..2] |-> _;
void bad_moves_beside_release(int *p) { at(p + 1, release(p)); } //~ pointer

int divides_after_check(int d) { return insist(d), 1 / d; }
int bad_divides_beside_check(int d) { return insist(d) + 1 / d; } //~ division

void right_is_skipped(void) { int i = 0; if (i && i++) {} assert(i == 0); }
void bad_right_is_skipped(void) { int i = 0; if (i || i++) {} assert(i == 0); } //~ assertion

void last_test_counts(void) {
  int i = 0;
  //@ invariant 0 <= i <= 3;
  while (i++ < 3) {}
  assert(i == 4);
}
void bad_last_test_is_free(void) {
  int i = 0;
  //@ invariant 0 <= i <= 3;
  while (i++ < 3) {}
  assert(i == 3); //~ assertion
}

void condition_only_reads(int c) { int x = 0; while (x < c) c--; assert(x == 0); }
void bad_condition_assigns(int c) { int x = 0; while (x < c && (x = 1)) c--; assert(x == 0); } //~ assertion

void step_only_counts(unsigned n) { int x = 0; for (; n; n--) {} assert(x == 0); }
void bad_step_assigns(unsigned n) { int x = 0; for (; n; n--, x = 1) {} assert(x == 0); } //~ assertion

void counts_down(unsigned n) { while (n--) {} }
void bad_last_test_overflows(int n) { while (n-- > 0) {} } //~ overflow

void call_in_condition(void) {
  int i = 0;
  //@ invariant 0 <= i <= 3;
  while (next(&i) < 3) {}
  assert(i == 4);
}
void bad_call_in_condition(void) {
  int i = 0;
  while (next(&i) < 3) {} //~ invariant
  assert(i == 1);
}

void breaks(int c) { int x = 0; switch (c) { case 0: x = 1; break; case 1: assert(x == 0); } }
void bad_falls_through(int c) { int x = 0; switch (c) { case 0: x = 1; case 1: assert(x == 0); } } //~ assertion

void has_default(int c) { int x = 0; switch (c) { default: x = 2; break; case 0: x = 1; } assert(x); }
void bad_has_no_default(int c) { int x = 0; switch (c) { case 1: x = 2; break; case 0: x = 1; } assert(x); } //~ assertion

void jumps_past_else(int c) { if (c) goto out; if (!c) { assert(!c); } out:; }
void bad_jumps_into_branch(int c) { if (c) goto in; if (!c) { in: assert(!c); } } //~ assertion
