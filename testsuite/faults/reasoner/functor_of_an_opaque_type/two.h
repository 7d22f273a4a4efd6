struct pair { int a, b; };
//@ type Zero(int v) : int { case true => 0; }
//@ type Two<pure T(struct pair)>(struct pair *p, struct pair *q) : int derives functor;
//@ requires p->a |-> 1, q->a |-> 2; ensures 0 :: Two<{a: Val}>(p, q);
void wrap(struct pair *p, struct pair *q);
//@ requires 0 :: Two<{a: Zero}>(p, q); ensures *p |-> _, *q |-> _;
void unwrap(struct pair *p, struct pair *q);
