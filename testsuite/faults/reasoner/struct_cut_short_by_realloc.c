// A field doesn't move with `realloc` to a block that is too small for its struct.
#include <stdlib.h>
struct S { int x, y, z; };
//@ requires freeable(p), p->x |-> 1, ((int *)p)[1..3] |-> _;
void bad_re_claim(struct S *p) { struct S *q = realloc(p, 4); if (!q) abort(); int *z = &q->z; char *e = (char *)q + 12; abort(); }
//@ requires freeable(p), p->x |-> 1, ((int *)p)[1..3] |-> _;
void bad_re_claim3(struct S *p) { struct S *q = realloc((int *)p, 4); if (!q) abort(); struct S *e = q + 1; abort(); }
//@ requires freeable(p), ((int *)p)[1..3] |-> _, p->x |-> 1;
void bad_re_claim4(struct S *p) { struct S *q = realloc((int *)p, 4); if (!q) abort(); struct S *e = q + 1; abort(); }
