#include "ints.h"

//@ type Ints(int *p, int n) : seq<int> { case p[0..n] |-> ?s => s; }

void wrap(int *p, int n) {}
void look(struct table *t, int n) {}
