#include "matrix.h"

#include <stdlib.h>

struct block matrix_new(size_t n) {
  matrix_row *rows = calloc(n, sizeof *rows);
  if (!rows) abort();
  return (struct block){rows, 0};
}

void matrix_free(struct block m) {
  free(m.rows);
}

void matrix_zero(struct block to, size_t n) {
  //@ invariant i <= n, ?u :: Block(old(to), n), u[0..i] == mat_zero(i, n);
  for (size_t i = 0; i < n; i++) {
    uint32_t *row = &to.rows[i][to.left];
    //@ invariant j <= n, row[0..j] |-> repeat(0, j), row[j..n] |-> _;
    for (size_t j = 0; j < n; j++) {
      row[j] = 0;
    }
  }
}

void matrix_copy(struct block to, struct block from, size_t n) {
  //@ invariant i <= n, ?u :: Block(old(to), n), u[0..i] == y[0..i];
  for (size_t i = 0; i < n; i++) {
    uint32_t *row = &to.rows[i][to.left];
    //@ invariant j <= n, row[0..j] |-> y[i][0..j], row[j..n] |-> _;
    for (size_t j = 0; j < n; j++) {
      row[j] = from.rows[i][from.left + j];
    }
  }
}

void matrix_add(struct block to, struct block from, size_t n) {
  //@ invariant i <= n, z[0..i] ++ x[i..n] :: Block(old(to), n);
  for (size_t i = 0; i < n; i++) {
    uint32_t *row = &to.rows[i][to.left];
    //@ invariant j <= n, row[0..j] |-> z[i][0..j], row[j..n] |-> x[i][j..n];
    for (size_t j = 0; j < n; j++) {
      row[j] += from.rows[i][from.left + j];
    }
  }
}

void matrix_subtract(struct block to, struct block from, size_t n) {
  //@ invariant i <= n, z[0..i] ++ x[i..n] :: Block(old(to), n);
  for (size_t i = 0; i < n; i++) {
    uint32_t *row = &to.rows[i][to.left];
    //@ invariant j <= n, row[0..j] |-> z[i][0..j], row[j..n] |-> x[i][j..n];
    for (size_t j = 0; j < n; j++) {
      row[j] -= from.rows[i][from.left + j];
    }
  }
}
