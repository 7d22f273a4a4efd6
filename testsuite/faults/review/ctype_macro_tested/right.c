#include <ctype.h>
//@ ensures result == 0;
int main(void) { return !isdigit('1'); }
