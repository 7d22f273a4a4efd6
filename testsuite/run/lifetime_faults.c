#include <stdlib.h>
#include "twin.h"

static int global;
static int *kept;

static int *escape(void) {
  int local = 1;
  return &local;
}

static int *escape_parameter(int parameter) {
  int *address = &parameter;
  return address;
}

static int *box(void) {
  int *p = calloc(2, sizeof *p);
  if (!p) abort();
  return p;
}

int main(int argc, char **argv) {
  select_fault(argc, argv);
  int *p = malloc(sizeof *p), n = 0;
  if (BAD_IN(1)) free(p);
  *p = 1; //~ ownership: after it was freed | allocated here -2 | freed here -1
  if (BAD_IN(1)) free(p);
  free(p); //~ ownership: already freed | allocated here -4 | freed here -1
  free(BAD ? &n : NULL); //~ ownership: not on the heap
  free(box() + BAD); //~ ownership: 4 bytes into a block
  n = *(BAD ? NULL : &global); //~ ownership: null pointer
  n = *(BAD ? escape() : &global); //~ ownership: `local` after its lifetime ended
  n = *(BAD ? escape_parameter(1) : &global); //~ ownership: `parameter`
  p = &n;
  for (int i = 0; i < 2; i++) {
    int fresh = i;
    n += *p; //~ ownership: `fresh` | its lifetime ended here +2
    if (BAD_IN(-1)) p = &fresh;
  }
  {
    if (BAD_IN(4)) p = &(int){1};
    goto out;
  }
out:
  n = *p; //~ ownership: lifetime
  int *old = box(), *moved = realloc(old, 64);
  n = *(BAD ? old : moved); //~ ownership: freed here -1
  n = moved[1 + BAD]; //~ uninit
  moved = realloc(moved, BAD ? 0 : 4); //~ precondition: other than zero
  n = moved[BAD]; //~ ownership: out of bounds
  p = old + BAD; //~ ownership: dangling
  n = (old < old + BAD) + (old - old); //~ ownership: dangling
  kept = moved;
  p = box();
  if (!BAD_IN(1)) free(p);
  return 0; //~ leak: 8 bytes | allocated here -39
}
