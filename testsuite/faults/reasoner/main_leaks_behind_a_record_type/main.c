// Under a user's type, a field's abstraction need not be the pointer that is stored.
#include <stdlib.h>
struct h { int *f; };
struct h *g[2];
struct h gh;
/*@ type Fake(int *v, int *q) : ptr { case true => q; }
    type G(struct h *v, int *q) : int { case *v |-> ?r :: {f: Fake(_, q)}, freeable((int *)r.f), *(int *)r.f |-> _ => 0; } @*/
//@ requires n == 1, g[0] |-> &gh, gh.f |-> NULL, freeable(q), *q |-> _; ensures ?k == n, g[0..k] |-> _ :: G(_, q);
void lose(int *q, int n) { }
//@ ensures 1 <= result <= 1;
int one(void) { return 1; }
int main(void) { int *q = malloc(4); if (!q) abort(); g[0] = &gh; lose(q, one()); return 0; }
