// A flexible array's element past the end of a union still claims its own struct.
#include <stdlib.h>
#include <string.h>
struct e { int x; int :32; };
struct f { int n; struct e data[]; };
union u { struct f s; int t; };
struct box { union u u; int a, b; };
/*@ lemma rn(int *p, int *q) requires *p |-> _, p == q; ensures *q |-> _; @*/

//@ reads u->s.n |-> _; requires *p |-> _, p == &u->s.data[0].x; ensures u->s.data[0].x |-> _;
void bad_field(union u *u, int *p) {
  //@ use rn(p, &u->s.data[0].x);
}
