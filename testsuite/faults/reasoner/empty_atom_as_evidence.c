// An atom that owns nothing doesn't show that the struct or union of an argument's spelling is there.
#include <stdlib.h>
#include <string.h>

union word { int all[4]; int low; };
struct __attribute__((aligned(16))) padded { int value; };

/*@ type Maybe(int *p, int n) : int { case n == 0 => 0; case n != 0, *p |-> _ => 1; } @*/

//@ requires *p |-> ?v, p == q, _ :: Maybe(q, n); ensures *q |-> v, _ :: Maybe(q, n);
void rename_beside(int *p, int *q, int n) {}

//@ requires *p |-> ?v, p == q; ensures *q |-> v;
void rename_pointer(int *p, int *q) {}

// Wrong: writes 12 bytes past `x`.
void bad_overflows_the_local(void) {
  int x = 0;
  union word *w = (union word *)&x;
  //@ fold _ :: Maybe(&w->low, 0);
  rename_beside(&x, &w->low, 0);
  w->all[3] = 7;
  w->low = 0;
}

// Wrong: with `n == 0` there is one `int` at `w`, and no struct.
//@ requires *p |-> ?v, p == &w->value, w[0..n] |-> _, n == 0; ensures *w |-> _;
void bad_empty_slice(struct padded *w, int *p, int n) { rename_pointer(p, &w->value); }
