// `memcpy` and `memmove` on typed data.
#include <stdlib.h>
#include <string.h>

/*@ type Box(int *p) : int { case freeable(p), *p |-> ?v => v; }
    type Digit(int v) : int { case 0 <= v <= 9 => v; } @*/

//@ requires to[0..n] |-> _, n > 0; reads from[0..n] |-> ?s; ensures to[0..n] |-> s; decreases 0;
void copies(int *to, const int *from, size_t n) { memcpy(to, from, n * sizeof *to); }

//@ requires to[0..n] |-> _, n > 0; reads from[0..n] |-> ?s :: Digit; ensures to[0..n] |-> s :: Digit;
void copies_pure_types(int *to, const int *from, size_t n) { memcpy(to, from, n * sizeof *to); }

/*@ requires to[0..n] |-> _, from[0..n] |-> ?s :: ?T, n > 0;
    ensures to[0..n] |-> s :: T, from[0..n] |-> _; @*/
void moves_owners(void **to, void **from, size_t n) { memcpy(to, from, n * sizeof *to); }

/*@ requires to[0..n] |-> _, from[0..n] |-> ?s :: Box, n > 0;
    ensures to[0..n] |-> s :: Box, from[0..n] |-> s :: Box; @*/
void bad_duplicates_owners(int **to, int **from, size_t n) {
  memcpy(to, from, n * sizeof *to);
} //~ postcondition

//@ requires to[0..n] |-> _, n > 0; reads from[0..n] |-> ?s :: Box; ensures to[0..n] |-> s :: Box;
void bad_takes_what_is_lent(int **to, int **from, size_t n) {
  memcpy(to, from, n * sizeof *to);
} //~ postcondition

//@ requires to[0..n] |-> _ :: Box, n > 0; reads from[0..n] |-> ?s; ensures to[0..n] |-> s;
void bad_overwrites_owners(int **to, int **from, size_t n) {
  memcpy(to, from, n * sizeof *to); //~ ownership
}

/*@ requires a[0..n] |-> ?s :: ?T, i < n;
    ensures s[i] :: T(result), a[0..n - 1] |-> s[0..i] ++ s[i + 1..n] :: T, a[n - 1] |-> _; @*/
void *remove_at(void **a, size_t n, size_t i) {
  void *removed = a[i];
  memmove(&a[i], &a[i + 1], (n - i - 1) * sizeof *a);
  return removed;
}

/*@ requires a[0..n] |-> ?s :: ?T, a[n] |-> _, ?x :: T(item), i <= n;
    ensures a[0..n + 1] |-> s[0..i] ++ [x] ++ s[i..n] :: T; @*/
void insert_at(void **a, size_t n, size_t i, void *item) {
  memmove(&a[i + 1], &a[i], (n - i) * sizeof *a);
  a[i] = item;
}

struct point { int x; long y; };
struct shape { struct point corner; int sides[3]; };

//@ requires *to |-> ?old; reads *p |-> ?v; ensures *to |-> ?new, new.corner == v, new.sides[1] == 5;
void into_fields(struct shape *to, const struct point *p) {
  int sides[3] = {4, 5, 6};
  memcpy(&to->corner, p, sizeof *p);
  memcpy(to->sides, sides, sizeof sides);
}

//@ reads a[0..n] |-> ?s; requires n > 0; ensures if (result != NULL) { freeable(result, n), result[0..n] |-> s };
int *clone(const int *a, size_t n) {
  void *block = malloc(n * sizeof *a);
  return block ? memcpy(block, a, n * sizeof *a) : NULL;
}

//@ reads bytes[0..4] |-> ?s;
unsigned from_bytes(const unsigned char *bytes) {
  unsigned word;
  memcpy(&word, bytes, sizeof word);
  return word;
}

//@ reads bytes[0..8] |-> ?s;
int *bad_pointer_from_bytes(const unsigned char *bytes) {
  int *pointer;
  memcpy(&pointer, bytes, sizeof pointer);
  return pointer; //~ uninit
}

int bad_copies_uninitialised(void) {
  int from[2], to[2] = {1, 2};
  memcpy(to, from, sizeof to);
  return to[0]; //~ uninit
}

void bad_overlap(void) {
  int a[3] = {1, 2, 3};
  memcpy(a, a + 1, 2 * sizeof *a); //~ ownership
}

void bad_too_long(void) {
  int from[2] = {1, 2}, to[3];
  memmove(to, from, sizeof to); //~ ownership
}

void bad_part_of_an_object(void) {
  int from = 1, to = 2;
  memcpy(&to, &from, 2); //~ precondition
}

void bad_null_with_no_bytes(void) {
  int to = 2, *from = NULL;
  memcpy(&to, from, 0); //~ precondition
}

void bad_dangling_with_no_bytes(void) {
  int to = 2, *from = malloc(sizeof *from);
  if (!from) return;
  free(from);
  memcpy(&to, from, 0); //~ precondition
}

void bad_into_a_literal(void) {
  memcpy("ab", "cd", 2); //~ ownership
}
