// That a struct is there doesn't show that an element after one of its fields is, with its padding.
#include <stdlib.h>
#include <string.h>

struct __attribute__((aligned(16))) padded { int value; };
struct outer { struct padded in; int nums[4]; };

/*@ lemma rename(int *p, int *q) requires *p |-> _, p == q; ensures *q |-> _; @*/

//@ requires s->value |-> _; ensures s->value |-> 0;
void wipe(struct padded *s) { memset(s, 0, sizeof *s); }

//@ requires o->in.value |-> _; ensures o->in.value |-> 0;
void wipes(struct outer *o) {
  //@ use rename(&o->in.value, &o->in.value);
  wipe(&o->in);
}

// Wrong: `wipe` clears all of `o->nums`.
//@ requires o->in.value |-> _, o->nums |-> [5, 5, 5, 5];
void bad_divides_by_zero(struct outer *o) {
  struct padded *after = &o->in + 1;
  //@ use rename(&o->nums[0], &after->value);
  wipe(after);
  exit(10 / o->nums[1]);
}
