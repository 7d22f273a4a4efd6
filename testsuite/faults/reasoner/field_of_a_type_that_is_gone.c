// A field can't be accessed once its block or union holds another struct: gcc takes the two not to overlap.
#include <stdlib.h>
#include <string.h>
struct A { int x; long z; }; struct B { int y; long w; };
struct C { int x; int z; }; struct D { int y; int w; };
//@ requires freeable(b), *(struct A *)b |-> _; ensures result == &b->y, *result |-> 2, b->w |-> _, freeable(b);
static int *conv(struct B *b) { b->y = 2; return &b->y; }
//@ requires freeable(b), *(struct C *)b |-> _; ensures result == &b->y, *result |-> 2, b->w |-> _, freeable(b);
static int *convd(struct D *b) { b->y = 2; return &b->y; }
//@ requires freeable(a), *a |-> _, (void *)a == (void *)b; ensures result == 2, *b |-> _, freeable(b);
int bad_unpadded(struct C *a, struct D *b) { a->x = 1; convd(b); return a->x; }
//@ requires freeable(a), *a |-> _, (void *)a == (void *)b; ensures result == 3, *b |-> _, freeable(b);
int bad_store(struct A *a, struct B *b) { conv(b); a->x = 3; return b->y; }
//@ requires freeable(a), *a |-> _, (void *)a == (void *)b; ensures result == 2, *b |-> _, freeable(b);
int bad_nocall(struct A *a, struct B *b) { a->x = 1; b->y = 2; int *q = &b->y;
  //@ assert ?r == q, *r |-> 2;
  return a->x; }
union U { struct A a; struct B b; };
//@ requires *u |-> _; ensures result == &u->b.y, *result |-> 2, u->b.w |-> _;
static int *convu(union U *u) { u->b.y = 2; return &u->b.y; }
//@ requires *u |-> _; ensures result == 2, *u |-> _;
int bad_union(union U *u) { u->a.x = 1; convu(u); return u->a.x; }
//@ requires *u |-> _, a == &u->a; ensures result == 2, *u |-> _;
int bad_union_ptr(union U *u, struct A *a) { u->a.x = 1; convu(u); return a->x; }
//@ requires *u |-> _, a == &u->a; ensures result == 2, *u |-> _;
int bad_union_ptr2(union U *u, struct A *a) { u->a.x = 0; a->x = 1; convu(u); return a->x; }
//@ requires *u |-> _, a == &u->a; ensures result == 2, *u |-> _;
int bad_union_ptr3(union U *u, struct A *a) { u->a.x = 0; a->x = 1; u->b.y = 2; return a->x; }
union V { struct A a; int i; };
//@ requires *u |-> _; ensures result == &u->i, *result |-> 2;
static int *convi(union V *u) { u->i = 2; return &u->i; }
//@ requires *u |-> _, a == &u->a; ensures result == 2, *u |-> _;
int bad_union_scalar(union V *u, struct A *a) { u->a.x = 0; a->x = 1; convi(u); return a->x; }
