// A struct whose named fields have no bytes still has a size, and must be owned to be written.
#include <stdlib.h>
#include <string.h>

struct reserved { long : 64; int rest[0]; };

// Wrong: writes to a freed block.
void bad_after_free(void) {
  struct reserved *p = malloc(sizeof *p);
  if (!p) abort();
  free(p);
  memset(p, 0, sizeof *p);
  exit(0);
}

int main(void) { bad_after_free(); }
