// An element of a flexible array may lie outside its struct, so it doesn't keep the struct's padding.
#include <stdlib.h>
#include <string.h>
struct f { int n; long data[]; };
union u { struct f s; struct { int x; int y; } t; };
struct box { union u u; long more; };
//@ requires *p |-> _, p == q; ensures *q |-> _;
void rn(int *p, int *q) {}
//@ requires u->s.n |-> _, p == &u->s; reads p->data[0] |-> _;
//@ ensures p->n |-> _, u->t.y |-> _;
void bad_flex_claim(union u *u, struct f *p) { u->t.x = 1; u->t.y = 2; rn(&u->t.x, &p->n); }
