// A container splits by fields only as far as its definition allows at those very fields.
struct pair { int a, b; };
struct outer { struct pair inner; int c; };

/*@ type At<pure T>(struct outer *p) : int { case *p |-> _ :: T => 0; } @*/

//@ requires 0 :: At<{inner: {a: Val}, c: Val}>(p); ensures 0 :: At<{inner: {a: Val}}>(p), 0 :: At<{c: Val}>(p);
void splits(struct outer *p) {}

//@ requires 0 :: At<{inner: {a: Val}, c: Val}>(p); ensures 0 :: At<{inner: Val}>(p), 0 :: At<{c: Val}>(p);
void bad_gains_a_field(struct outer *p) {}
