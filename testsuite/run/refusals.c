//~ steps 2000000
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "twin.h"

extern char **environ;
static char sparse[1 << 30];

static int depth(int n) { return n == 0 ? 0 : 1 + depth(n - 1); } //~ limit: nested too deeply

static void enormous(void) {
  char array[1ul << 41]; //~ limit: too large
}

int main(int argc, char **argv) {
  select_fault(argc, argv);
  int n = depth(BAD_IN(-8) ? -1 : 5000), *p = &n;
  if (BAD_IN(-6)) enormous();
  sparse[sizeof sparse - 1] = 1;
  memset(sparse, 1, BAD ? sizeof sparse : 1000); //~ limit: MiB of memory
  if (BAD) printf("%*d", 2000000000, 1); //~ limit
  if (BAD) for (;;); //~ limit: after 2000000 steps
  if (BAD) rand(); //~ unsupported: `rand`
  if (BAD) return !environ; //~ unsupported: `environ`
  if (BAD) printf("%n", p); //~ unsupported: `%n`
  if (BAD) return *(char *)&p + 1; //~ unsupported: byte of a pointer
  size_t all = -1;
  return malloc(all) || calloc(all / 2, 4);
}
