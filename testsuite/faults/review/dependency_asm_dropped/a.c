#include <dep.h>
int g;
//@ requires g |-> _; ensures g |-> 1;
void boot(void) { g = 1; }
//@ ensures result == 0;
int main(void) { return g; }
