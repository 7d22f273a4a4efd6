// Blocks that a global array points to are no leak.
#include <stdlib.h>

/*@ type Box(int *p) : int { case freeable(p), *p |-> ?v => v; } @*/

int *boxes[2];

static int *box(void) {
  int *p = calloc(1, sizeof *p);
  if (!p) abort();
  return p;
}

//@ requires a[0..2] |-> _; ensures a[0..2] |-> _ :: Box;
void fill(int **a) {
  a[0] = box();
  a[1] = box();
}

int main(void) {
  fill(boxes);
  return 0;
}
