#include <string.h>
//@ ensures result == 0;
int main(void) { char s[2] = {65, 0}; return strlen(s) > 1; }
