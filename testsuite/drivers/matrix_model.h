// What the drivers of `matrix` and `strassen` share: random matrices, and plain copies of them.
#ifndef MATRIX_MODEL_H
#define MATRIX_MODEL_H

#include <assert.h>
#include <string.h>

#include "../cases/matrix.h"

static matrix_row expected[MATRIX_MAX];

static struct block random_matrix(size_t n) {
  static uint32_t state = 1;
  struct block m = matrix_new(n);
  for (size_t i = 0; i < n; i++) {
    for (size_t j = 0; j < n; j++) {
      assert(m.rows[i][j] == 0);
      state = state * 1664525 + 1013904223;
      m.rows[i][j] = state ^ state >> 15;
    }
  }
  return m;
}

static uint32_t *entry(struct block b, size_t i, size_t j) {
  return &b.rows[i][b.left + j];
}

static void expect_no_change(struct block m, size_t n) {
  memcpy(expected, m.rows, n * sizeof *expected);
}

static void check_expected(struct block m, size_t n) {
  assert(memcmp(expected, m.rows, n * sizeof *expected) == 0);
}

#endif
