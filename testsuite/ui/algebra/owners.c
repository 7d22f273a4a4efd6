// An array of owning pointers lends out one element and takes it back; so does an iterated `*`.
//~rules SD S1
#include <stdlib.h>

//@ type Box(int *p) : int { case freeable(p), *p |-> ?x => x; }

//@ requires _ :: Box(p); ensures v :: Box(p);
void set(int *p, int v) { *p = v; }

//@ reads ?x :: Box(p); ensures result == x;
int get(int *p) { return *p; }

//@ requires a[0..n] |-> ?s :: Box, i < n; ensures a[0..n] |-> s[i := v] :: Box;
void set_at(int **a, size_t n, size_t i, int v) { set(a[i], v); }

//@ reads a[0..n] |-> ?s :: Box; requires i < n, j < n; ensures result == (s[i] < s[j]);
int compare(int **a, size_t n, size_t i, size_t j) { return get(a[i]) < *a[j]; }

//@ requires a[0..n] |-> ?s :: ?T, i < n, j < n; ensures a[0..n] |-> s[i := s[j]][j := s[i]] :: T;
void swap(void **a, size_t n, size_t i, size_t j) {
  void *saved = a[i];
  a[i] = a[j];
  a[j] = saved;
}

//@ requires a[0..n] |-> _ :: Box, i < n; ensures a[0..n] |-> _ :: Box;
void bad_keeps_what_it_freed(int **a, size_t n, size_t i) { free(a[i]); }

//@ requires a[0..n] |-> _ :: Box, i < n, j < n; ensures a[0..n] |-> _ :: Box;
void bad_copies_an_owner(int **a, size_t n, size_t i, size_t j) { a[i] = a[j]; }

//@ requires a[0..n] |-> _ :: Box; ensures a[0..n] |-> _;
void bad_forgets_the_boxes(int **a, size_t n) {}

//@ requires a[0..n] |-> _ :: Box; ensures a[0..n] |-> _;
void free_all(int **a, size_t n) {
  //@ invariant i <= n, a[0..i] |-> _, a[i..n] |-> _ :: Box;
  for (size_t i = 0; i < n; i++) free(a[i]);
}

//@ requires a[0..n] |-> _; ensures a[0..n] |-> repeat(0, n) :: Box;
void make_all(int **a, size_t n) {
  //@ invariant i <= n, a[0..i] |-> repeat(0, i) :: Box, a[i..n] |-> _;
  for (size_t i = 0; i < n; i++) {
    if (!(a[i] = calloc(1, sizeof **a))) abort();
  }
}

struct counter { int count; };
//@ type Counter(struct counter *c) : int { case c->count |-> ?x, x >= 0 => x; }

//@ requires _ :: Counter(c); ensures 0 :: Counter(c);
void reset(struct counter *c) { c->count = 0; }

/*@ requires ?s :: each (k in 0..n) Counter(&a[k]), i < n;
    ensures  s[i := 0] :: each (k in 0..n) Counter(&a[k]); @*/
void reset_at(struct counter *a, size_t n, size_t i) { reset(&a[i]); }

//@ requires _ :: each (k in 0..n) Counter(&a[k]), i <= n; ensures _ :: each (k in 0..n) Counter(&a[k]);
void bad_reset_past_the_end(struct counter *a, size_t n, size_t i) { reset(a + i); }

//@ reads ?s :: each (k in 0..n) Counter(&a[k]); requires i < n; ensures result == s[i], result >= 0;
int read_at(struct counter *a, size_t n, size_t i) { return a[i].count; }

//@ requires a[0..n] |-> _; ensures repeat(0, n) :: each (k in 0..n) Counter(&a[k]);
void reset_all(struct counter *a, size_t n) {
  //@ invariant i <= n, repeat(0, i) :: each (k in 0..i) Counter(&a[k]), a[i..n] |-> _;
  for (size_t i = 0; i < n; i++) a[i].count = 0;
}

/*@ type Pool(int *any, set<ptr> s) : map<ptr, int> { case ?m :: each (p in s) Box(p) => m; } derives dist, zero; @*/

//@ requires ?m :: Pool(NULL, ?s), p in s; ensures m[p := 7] :: Pool(NULL, s);
void writes_a_member(int *p) { *p = 7; }

//@ requires ?m :: Pool(NULL, ?s), p in s; ensures remove(m, p) :: Pool(NULL, remove(s, p));
void frees_a_member(int *p) { free(p); }

//@ requires ?m :: Pool(NULL, ?s), ?x :: Box(p), !(p in s); ensures m[p := x] :: Pool(NULL, add(s, p));
void adds_a_member(int *p) {}

//@ requires ?m :: Pool(NULL, ?s); ensures _ :: Pool(NULL, s);
void bad_writes_a_stranger(int *p) { *p = 7; }
