// A type that is held of an equal pointer doesn't fit a member array unless the array's bound is proved.
struct table { int slot[4]; int count; };

//@ type Ints(int *p, int n) : seq<int> { case n < 0 => []; case p[0..n] |-> ?s => s; }

//@ requires _ :: Ints(p, 5), p == t->slot; ensures _ :: Ints(t->slot, 5);
void bad_widen(struct table *t, int *p) {}

//@ reads t->count |-> _; requires _ :: Ints(p, 4), p == t->slot; ensures _ :: Ints(t->slot, 4);
void fits(struct table *t, int *p) {}

//@ requires _ :: Ints(t->slot, n), 0 <= i < n; ensures _ :: Ints(t->slot, n);
void in_the_slots(struct table *t, int n, int i) { t->slot[i] = 1; }
