// A bound proved of a type parameter must not assume a non-null place if a nested record may own no bytes of it.
#include <stddef.h>
struct inner { int z[0]; int a; };
struct outer { struct inner i; int c; };

/*@ type At<T>(struct outer *p) : int { case *p |-> _ :: T => p == NULL ? -1 : 0; } @*/

//@ requires ?x :: At<{i: {a: Val}}>(p); ensures x :: At<{i: {a: Val}}>(p), x >= 0;
void has_bytes(struct outer *p) {}

// Wrong: nothing is required, and it writes through NULL.
void bad_proves_false(void) {
  //@ fold -1 :: At<{i: {z: Val}}>(NULL);
  //@ assert false;
  *(int *)NULL = 1;
}
