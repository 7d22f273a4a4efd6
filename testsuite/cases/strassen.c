// Strassen's multiplication: seven products of quadrants in place of eight.
#include "matrix.h"

//@ requires _ :: Block(to, n); reads ?x :: Block(a, n), ?y :: Block(b, n);
//@ ensures wrapped(mat_add(x, y)) :: Block(to, n);
static void set_to_sum(struct block to, struct block a, struct block b, size_t n) {
  matrix_copy(to, a, n);
  matrix_add(to, b, n);
}

//@ requires _ :: Block(to, n); reads ?x :: Block(a, n), ?y :: Block(b, n);
//@ ensures wrapped(mat_sub(x, y)) :: Block(to, n);
static void set_to_difference(struct block to, struct block a, struct block b, size_t n) {
  matrix_copy(to, a, n);
  matrix_subtract(to, b, n);
}

// Sets `c` to the product of `a` and `b`, modulo 2^32. Those two may overlap.
/*@ requires _ :: Block(c, n), is_power_of_two(n); reads ?x :: Block(a, n), ?y :: Block(b, n);
    ensures wrapped(mat_mul(x, y)) :: Block(c, n); @*/
void strassen(struct block c, struct block a, struct block b, size_t n) {
  if (n == 1) {
    c.rows[0][c.left] = a.rows[0][a.left] * b.rows[0][b.left];
    return;
  }
  size_t h = n / 2;
  struct block a11 = a, a12 = block_at(a, 0, h), a21 = block_at(a, h, 0), a22 = block_at(a, h, h);
  struct block b11 = b, b12 = block_at(b, 0, h), b21 = block_at(b, h, 0), b22 = block_at(b, h, h);
  struct block c11 = c, c12 = block_at(c, 0, h), c21 = block_at(c, h, 0), c22 = block_at(c, h, h);
  struct block left = matrix_new(h);
  struct block right = matrix_new(h);
  struct block product = matrix_new(h);

  set_to_sum(left, a11, a22, h);
  set_to_sum(right, b11, b22, h);
  strassen(c11, left, right, h);

  set_to_sum(left, a21, a22, h);
  strassen(c21, left, b11, h);
  set_to_difference(c22, c11, c21, h);

  set_to_difference(right, b12, b22, h);
  strassen(c12, a11, right, h);
  matrix_add(c22, c12, h);

  set_to_difference(right, b21, b11, h);
  strassen(product, a22, right, h);
  matrix_add(c11, product, h);
  matrix_add(c21, product, h);

  set_to_sum(left, a11, a12, h);
  strassen(product, left, b22, h);
  matrix_subtract(c11, product, h);
  matrix_add(c12, product, h);

  set_to_difference(left, a21, a11, h);
  set_to_sum(right, b11, b12, h);
  strassen(product, left, right, h);
  matrix_add(c22, product, h);

  set_to_difference(left, a12, a22, h);
  set_to_sum(right, b21, b22, h);
  strassen(product, left, right, h);
  matrix_add(c11, product, h);

  matrix_free(product);
  matrix_free(right);
  matrix_free(left);
}
