#include "x/h.h"
#include "y/h.h"
int f(void) { return 0; }
