// Half of a union's member doesn't show that all of what a callee returns is that member.
#include <stdlib.h>
#include <string.h>

union word { int all[4]; int low; };

// Wrong: whoever has the other half relies on the member that the union has now.
//@ requires share(1/2) *w |-> _; ensures share(1/2) w->low |-> _;
void bad_half_as_low(union word *w) {}

//@ requires share(1/2) *p |-> _, share(1/2) *q |-> _, p == q; ensures *p |-> 0;
void clear(int *p, int *q) { *p = 0; }

//@ requires w->low |-> _; ensures w->low |-> 0;
void clears(union word *w) { clear(&w->low, &w->low); }

// Wrong: `memset` clears `w->all[1]`, of which half is still held as 5.
//@ requires w->all[0..4] |-> [5, 5, 5, 5];
void bad_divides_by_zero(union word *w) {
  bad_half_as_low(w);
  clear(&w->low, &w->all[0]);
  memset(w, 0, sizeof *w);
  //@ assert w->all[1] |-> 5;
  exit(10 / w->all[1]);
}
