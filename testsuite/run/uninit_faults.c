//~ strict-unions
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include "twin.h"

struct pair { char tag; int values[2]; };
struct flags { unsigned low : 3, high : 5; };
union either { int number; unsigned same_size; struct { short x, y; } point; };

static int sign(int n) {
  if (n) return 1;
} //~ uninit: `sign` ends without returning a value | in this call of `sign` +4

int main(int argc, char **argv) {
  select_fault(argc, argv);
  int n = sign(!BAD_IN(-4)), unset;
  if (!BAD_IN(1)) unset = 0;
  n = unset; //~ uninit: `unset` is read before
  for (int i = 0; i < 2; i++) {
    int again;
    if (i == 0 || !BAD_IN(1)) again = 1;
    n = again; //~ uninit
  }
  if (BAD_IN(3)) goto skip;
  int skipped = 1;
skip:
  n = skipped; //~ uninit
  struct pair half, copy, whole = {1, {2, 3}};
  half.values[0] = 1;
  copy = half;
  n = copy.values[BAD]; //~ uninit: `copy.values[1]`
  n = ((char *)&whole)[BAD]; //~ uninit
  n = memcmp(&whole, &whole, 1 + BAD); //~ uninit
  int *heap = BAD_IN(1) ? malloc(4) : calloc(1, 4);
  n = *heap; //~ uninit: allocated here -1
  free(heap);
  struct flags flags;
  flags.low = 1;
  n = BAD ? flags.high : flags.low; //~ uninit
  bool truth;
  memset(&truth, 1 + BAD_IN(1), 1);
  n = truth; //~ uninit: holds 2

  union either u = {.number = 1}, v;
  n = BAD ? (int)u.same_size : u.number; //~ uninit: `same_size` is read, but `number` was written last
  v = u;
  n = BAD ? (int)v.same_size : v.number; //~ uninit
  short *x = &u.point.x;
  *x = 1;
  n = BAD ? u.number : u.point.x; //~ uninit: written here -1
  n = BAD ? u.point.y : *x; //~ uninit
  memcpy(&v, &u, sizeof v);
  n = BAD ? v.number : v.point.x; //~ uninit: `point` was written last
  memset(&v, 0, sizeof v);
  return v.number;
}
