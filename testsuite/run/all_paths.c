//~ all-paths
#include <assert.h>
#include <stdlib.h>
#include "twin.h"

struct pair { int first, second; };
static int counter;

static int next(void) { return counter++; }
static int minus(int a, int b) { return a - b; }
static int fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }

static void allocation(void) {
  int *p = malloc(sizeof *p);
  if (!p && !BAD_IN(1)) return;
  *p = 1; //~ ownership: null pointer | when this allocation fails -2
  int *grown = realloc(p, 8);
  free(grown || BAD_IN(33) ? grown : p);
}

static void order(void) {
  if (BAD) assert(next() - next() == -1); //~ assertion: in another order +0
  if (BAD) assert(minus(next(), next()) == 1); //~ assertion
  if (BAD) assert(counter - next() == 0); //~ assertion
  struct pair pair = {next(), BAD_IN(1) ? next() : 9};
  assert(pair.first < pair.second); //~ assertion: in another order -1
  // Operands that don't interfere add no paths, or these would exhaust the bound.
  assert(fibonacci(10) == 55);
}

static int digits;
static int append(int digit) { return digits = 10 * digits + digit; }

static void interleaving(void) {
  int sum = (append(1) + append(2)) + -append(3);
  assert(digits != (BAD ? 132 : 122)); //~ assertion: in another order -1
}

static void equality(void) {
  int a[1], b[1];
  const char *text = "text";
  assert(a + BAD != b); //~ assertion: compare equal +0
  assert(a + 1 != NULL);
  assert(text + 1 != (BAD ? "ext" : "exit")); //~ assertion: compare equal
}

int main(int argc, char **argv) {
  select_fault(argc, argv);
  allocation(), order(), interleaving(), equality();
  // The block that `realloc` failed to grow.
  return 0; //~ leak: when this allocation fails -34
}
