// An element that lies past its union doesn't show which member the union has.
#include <stdlib.h>
struct f { int n; long data[]; };
union u { struct f s; struct { int x; int y; } t; };
//@ requires *p |-> _, p == q; ensures *q |-> _;
void rename_pointer(int *p, int *q) {}
//@ requires u->s.n |-> _, p == &u->t.x; ensures *p |-> _, u->t.y |-> 2;
void sw(union u *u, int *p) { u->t.x = 1; u->t.y = 2; rename_pointer(&u->t.x, p); }
//@ requires u->s.n |-> _; reads u->s.data[0] |-> _;
//@ ensures u->s.n |-> _, u->t.y |-> 2;
void bad_two_members(union u *u) { sw(u, &u->s.n); }
