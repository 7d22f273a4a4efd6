#include <stdlib.h>
#include <string.h>
#include "twin.h"

struct a { int x; };
struct b { int x; };
struct triple { int x, y, z; };
static const int constant = 1;
static int variable;

static int twice(int n) { return 2 * n; }
static int widen(long n) { return (int)n; }

int main(int argc, char **argv) {
  select_fault(argc, argv);
  int n = 1;
  struct a a = {1};
  struct b b = {1};
  float real = 1;
  n = BAD ? *(int *)&real : *(unsigned char *)&real; //~ ownership: `real`, of type `float`, is accessed as `int`
  n = BAD ? *(short *)&variable : (int)*(unsigned *)&variable; //~ ownership
  n = ((struct b *)(BAD ? (void *)&a : &b))->x; //~ ownership: accessed as `struct b`
  n = *(int *)&a;
  void *heap = malloc(16);
  *(float *)heap = 1;
  if (!BAD_IN(1)) *(int *)heap = 1;
  n = *(int *)heap; //~ ownership: written as another type
  ((struct a *)heap)->x = 1;
  n = BAD ? ((struct b *)heap)->x : *(int *)heap; //~ ownership: read as `struct b`
  if (BAD) b = *(struct b *)heap; else a = *(struct a *)heap; //~ ownership: read as `struct b`
  memcpy(&n, &real, sizeof n);
  memcpy(heap, BAD_IN(1) ? (void *)&real : &n, sizeof n);
  n = *(int *)heap; //~ ownership

  const int local = 1;
  char text[] = "text";
  *(BAD ? (int *)&constant : &variable) = 2; //~ ownership: `constant`, which is read-only
  *(BAD ? (int *)&local : &variable) = 2; //~ ownership: `local`, which is read-only
  *(BAD ? "text" : text) = 'n'; //~ ownership: a string literal
  memset(BAD ? "text" : text, 0, 5); //~ ownership: read-only

  memset(heap, 0, 16);
  *(struct triple *)heap = *(struct triple *)((int *)heap + BAD); //~ ownership: overlap
  int (*function)(int) = twice;
  n = (BAD ? (int (*)(int))widen : function)(1); //~ pointer: `widen` is called as
  n = (BAD ? NULL : function)(1); //~ ownership: null
  free(heap);
  return 0;
}
