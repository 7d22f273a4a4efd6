#include <config.h>
//@ ensures result == 0;
int main(void) { return N; }
