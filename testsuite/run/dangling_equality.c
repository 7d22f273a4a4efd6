//~ all-paths
#include <assert.h>
#include <stdlib.h>
#include "twin.h"

int main(int argc, char **argv) {
  select_fault(argc, argv);
  int *old = malloc(4), local;
  if (!old) abort();
  if (BAD_IN(1)) free(old);
  assert(old != &local); //~ assertion: compare equal
  if (!BAD_IN(-1)) free(old);
  assert(old != NULL);
}
