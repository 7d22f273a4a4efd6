#include <stdio.h>
#include <string.h>
int main(void) { char b[4]; memset(b, 0, 4); putchar('A'); return 0; }
