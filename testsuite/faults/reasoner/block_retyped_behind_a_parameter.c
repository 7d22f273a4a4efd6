// A callee may retype a block whose `freeable` it gets inside a type parameter or an opaque type.
#include <stdlib.h>
#include <string.h>

struct __attribute__((aligned(16))) padded { int value; };

//@ requires *p |-> _; ensures *p |-> 0;
void clear(int *p) { *p = 0; }

/*@ type Token(void *b) : int { case freeable(b, 16) => 0; } @*/

//@ generic<T>; requires _ :: T(b), *s |-> _, b == s; ensures _ :: T(b), ((int *)b)[0..4] |-> [5, 5, 5, 5];
typedef void (*carver)(void *b, struct padded *s);

//@ requires _ :: Token(b), *s |-> _, b == s; ensures _ :: Token(b), ((int *)b)[0..4] |-> [5, 5, 5, 5];
void carve(void *b, struct padded *s) {
  int *p = b;
  //@ unfold Token(b);
  p[1] = 5;
  p[0] = 5;
  p[2] = 5;
  p[3] = 5;
}

/*@ requires _ :: ?T(b), _ :: carver<T>(f), *s |-> _, b == s;
    ensures _ :: T(b), ((int *)b)[0..4] |-> [5, 5, 5, 5]; @*/
void apply(carver f, void *b, struct padded *s) { f(b, s); }

void carves(void) {
  struct padded *s = malloc(sizeof *s);
  if (!s) abort();
  s->value = 1;
  //@ fold 0 :: Token(s);
  apply(carve, s, s);
  int *p = (void *)s;
  exit(10 / p[1]);
}

// Wrong: `p[1]` is in the padding, which `memset` clears.
void bad_owns_the_padding_twice(void) {
  struct padded *s = malloc(sizeof *s);
  if (!s) abort();
  s->value = 1;
  //@ fold 0 :: Token(s);
  apply(carve, s, s);
  int *p = (void *)s;
  clear(&s->value);
  memset(s, 0, sizeof *s);
  exit(10 / p[1]);
}
