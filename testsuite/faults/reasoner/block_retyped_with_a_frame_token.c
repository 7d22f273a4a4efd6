// A loop may retype a block whose `freeable` is folded inside its frame.
#include <stdlib.h>
#include <string.h>

struct __attribute__((aligned(16))) padded { int value; };

/*@ type Token(void *b) : int { case freeable(b, 16) => 0; } @*/

//@ requires *p |-> _; ensures *p |-> 0;
void clear(int *p) { *p = 0; }

//@ requires 0 :: Token(s), *s |-> _; ensures 0 :: Token(s), *s |-> _;
void clears(struct padded *s) {
  //@ invariant *s |-> _;
  for (int i = 0; i < 1; i++) clear(&s->value);
}

// Wrong: `p[1]` is in the padding, which `memset` clears.
//@ requires 0 :: Token(s), *s |-> _;
void bad_owns_the_padding_twice(struct padded *s) {
  int *p = (void *)s;
  //@ invariant 0 <= i <= 1, if (i == 0) { *s |-> _ } else { p[0..2] |-> [5, 5], p[2..4] |-> _ };
  for (int i = 0; i < 1; i++) {
    //@ assert freeable(s);
    p[1] = 5;
    p[0] = 5;
  }
  clear(&s->value);
  memset(s, 0, sizeof *s);
  exit(10 / p[1]);
}
