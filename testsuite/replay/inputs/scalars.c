// Integers, pointers, globals and the monad's choices.
#include <stdlib.h>

int negates(int x) { return -x; } //~ overflow: x = -2147483648

int magic(int x) { return 1 / (x != 31337); } //~ division: x = 31337

//@ requires x != 31337;
int guarded_magic(int x) { return 1 / (x != 31337); }

//@ requires y == x + 1000, 500 < x;
int solved(int x, int y) { return 1 / (y - 1501); } //~ division: x = 501, y = 1501

struct point { int x, y; };
//@ requires p.x > 0;
int by_value(struct point p) { return p.x / p.y; } //~ division: p = {x: 1, y: 0}

int total;
/*@ requires total |-> ?t, t < 100; ensures total |-> t + 1; @*/ //~ postcondition: t = 3
void count(void) { if (total != 3) total++; }

int unowned_global(void) { return total; } //~ ownership:

void unchecked(void) {
  int *p = malloc(sizeof *p);
  *p = 1; //~ ownership:
  free(p);
}

/*@ reads *p |-> _, *q |-> _; ensures result == 0; @*/ //~ postcondition: q = p
int may_alias(const int *p, const int *q) { return p == q; }

//@ requires *p |-> _, *q |-> _; ensures *p |-> _, *q |-> _, result == 0;
int cannot_alias(int *p, int *q) { return p == q; }

/*@ requires n > 0; @*/ //~ precondition: n = 0
void needs_positive(int n) {}
void calls(int n) { needs_positive(n); }
