#include "wrapper.h"
//@ type Op(int *p) : int { case true => 0; }
void see(struct pad *s) {}
void drop(int *p) {}
