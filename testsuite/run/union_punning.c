//> 3f800000 3f800001 40000000
#include <stdio.h>
#include <stdlib.h>
#include "twin.h"

union word { float real; unsigned bits; unsigned char bytes[4]; unsigned long wide; };

int main(int argc, char **argv) {
  select_fault(argc, argv);
  union word local, *heap = malloc(sizeof *heap);
  local.real = 1;
  unsigned one = BAD ? local.wide : local.bits; //~ uninit
  local.bytes[0] = 1;
  heap->real = 2;
  unsigned *outside = (void *)heap;
  printf("%x %x %x\n", one, local.bits, BAD ? *outside : heap->bits); //~ ownership: written as another type
  free(heap);
}
