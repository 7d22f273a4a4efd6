#include_next <stddef.h>

#ifndef STAND_IN_STDDEF
#define STAND_IN_STDDEF
typedef __typeof__(nullptr) nullptr_t;
#undef unreachable
#define unreachable() __builtin_unreachable()
#endif
