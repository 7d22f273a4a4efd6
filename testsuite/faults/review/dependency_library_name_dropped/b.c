#include <dep.h>
int f(void) { return 0; }
