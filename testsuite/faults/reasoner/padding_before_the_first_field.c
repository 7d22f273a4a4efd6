// An unnamed bit-field at the start of a struct is padding too.
#include <stdlib.h>
#include <string.h>
struct in { int :32; int x; };
//@ requires *p |-> _, p == q; ensures *q |-> _;
void rn(int *p, int *q) {}
//@ requires s->x |-> _, *q |-> _; ensures s->x |-> _, *q |-> 7;
void wipe(struct in *s, int *q) { *q = 7; memset(s, 0, sizeof *s); }
/*@ type M(int *p) : int { case true => 0; case *p |-> _ => 1; }
    type Was(struct in *s) : int { case ?k :: M(&s->x) => k; } @*/

//@ requires s->x |-> _; ensures s->x |-> _, 0 :: Was(s);
void see(struct in *s) {}
//@ requires freeable(p), *p |-> _, q == &p->x; ensures freeable(p), *(int *)p |-> _, *q |-> _;
void to_ints(struct in *p, int *q) { int *z = (int *)p; z[0] = 1; rn(z + 1, q); }
//@ requires *q |-> _, q == &s->x, 0 :: Was(s); ensures *s |-> _;
void bad_past(struct in *s, int *q) {}
int main(void) {
  struct in *s = malloc(sizeof *s);
  if (!s) abort();
  int *x = &s->x;
  see(s);
  to_ints(s, x);
  bad_past(s, x);
  wipe(s, (int *)s);
  exit(70 / *(int *)s);
}
