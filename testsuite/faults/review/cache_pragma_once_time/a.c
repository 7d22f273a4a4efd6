//@ ensures result == 0;
int main(void) {
  int n = 2;
#include "x/h.h"
#include "y/h.h"
  return n;
}
