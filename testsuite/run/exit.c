//~ status 44
//> before
#include <stdio.h>
#include <stdlib.h>

static void leave(void) {
  // What is still owned at `exit` is not a leak.
  if (malloc(1)) exit(300);
}

int main(void) {
  puts("before");
  fprintf(stderr, "not on stdout\n");
  leave();
  puts("after");
}
