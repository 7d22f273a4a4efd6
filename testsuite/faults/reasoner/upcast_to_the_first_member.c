// The first member of a struct with padding comes back after it is passed by a cast of the struct's pointer.
struct base { int kind; long x; };
struct derived { struct base b; char c; };

//@ requires *b |-> _; ensures *b |-> {kind: 1, x: 2};
void init(struct base *b) { b->kind = 1; b->x = 2; }

//@ requires d->b |-> _; ensures d->b |-> _;
void upcasts(struct derived *d) { init((struct base *)d); }

//@ requires *(int *)v |-> _; ensures *(int *)v |-> 0;
void clear(void *v) { *(int *)v = 0; }

//@ requires b->kind |-> _; ensures b->kind |-> 0;
void through_void(struct base *b) { clear(b); }
