// A callee that is given one field knows the structs beside it, and may retype them.
#include <stdlib.h>
#include <string.h>
struct __attribute__((aligned(8))) in { int x; };
struct out { long a; struct in in; };
//@ requires *q |-> _; ensures *q |-> _;
void touch(int *q) {}
//@ requires *p |-> _, freeable(p); ensures freeable(p), ((int *)p)[0..4] |-> _;
void all(struct out *p) {}
//@ requires freeable(p), p->a |-> _, *q |-> _, q == &p->in.x;
//@ ensures freeable(p), ((int *)p)[0..2] |-> _, *q |-> _, ((int *)p)[3] |-> _;
void to_ints(struct out *p, int *q) { touch(&p->in.x); all(p); }
//@ requires freeable(p), p->a |-> _, s->x |-> _, s == &p->in;
//@ ensures freeable(p), ((int *)p)[0..2] |-> _, s->x |-> _, ((int *)p)[3] |-> _;
void bad_inner(struct out *p, struct in *s) { to_ints(p, &s->x); }
