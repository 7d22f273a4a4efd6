#include <dep.h>
//@ ensures result == 0;
int zero(void);
//@ ensures result == 0;
int main(void) { return zero(); }
