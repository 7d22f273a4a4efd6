// An element of a flexible array doesn't show that its struct's fields are there: the union may hold another member.
#include <stdlib.h>
struct f { long n; long data[]; };
struct g { long y; };
union u { struct f s; struct g t; };
struct box { union u u; long more; };
/*@ lemma rl(long *p, long *q) requires *p |-> _, p == q; ensures *q |-> _;
    lemma rv(long *p, long *q) requires *p |-> ?v, p == q; ensures *q |-> v; @*/
//@ requires q->y |-> _, (void *)p == (void *)q; reads p->data[0] |-> _; ensures q->y |-> _, result == 3;
__attribute__((noinline)) long bad_alias(struct f *p, struct g *q) {
  q->y = 2;
  //@ use rv(&q->y, &p->n);
  p->n = 3;
  //@ use rv(&p->n, &q->y);
  return q->y;
}
