#include <ctype.h>
#ifndef isascii
#define RESULT 0
#else
#define RESULT 1
#endif
//@ ensures result == 0;
int main(void) { return RESULT; }
