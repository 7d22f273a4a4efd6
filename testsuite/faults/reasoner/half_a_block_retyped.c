// A conversion that retypes a heap block doesn't apply to a share of it: the other share keeps the old type.
#include <stdlib.h>
#include <string.h>

struct __attribute__((aligned(16))) padded { int value; };

/*@ type Zeros(void *p) : int { case freeable(p, 16), ((unsigned char *)p)[0..16] |-> repeat(0, 16) => 0; }
    type Padded(void *p) : int { case freeable(p, 16), ((struct padded *)p)->value |-> 0 => 0; }
    type Ints(void *p) : int { case freeable(p, 16), ((int *)p)[0..4] |-> [0, 0, 0, 0] => 0; }
    type Wrap<T>(void *p) : T { case ?x :: T(p) => x; } @*/

//@ requires 0 :: Zeros(p); ensures 0 :: Padded(p);
void whole_as_padded(void *p) {}

//@ requires share(1/2) 0 :: Wrap<Padded>(p); ensures share(1/2) 0 :: Wrap<Padded>(p);
void as_padded(void *p) {}

//@ requires share(1/2) 0 :: Wrap<Ints>(p); ensures share(1/2) 0 :: Wrap<Ints>(p);
void as_ints(void *p) {}

//@ requires share(1/2) *p |-> _, share(1/2) *q |-> _, p == q; ensures *p |-> 0;
void clear(int *p, int *q) { *p = 0; }

// Wrong: `memset` sets `p[1]`, of which half is still held as 0.
void bad_divides_by_zero(void) {
  void *block = calloc(16, 1);
  if (!block) abort();
  //@ fold 0 :: Wrap<Zeros>(block);
  as_padded(block);
  as_ints(block);
  struct padded *s = block;
  int *p = block;
  clear(&s->value, p);
  memset(s, 1, sizeof *s);
  exit(10 / (p[1] == 0));
}
