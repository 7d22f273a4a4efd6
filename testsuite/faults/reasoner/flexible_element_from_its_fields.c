// The header of a struct doesn't show that an element of its flexible array is there.
struct pair { long first; int second; };
struct list { long n; struct pair item[]; };

// Wrong of `struct { long n, first; int second, secret; }`: `item[0]` would own `secret`.
/*@ requires l->n |-> _, *p |-> _, *q |-> _, p == &l->item[0].first, q == &l->item[0].second;
    ensures l->n |-> _, l->item[0] |-> _; @*/
void bad_gains_padding(struct list *l, long *p, int *q) {}
