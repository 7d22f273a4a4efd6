#include <stdio.h>
__attribute__((constructor)) static void mark(void) { fopen(MARKER, "w"); }
