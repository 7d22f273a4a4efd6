// A block that a derived law retypes no longer shows that its old struct is there, with its padding.
#include <stdlib.h>
#include <string.h>

struct __attribute__((aligned(16))) padded { int value; };

/*@ type Padded(void *p) : int { case freeable(p, 16), ((struct padded *)p)->value |-> _ => 0; }
    type Ints(void *p) : int { case freeable(p, 16), ((int *)p)[0..4] |-> _ => 0; }
    type Wrap<T>(void *p) : T { case ?x :: T(p) => x; } @*/

//@ requires *p |-> _; ensures *p |-> 0;
void clear(int *p) { *p = 0; }

void nothing(void) {}

//@ requires 0 :: Wrap<Padded>(s); ensures 0 :: Wrap<Padded>(s);
void clears(struct padded *s) { clear(&s->value); }

// Wrong: `p[1]` is in the padding, which `memset` clears.
//@ requires 0 :: Wrap<Padded>(s);
void bad_owns_the_padding_twice(struct padded *s) {
  nothing();
  //@ unfold Wrap<Ints>(s);
  int *p = (void *)s;
  p[0] = 1;
  p[1] = 5;
  clear(&s->value);
  memset(s, 0, sizeof *s);
  exit(10 / p[1]);
}
