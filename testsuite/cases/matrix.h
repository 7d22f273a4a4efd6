// Square blocks of 2-D arrays of `uint32_t`. All arithmetic on them is modulo 2^32.
#ifndef MATRIX_H
#define MATRIX_H

#include <stddef.h>
#include <stdint.h>

#define MATRIX_MAX 256

typedef uint32_t matrix_row[MATRIX_MAX];

// A block's first row and first column. Its size is passed beside it.
struct block {
  matrix_row *rows;
  size_t left;
};

/*@ type Block(struct block b, int n) : seq<seq<int>> {
      case 0 < n <= MATRIX_MAX, b.rows[0..n][b.left..b.left + n] |-> ?x => x;
    }

    type Matrix(struct block b, int n) : seq<seq<int>> {
      case ?x :: Block(b, n), b.left == 0,
           freeable(b.rows, n), b.rows[0..n][n..MATRIX_MAX] |-> _ => x;
    }

    function seq<seq<int>> wrapped(seq<seq<int>> x) = seq (row in x) seq (v in row) (uint32_t)v; @*/

// The block that starts at this row and column of another.
static inline struct block block_at(struct block b, size_t row, size_t column) {
  return (struct block){b.rows + row, b.left + column};
}

//@ requires 0 < n <= MATRIX_MAX; ensures mat_zero(n, n) :: Matrix(result, n);
struct block matrix_new(size_t n);

//@ requires _ :: Matrix(m, ?n);
void matrix_free(struct block m);

//@ requires _ :: Block(to, n); ensures mat_zero(n, n) :: Block(to, n);
void matrix_zero(struct block to, size_t n);

//@ requires _ :: Block(to, n); reads ?y :: Block(from, n); ensures y :: Block(to, n);
void matrix_copy(struct block to, struct block from, size_t n);

/*@ requires ?x :: Block(to, n); reads ?y :: Block(from, n), ?z == wrapped(mat_add(x, y));
    ensures z :: Block(to, n); @*/
void matrix_add(struct block to, struct block from, size_t n);

/*@ requires ?x :: Block(to, n); reads ?y :: Block(from, n), ?z == wrapped(mat_sub(x, y));
    ensures z :: Block(to, n); @*/
void matrix_subtract(struct block to, struct block from, size_t n);

#endif
