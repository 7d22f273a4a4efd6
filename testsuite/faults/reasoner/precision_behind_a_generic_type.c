// Halves don't join at a partial record if the definition owns the whole struct through another generic type.
struct pair { int a, b; };

/*@ type At<pure U>(struct pair *p) : U { case *p |-> ?x :: U => x; }
    type Part<pure T>(struct pair *p) : int { case _ :: At(p) => 0; case *p |-> _ :: T => 0; } @*/

//@ requires share(1/2) 0 :: Part<Val>(p), share(1/2) 0 :: Part<Val>(p); ensures 0 :: Part<Val>(p);
void whole(struct pair *p) {}

// Wrong: the halves may be half of `*p` and half of `p->a`, and then half of `p->b` is lost.
//@ requires share(1/2) 0 :: Part<{a: Val}>(p), share(1/2) 0 :: Part<{a: Val}>(p); ensures 0 :: Part<{a: Val}>(p);
void bad_joins(struct pair *p) {}
