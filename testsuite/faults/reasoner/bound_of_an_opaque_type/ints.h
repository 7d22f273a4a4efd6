// A client sees no case of `Ints`, and is asked for no bound. So the defining file may not assume `n <= 4`.
struct table { int slot[4]; int count; };

//@ type Ints(int *p, int n) : seq<int>;

//@ requires p[0..n] |-> ?s; ensures s :: Ints(p, n);
void wrap(int *p, int n);

//@ reads _ :: Ints(t->slot, n); ensures n <= 4;
void look(struct table *t, int n);
