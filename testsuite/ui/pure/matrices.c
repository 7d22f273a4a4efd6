// Equations between matrices and between sums, which are proved by rewriting.
//~ flags --rlimit 600000
#include <stdint.h>
/*@
function bool is_square(seq<seq<int>> a, int n) = len(a) == n && forall (i in 0..n) len(a[i]) == n;
function seq<seq<int>> part(seq<seq<int>> a, int top, int left, int n) =
  seq (i in 0..n) a[top + i][left..left + n];
function seq<seq<int>> transposed(seq<seq<int>> a) = seq (j in 0..len(a[0])) seq (i in 0..len(a)) a[i][j];
function seq<seq<int>> bytes(seq<seq<int>> a) = seq (row in a) seq (v in row) (uint8_t)v;
function seq<seq<int>> words(seq<seq<int>> a) = seq (row in a) seq (v in row) (uint32_t)v;

lemma distributes(seq<seq<int>> a, seq<seq<int>> b, seq<seq<int>> c, int n)
  requires n > 0, is_square(a, n), is_square(b, n), is_square(c, n);
  ensures mat_mul(mat_sub(a, b), c) == mat_sub(mat_mul(a, c), mat_mul(b, c)),
          mat_mul(a, mat_zero(n, n)) == mat_zero(n, n),
          transposed(mat_mul(a, b)) == mat_mul(transposed(b), transposed(a));
lemma bad_commutes(seq<seq<int>> a, seq<seq<int>> b, int n)
  requires n > 0, is_square(a, n), is_square(b, n); ensures mat_mul(a, b) == mat_mul(b, a);
lemma bad_shapes_differ(seq<seq<int>> a, seq<seq<int>> b) ensures mat_add(a, b) == mat_add(b, a);

lemma block_product(seq<seq<int>> a, seq<seq<int>> b, int h)
  requires h > 0, is_square(a, 2 * h), is_square(b, 2 * h);
  ensures part(mat_mul(a, b), h, 0, h) ==
    mat_add(mat_mul(part(a, h, 0, h), part(b, 0, 0, h)), mat_mul(part(a, h, h, h), part(b, h, 0, h)));
lemma bad_block_product_of_odd_size(seq<seq<int>> a, seq<seq<int>> b, int h)
  requires h > 0, is_square(a, 2 * h + 1), is_square(b, 2 * h + 1);
  ensures part(mat_mul(a, b), h, 0, h) ==
    mat_add(mat_mul(part(a, h, 0, h), part(b, 0, 0, h)), mat_mul(part(a, h, h, h), part(b, h, 0, h)));

lemma wraps_once(seq<seq<int>> a, seq<seq<int>> b, int n) requires n > 0, is_square(a, n), is_square(b, n);
  ensures bytes(mat_mul(words(a), bytes(b))) == bytes(mat_mul(a, b));
lemma bad_wraps_too_narrowly(seq<seq<int>> a, seq<seq<int>> b, int n)
  requires n > 0, is_square(a, n), is_square(b, n);
  ensures words(mat_mul(bytes(a), b)) == words(mat_mul(a, b));

lemma sums_are_linear(seq<int> s, int c)
  ensures sum(seq (x in s) (x + c) * (x + 1)) == sum(seq (x in s) x * x) + (c + 1) * sum(s) + c * len(s);
lemma bad_sum_of_a_constant(int n) ensures sum(seq (k in 0..n) 2) == 2 * n;
lemma bad_products_are_linear(seq<int> s) ensures sum(seq (x in s) x * x) == sum(s) * sum(s);
lemma bad_reads_past_the_end(seq<int> s, int n) requires n >= 0;
  ensures sum(seq (k in 0..n) (seq (x in s) 0)[k]) == 0;
@*/
