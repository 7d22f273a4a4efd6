#include "twin.h"

struct bits { unsigned a : 2, b : 2; };
static int global;

static int add(int a, int b) { return a + b; }
static int bump(void) { return ++global; }

int main(int argc, char **argv) {
  select_fault(argc, argv);
  int i = 0, j = 0, n, a[64] = {0}, *p;
  struct bits bits = {0, 0};
  n = BAD ? i++ + i++ : i++ + j++; //~ unsequenced: the other access +0
  n = BAD ? i + i++ : j + i++; //~ unsequenced: write is unsequenced with a read
  if (BAD) i = i++; else i = (i++, i); //~ unsequenced
  if (BAD) a[i] = i++; else a[j] = i++; //~ unsequenced
  if (BAD) i += (i++, 1); else i += (j++, 1); //~ unsequenced
  if (BAD) i = i = 1; else i = j = 1; //~ unsequenced
  n = BAD ? add(i++, i) : add(i++, j); //~ unsequenced
  n = BAD ? add(i++, 0) + i : (i = add(i++, 0)); //~ unsequenced
  n = BAD ? (i++ && j) + i : i++ && i++; //~ unsequenced
  p = &a[BAD_IN(1)];
  n = (*p)++ + a[1]; //~ unsequenced
  n = BAD ? bits.a++ + bits.a : bits.a++ + bits.b++; //~ unsequenced
  n = BAD ? ({ i++; }) + i : ({ i++; i++; }) + j; //~ unsequenced
  a[a[2]] = 1;
  i = i++ ? 1 : 2;
  n = global + bump();
  // No call comes between the load and the store of `+=`.
  global = 10;
  global += bump();
  return global - 22;
}
