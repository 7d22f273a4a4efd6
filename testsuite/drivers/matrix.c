#include "../cases/matrix.c"

#include "matrix_model.h"

enum operation { ZERO, COPY, ADD, SUBTRACT };

// Applies the operation to the block of `m` at `top` and `left`. The rest of `m` must not change.
static void check(enum operation operation, struct block m, size_t size, size_t top, size_t left,
                  struct block from, size_t n) {
  expect_no_change(m, size);
  for (size_t i = 0; i < n; i++) {
    for (size_t j = 0; j < n; j++) {
      uint32_t x = expected[top + i][left + j], y = *entry(from, i, j);
      uint32_t results[] = {[ZERO] = 0, [COPY] = y, [ADD] = x + y, [SUBTRACT] = x - y};
      expected[top + i][left + j] = results[operation];
    }
  }
  struct block to = block_at(m, top, left);
  if (operation == ZERO) matrix_zero(to, n);
  if (operation == COPY) matrix_copy(to, from, n);
  if (operation == ADD) matrix_add(to, from, n);
  if (operation == SUBTRACT) matrix_subtract(to, from, n);
  check_expected(m, size);
}

int main(void) {
  static const size_t sizes[] = {1, 2, 3, 8, 13, MATRIX_MAX};
  for (size_t at = 0; at < sizeof sizes / sizeof *sizes; at++) {
    for (enum operation operation = ZERO; operation <= SUBTRACT; operation++) {
      size_t size = sizes[at], h = size / 2;
      struct block m = random_matrix(size), other = random_matrix(size);
      if (h > 0) {
        check(operation, m, size, size - h, 1, block_at(other, 1, size - h), h);
        // Two blocks in the same rows.
        check(operation, m, size, 0, size - h, m, h);
      }
      check(operation, m, size, 0, 0, other, size);
      matrix_free(other);
      matrix_free(m);
    }
  }
  return 0;
}
