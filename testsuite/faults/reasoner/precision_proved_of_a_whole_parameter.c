// Halves that join if `T` owns all of a place may not join where `T` owns one field of it.
struct pair { int a, b; };

/*@ type Part<pure T>(struct pair *p) : int { case *p |-> _ => 0; case *p |-> _ :: T => 0; } @*/

//@ requires share(1/2) 0 :: Part<Val>(p), share(1/2) 0 :: Part<Val>(p); ensures 0 :: Part<Val>(p);
void whole(struct pair *p) {}

// Wrong: the halves may be half of `*p` and half of `p->a`, and then half of `p->b` is lost.
//@ requires share(1/2) 0 :: Part<{a: Val}>(p), share(1/2) 0 :: Part<{a: Val}>(p); ensures 0 :: Part<{a: Val}>(p);
void bad_joins(struct pair *p) {}
