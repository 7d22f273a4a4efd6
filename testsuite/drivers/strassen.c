#include "../cases/strassen.c"

#include "../cases/matrix.c"
#include "matrix_model.h"

// Multiplies into the last rows and columns of a larger matrix, the rest of which must not change.
static void check(struct block a, struct block b, size_t n) {
  size_t margin = 3, size = n + margin;
  struct block m = random_matrix(size);
  expect_no_change(m, size);
  for (size_t i = 0; i < n; i++) {
    for (size_t j = 0; j < n; j++) {
      uint32_t sum = 0;
      for (size_t k = 0; k < n; k++) sum += *entry(a, i, k) * *entry(b, k, j);
      expected[margin + i][margin + j] = sum;
    }
  }
  strassen(block_at(m, margin, margin), a, b, n);
  check_expected(m, size);
  matrix_free(m);
}

int main(void) {
  for (size_t n = 1; n <= 32; n *= 2) {
    struct block a = random_matrix(n), b = random_matrix(n + 2);
    check(a, block_at(b, 1, 2), n);
    check(a, a, n);
    check(b, block_at(b, 2, 1), n);
    matrix_free(b);
    matrix_free(a);
  }
  return 0;
}
