#include <limits.h>
#include <stdlib.h>
#include "twin.h"

int main(int argc, char **argv) {
  select_fault(argc, argv);
  int max = INT_MAX, min = INT_MIN, n;
  long wide;
  n = max + BAD; //~ overflow: 2147483648 does not fit in `int`
  n = min - BAD; //~ overflow
  n = (46340 + BAD) * 46341; //~ overflow
  n = -(min + !BAD); //~ overflow
  n = max - !BAD, n++; //~ overflow
  n = min + !BAD, n -= 1; //~ overflow
  n = abs(min + !BAD); //~ overflow
  wide = LONG_MAX / 2 + BAD, wide *= 2; //~ overflow: `long`
  unsigned short small = BAD_IN(1) ? 65535 : 32768;
  n = small * small; //~ overflow
  n = (min + !BAD) / -1; //~ overflow
  n = (min + !BAD) % -1; //~ overflow
  n = 1 / !BAD; //~ division
  n = 1u % !BAD; //~ division
  n = (int)(1.0 / !BAD); //~ division
  n = 1u << (31 + BAD); //~ shift: by 32 bits
  n = 1 >> -BAD; //~ shift: by -1 bits
  n = 1 << (30 + BAD); //~ shift: does not fit
  n = -BAD << 1; //~ shift: negative value
  n = (int)(2147483647.5 + BAD); //~ overflow
  n = (int)(unsigned)(-0.5 - BAD); //~ overflow
  signed char narrow = 127;
  narrow++;
  return narrow != -128 || n;
}
