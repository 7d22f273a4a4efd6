// A slice of structs doesn't own the flexible elements in their padding.
#include <stdlib.h>
struct g { long a; char c; char data[]; };
union u { struct g g; int z; };
//@ requires p[0..2] |-> _, *q |-> _; ensures p[0..2] |-> _, *q |-> _, q != p->data;
void bad_apart(struct g *p, char *q) {}
