#include <math.h>
int f(void) { return 0; }
