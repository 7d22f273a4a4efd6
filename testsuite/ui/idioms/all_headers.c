// Every C11 header, and the common POSIX ones.
#include "../../../frontend/tests/c/inputs/all_headers.c"

//@ ensures result <= a, result <= b;
size_t least(size_t a, size_t b) { return MIN(a, b); }

int bad_overflow(int n) { return MAX(n, 0) + 1; } //~ overflow
