// A field of a struct with padding comes back after an accessor has handed it out.
struct object { long id; int n; };

//@ type Box(int *p) : int { case *p |-> ?v => v; }

//@ requires o->n |-> ?v; ensures result == &o->n, *result |-> v;
int *field(struct object *o) { return &o->n; }

//@ requires *p |-> _; ensures *p |-> 0;
void clear(int *p) { *p = 0; }

//@ requires o->n |-> ?v; ensures o->n |-> 1;
void writes_through(struct object *o) { *field(o) = 1; }

//@ requires o->n |-> ?v; ensures o->n |-> 0;
void clears_through(struct object *o) { clear(field(o)); }

//@ requires ?v :: Box(p); ensures result == p, v :: Box(result);
int *pass(int *p) { return p; }

//@ requires ?v :: Box(&o->n); ensures v :: Box(&o->n);
void passes(struct object *o) { pass(&o->n); }
