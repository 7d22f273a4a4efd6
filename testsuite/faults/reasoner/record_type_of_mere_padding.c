// A record type owns nothing of a struct that is all padding, so it stands for no type parameter.
#include <stdlib.h>
#include <string.h>
struct p { int z[0]; int :32; };
/*@ type Wrap<T>(struct p *p) : T { case *p |-> ?x :: T => x; } @*/
//@ requires ?x :: Wrap<pure ?T>(p); ensures *p |-> _;
void strip(struct p *p) {}
//@ requires ?x :: Wrap<{z: Val}>(p); ensures *p |-> _;
void bad_from_nothing(struct p *p) { strip(p); }
