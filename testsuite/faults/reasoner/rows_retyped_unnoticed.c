// A block of rows of structs that is retyped no longer shows that those structs are there, with their padding.
#include <stdlib.h>
#include <string.h>

struct __attribute__((aligned(16))) padded { int value; };

//@ requires *p |-> _; ensures *p |-> 0;
void clear(int *p) { *p = 0; }

void nothing(void) {}

void clears(void) {
  struct padded (*rows)[1] = malloc(sizeof *rows);
  if (!rows) abort();
  clear(&(*rows)[0].value);
  free(rows);
}

// Wrong: `p[1]` is in the padding, which `memset` clears.
void bad_owns_the_padding_twice(void) {
  struct padded (*rows)[1] = malloc(sizeof *rows);
  if (!rows) abort();
  (*rows)[0].value = 1;
  nothing();
  int *p = (void *)rows;
  p[0] = 1;
  p[1] = 5;
  clear(&(*rows)[0].value);
  memset(&(*rows)[0], 0, sizeof(struct padded));
  exit(10 / p[1]);
}
