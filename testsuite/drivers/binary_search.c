// Compares each search with a linear scan.
#include <assert.h>

#include "../cases/binary_search.c"

static bool is_at_least(const void *context, size_t index) { return index >= *(const size_t *)context; }

int main(void) {
  const int sorted[] = {-4, -4, 0, 3, 3, 3, 9};
  for (size_t n = 0; n <= sizeof sorted / sizeof *sorted; n++) {
    for (int key = -5; key <= 10; key++) {
      size_t first = 0;
      while (first < n && sorted[first] < key) first++;
      assert(lower_bound(sorted, n, key) == first);
      assert(find_first(sorted, n, key) == (first < n && sorted[first] == key ? first : n));
    }
    for (size_t threshold = 0; threshold <= 8; threshold++) {
      assert(first_true(is_at_least, &threshold, n) == (threshold < n ? threshold : n));
    }
  }
  assert(steps_needed(0, 3, 10) == 0);
  assert(steps_needed(9, 3, 10) == 3);
  assert(steps_needed(10, 3, 10) == 4);
  assert(steps_needed(100, 3, 10) == 10);
  assert(steps_needed(4294967295u, 4294967295u, (size_t)-1) == 1);
  return 0;
}
