// What a callee takes doesn't show what it returns to be a member, if it may switch the union or retype the block.
#include <stdlib.h>
#include <string.h>

union word { int all[4]; int low; };
struct __attribute__((aligned(16))) padded { int value; };

//@ requires *w |-> _, first == w->all; ensures *first |-> 0, result == first + 1, result[0..3] |-> [5, 5, 5];
int *carve(union word *w, int *first) {
  w->all[0] = 0;
  w->all[1] = 5;
  w->all[2] = 5;
  w->all[3] = 5;
  return &w->all[1];
}

// Wrong: `rest[0]` is `w.all[1]`, which is 7.
void bad_owns_the_union_twice(void) {
  union word w;
  int *rest = carve(&w, &w.low);
  w.all[1] = 7;
  exit(10 / (rest[0] - 7));
}

/*@ requires freeable(block, 16), ((unsigned char *)block)[0..16] |-> _, first == block;
    ensures freeable(block, 16), *first |-> 0, result == first + 1, result[0..3] |-> [5, 5, 5]; @*/
int *cut(void *block, int *first) {
  int *p = block;
  p[0] = 0;
  p[1] = 5;
  p[2] = 5;
  p[3] = 5;
  return p + 1;
}

// Wrong: `rest[0]` is in the padding, which `memset` clears.
void bad_owns_the_padding_twice(void) {
  struct padded *s = malloc(sizeof *s);
  if (!s) abort();
  s->value = 1;
  int *rest = cut(s, &s->value);
  memset(s, 0, sizeof *s);
  exit(10 / rest[0]);
}
