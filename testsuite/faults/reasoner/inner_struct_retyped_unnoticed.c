// Retyping a block also ends the evidence for the structs inside its type, though they were held under other pointers.
#include <stdlib.h>
#include <string.h>

struct __attribute__((aligned(16))) padded { int value; };

//@ requires *p |-> _; ensures *p |-> 0;
void clear(int *p) { *p = 0; }

struct outer { struct padded first, second; };

//@ requires *s |-> _; ensures *result |-> _, result == s;
struct padded *same(struct padded *s) { return s; }

//@ requires *o |-> _; ensures *o |-> _;
void keep(struct outer *o) {}

//@ requires p[0..2] |-> _; ensures p[0..2] |-> [5, 5];
void fives(int *p) { p[0] = 5; p[1] = 5; }

void clears(void) {
  struct outer *o = malloc(sizeof *o);
  if (!o) abort();
  clear(&same(&o->first)->value);
  keep(o);
  free(o);
}

// Wrong: `p[1]` is in the padding, which `memset` clears.
void bad_owns_the_padding_twice(void) {
  struct outer *o = malloc(sizeof *o);
  if (!o) abort();
  o->second.value = 1;
  struct padded *s = same(&o->first);
  keep(o);
  int *p = (void *)o;
  fives(p);
  clear(&s->value);
  memset(s, 0, sizeof *s);
  exit(10 / p[1]);
}
