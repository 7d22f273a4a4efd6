// A pointer that a type stores only under an `if` doesn't keep a block reachable when `main` ends.
#include <stdlib.h>
int **g[2];
/*@ type G(int **v, int *q) : int { case if (v != NULL) { *v |-> q }, freeable(q), *q |-> _ => 0; } @*/
//@ requires n == 1, g[0] |-> NULL, freeable(q), *q |-> _; ensures ?k == n, g[0..k] |-> _ :: G(_, q);
void lose(int *q, int n) { }
//@ ensures 1 <= result <= 1;
int one(void) { return 1; }
int main(void) { int *q = malloc(4); if (!q) abort(); lose(q, one()); return 0; }
