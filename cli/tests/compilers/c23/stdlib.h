#include_next <stdlib.h>
#include <keep_const.h>

#undef bsearch
#define bsearch(key, base, n, size, order) KEEP_CONST(base, void, bsearch(key, base, n, size, order))
extern long strtol(const char *, char **, int) __asm__("__isoc23_strtol");
