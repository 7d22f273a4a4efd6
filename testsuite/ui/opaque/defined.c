// Cases may follow the declaration, and then hold for the contracts in between too.
struct cell;
//@ type Cell<T(int)>(struct cell *c) : T;

//@ reads ?x :: Cell(c); ensures result == x;
int get(struct cell *c);

//@ reads ?x :: Cell(c); ensures result != x;
int bad_get(struct cell *c);

struct cell { int value; };
//@ type Cell<U>(struct cell *c) : U { case c->value |-> ?x :: U => x; } derives functor;

int get(struct cell *c) { return c->value; }
int bad_get(struct cell *c) { return c->value; } //~ postcondition
