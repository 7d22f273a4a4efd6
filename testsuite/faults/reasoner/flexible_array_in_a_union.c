// The fields before a flexible array are not the whole union while the array's elements are held apart.
struct packet { int n; int d[]; };
union storage { struct packet p; int raw[4]; };

// Wrong: `raw[1]` is `p.d[0]`.
//@ requires u->p.n |-> _, u->p.d[0..2] |-> ?s; ensures u->p.n |-> _, u->p.d[0..2] |-> s;
void bad_keeps_the_elements(union storage *u) { u->raw[1] = 0; }
