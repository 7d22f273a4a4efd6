// The hypothesis of precision joins two parts, never a part and an atom that was folded from the other root.

/*@ type Box(int *p) : int { case *p |-> ?v => v; }
    type Left(int *p, int *q) : int { case *p |-> _ => 0; case ?v :: Right(p, q) => v; }
    type Right(int *p, int *q) : int { case *q |-> _ => 1; case ?v :: Left(p, q) => v; } @*/

//@ requires share(1/2) ?x :: Box(p), share(1/2) ?y :: Box(p); ensures x :: Box(p), x == y;
void joins(int *p) {}

//@ requires share(1/2) *p |-> _, share(1/2) *q |-> _; ensures share(1/2) 0 :: Left(p, q), share(1/2) 1 :: Right(p, q);
void meets(int *p, int *q) {}

// Wrong: half of `*p` and half of `*q` meet the precondition.
//@ requires share(1/2) 0 :: Left(p, q), share(1/2) 1 :: Left(p, q); ensures 0 :: Left(p, q), false;
void bad_joins(int *p, int *q) {}
