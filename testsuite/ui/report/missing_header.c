//~ refused input
#include "no_such_header.h"

void unreached(void) {}
