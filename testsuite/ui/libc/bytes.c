// `memset` and `memcmp`.
#include <stdlib.h>
#include <string.h>

struct node { struct node *next; int key; _Bool seen; };

//@ requires *n |-> _; ensures *n |-> ?v, v.next == NULL, v.key == 0, !v.seen;
void clears(struct node *n) { memset(n, 0, sizeof *n); }

//@ requires a[0..n] |-> _, n > 0; ensures a[0..n] |-> repeat(-1, n);
void all_ones(int *a, size_t n) { memset(a, 0xff, n * sizeof *a); }

//@ requires a[0..n] |-> _, n > 0; ensures a[0..n] |-> repeat(1, n);
void bad_sets_bytes_not_elements(int *a, size_t n) {
  memset(a, 1, n * sizeof *a);
} //~ postcondition

//@ ensures result == NULL;
void *clears_raw_storage(void) {
  void *block = malloc(4 * sizeof(void *));
  if (!block) abort();
  memset(block, 0, 4 * sizeof(void *));
  void *last = ((void **)block)[3];
  free(block);
  return last;
}

_Bool bad_not_a_bool(void) {
  _Bool flag;
  memset(&flag, 2, sizeof flag);
  return flag; //~ uninit
}

void bad_sets_too_much(void) {
  char text[4];
  memset(text, ' ', 5); //~ ownership
}

//@ reads a[0..n] |-> ?s, b[0..n] |-> ?t; requires n > 0; ensures result == (s == t);
int same(const int *a, const int *b, size_t n) { return memcmp(a, b, n * sizeof *a) == 0; }

//@ reads a[0..2] |-> ?s, b[0..2] |-> ?t; requires s[0] < t[0]; ensures result < 0;
int orders(const unsigned char *a, const unsigned char *b) { return memcmp(a, b, 2); }

//@ reads a[0..2] |-> ?s, b[0..2] |-> ?t; requires s[0] < t[0]; ensures result < 0;
int bad_orders_by_signed_value(const signed char *a, const signed char *b) {
  return memcmp(a, b, 2); //~ postcondition
}

int bad_compares_uninitialised(void) {
  char a[2], b[2] = "x";
  return memcmp(a, b, 2); //~ ownership
}

//@ reads *a |-> ?x, *b |-> ?y;
int bad_compares_padding(struct node *a, struct node *b) {
  return memcmp(a, b, sizeof *a); //~ unsupported
}
