#include "../cases/quicksort.c"

#include <assert.h>
#include <stdlib.h>

enum { VALUES = 4, LONGEST = 6 };

// Sorts the array whose elements are the digits of `code`.
static void check(size_t n, int code) {
  int *a = malloc(n * sizeof *a);
  int counts[VALUES] = { 0 };
  for (size_t i = 0; i < n; i++, code /= VALUES) counts[a[i] = code % VALUES]++;
  quicksort(a, n);
  for (size_t i = 0; i < n; i++) assert(counts[a[i]]-- > 0 && (i == 0 || a[i - 1] <= a[i]));
  free(a);
}

int main(void) {
  int codes = 1;
  for (size_t n = 0; n <= LONGEST; n++, codes *= VALUES) {
    for (int code = 0; code < codes; code++) check(n, code);
  }
}
