// A callee that knows a struct only from an argument of a type may still retype its block.
#include <stdlib.h>
#include <string.h>
struct __attribute__((aligned(16))) pad { int value; };
/*@ type Second(int k, int *q) : int { case *q |-> _ => 0; } @*/
//@ requires freeable(p), _ :: Second(0, &p->value);
//@ ensures freeable(p), ((int *)p)[0..4] |-> _;
void to_ints(struct pad *p) {}
//@ requires freeable(p), p->value |-> _;
//@ ensures freeable(p), p->value |-> _, ((int *)p)[1..4] |-> _;
void bad_twice(struct pad *p) { to_ints(p); }
