#include "../cases/dynamic_array.c"

#include <assert.h>

enum { MOST = 40 };
static int cells[MOST];

static struct array *cells_between(int low, int high) {
  struct array *a = array_new();
  for (int i = low; i < high; i++) array_push(a, &cells[i]);
  return a;
}

static void *next_cell(void *cell) { return (int *)cell + 1; }

static long append_digit(long number, const void *cell) { return 10 * number + ((const int *)cell - cells); }

int main(void) {
  struct array *digits = cells_between(1, 4);
  array_map(digits, next_cell);
  assert(array_fold(digits, append_digit, 1) == 1234);
  array_free(digits);
  for (int n = 0; n <= MOST; n++) {
    for (int middle = 0; middle <= n; middle++) {
      struct array *a = cells_between(0, middle);
      array_concat(a, cells_between(middle, n));
      assert(array_length(a) == (size_t)n);
      for (int i = 0; i < n; i++) assert(array_get(a, i) == &cells[i]);
      for (int i = 0; i < n; i++) assert(array_set(a, i, &cells[n - 1 - i]) == &cells[i]);
      for (int i = 0; i < middle; i++) assert(array_pop(a) == &cells[i]);
      assert(array_length(a) == (size_t)(n - middle));
      array_free(a);
    }
  }
  assert(array_client() == 42);
}
