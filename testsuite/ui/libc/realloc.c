// `realloc` keeps what a block holds, with its types.
#include <stdlib.h>

//@ type Box(int *p) : int { case freeable(p), *p |-> ?v => v; }

/*@ requires freeable(a, cap), a[0..n] |-> ?s :: ?T, a[n..cap] |-> _, 0 < cap < 1000;
    ensures if (result != NULL) { freeable(result, 2 * cap), result[0..n] |-> s :: T, result[n..2 * cap] |-> _ }
            else { freeable(a, cap), a[0..n] |-> s :: T, a[n..cap] |-> _ }; @*/
void **grow(void **a, size_t n, size_t cap) { return realloc(a, 2 * cap * sizeof *a); }

/*@ requires freeable(a, cap), a[0..n] |-> ?s :: Box, a[n..cap] |-> _, 0 < n <= size < 1000;
    ensures freeable(result, size), result[0..n] |-> s :: Box, result[n..size] |-> _; @*/
int **resize(int **a, size_t n, size_t cap, size_t size) {
  int **b = realloc(a, size * sizeof *a);
  if (!b) abort();
  return b;
}

/*@ requires freeable(a, n), a[0..n] |-> ?s :: Box, 0 < size < n;
    ensures freeable(result, size), result[0..size] |-> s[0..size] :: Box; @*/
int **bad_cuts_off_owners(int **a, size_t n, size_t size) {
  int **b = realloc(a, size * sizeof *a); //~ ownership
  if (!b) abort();
  return b;
}

//@ ensures result == 7;
int from_null(void) {
  int *a = realloc(NULL, sizeof *a);
  if (!a) abort();
  *a = 7;
  int *b = realloc(a, 3 * sizeof *a);
  if (!b) abort();
  b[2] = b[0];
  int last = b[2];
  free(b);
  return last;
}

//@ ensures result == 0;
int keeps_zeros(void) {
  int *a = calloc(2, sizeof *a);
  if (!a || !(a = realloc(a, 4 * sizeof *a))) abort();
  int kept = a[1];
  free(a);
  return kept;
}

int bad_adds_no_zeros(void) {
  int *a = calloc(2, sizeof *a);
  if (!a || !(a = realloc(a, 4 * sizeof *a))) abort();
  exit(a[2]); //~ uninit
}

struct text { size_t length; int items[]; };

//@ ensures result == 6;
int flexible(void) {
  struct text *t = malloc(sizeof *t + sizeof(int));
  if (!t) abort();
  t->length = 1;
  t->items[0] = 5;
  t = realloc(t, sizeof *t + 4 * sizeof(int));
  if (!t) abort();
  t->items[3] = t->items[0] + (int)t->length;
  int last = t->items[3];
  free(t);
  return last;
}

//@ requires freeable(a), *a |-> _;
int bad_reads_the_new_part(int *a) {
  *a = 1;
  int *b = realloc(a, 2 * sizeof *a);
  if (!b) abort();
  return b[1]; //~ uninit
}

//@ requires freeable(a), *a |-> _;
void bad_uses_the_old_block(int *a) {
  int *b = realloc(a, 2 * sizeof *a);
  if (!b) abort();
  *a = 1; //~ ownership
  free(b);
}

//@ requires freeable(a, 4), a[0..4] |-> _;
void bad_writes_what_was_cut_off(int *a) {
  int *b = realloc(a, 2 * sizeof *a);
  if (!b) abort();
  b[2] = 1; //~ ownership
  free(b);
}

//@ requires freeable(a), *a |-> _;
void bad_leaks_on_failure(int *a) {
  a = realloc(a, 2 * sizeof *a);
  free(a);
} //~ leak

//@ requires freeable(a), *a |-> _;
void bad_zero_size(int *a) {
  free(realloc(a, 0)); //~ precondition
}

//@ requires freeable(a, 2), a[0] |-> _; reads a[1] |-> _;
void bad_owns_only_a_part(int *a) {
  int *b = realloc(a, 4 * sizeof *a); //~ ownership
  free(b ? b : a);
}

struct pair { int key, value; };

//@ requires freeable(a, n), a[0..n] |-> _ :: {key: Val}, 0 < n < 9;
void bad_owns_only_some_fields(struct pair *a, size_t n) {
  if (realloc(a, 9 * sizeof *a)) abort(); //~ ownership
  abort();
}

void bad_not_from_malloc(void) {
  int a[2] = {0};
  free(realloc(a, 16)); //~ ownership
}
