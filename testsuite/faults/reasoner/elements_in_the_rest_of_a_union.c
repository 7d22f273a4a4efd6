// A union's member can't change while an element of its flexible array is held inside the union.
struct tri { int a, b, c; };
struct wide { int n; struct tri data[]; };
union across { struct wide s; int w[2]; };
struct tail { int n; long data[]; };
union inner { struct tail s; int t; };
union outer { union inner in; long w[4]; };
union direct { struct tail s; long w[4]; };

//@ requires u->s.n |-> _, u->s.data[0].a |-> 1; ensures u->w[0..2] |-> _, u->s.data[0].a |-> 1;
void bad_across_the_end(union across *u) { u->w[0] = 0; u->w[1] = 0; }

//@ requires u->in.s.n |-> _, u->in.s.data[0] |-> 1; ensures u->w[0..4] |-> _, u->in.s.data[0] |-> 1;
void bad_past_an_inner_union(union outer *u) { u->w[1] = 0; }

//@ requires u->s.n |-> _, u->s.data[0..3] |-> _; ensures u->w[0..4] |-> _;
void with_all_elements(union direct *u) { u->w[1] = 0; }
