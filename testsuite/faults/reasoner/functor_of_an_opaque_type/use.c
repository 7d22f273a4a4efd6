// The `functor` that an opaque type promises doesn't apply at a record that leaves out fields: its cases can't be seen.
#include "two.h"

//@ requires 0 :: Two<{a: Val, b: Val}>(p, q); ensures 0 :: Two<{a: Zero, b: Zero}>(p, q);
void whole(struct pair *p, struct pair *q) {}

// Wrong: it doesn't own `p->b`.
//@ requires p->a |-> 1, q->a |-> 2; ensures *p |-> _, *q |-> _;
void bad_gains_a_field(struct pair *p, struct pair *q) {
  wrap(p, q);
  unwrap(p, q);
  p->b = 7;
}
