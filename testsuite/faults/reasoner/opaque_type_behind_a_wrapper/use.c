#include <string.h>
#include "wrapper.h"
void overflows_by_contract(void) {
  int x = 0;
  struct pad *s = (struct pad *)&x;
  see(s);
  drop(&x);
  memset(s, 0, sizeof *s);
}
