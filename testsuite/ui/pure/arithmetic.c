// Rationals, products, wrapping and bits.
#include <limits.h>

/*@
lemma add_fractions(int a, int b, int c, int d) requires b > 0, d > 0;
  ensures rat(a) / b + rat(c) / d == rat(a * d + c * b) / (b * d);
lemma bad_add_fractions(int a, int b, int c, int d) requires b > 0, d > 0;
  ensures rat(a) / b + rat(c) / d == rat(a + c) / (b + d);
lemma multiply_fractions(rat x, rat y, int a, int b, int c, int d) requires b > 0, d > 0, x == rat(a) / b, y == rat(c) / d;
  ensures x * y == rat(a * c) / (b * d);
lemma divide_fractions(rat x, rat y, int a, int b, int c, int d) requires b > 0, d > 0, x == rat(a) / b, y == rat(c) / d, y != 0;
  ensures c != 0, x / y == rat(a * d) / (b * c), x / y == rat(-a * d) / (-b * c);
lemma compare_fractions(rat x, rat y, int a, int b, int c, int d) requires b > 0, d > 0, x == rat(a) / b, y == rat(c) / d;
  ensures x < y <==> a * d < c * b, x == y <==> a * d == c * b;
lemma bad_compare_fractions(int a, int b, int c, int d) requires b != 0, d != 0;
  ensures rat(a) / b < rat(c) / d <==> a * d < c * b;
lemma reduce(int a, int b, int g) requires b > 0, g > 0, a % g == 0, b % g == 0;
  ensures b / g > 0, rat(a / g) / (b / g) == rat(a) / b;
lemma bad_divide_by_zero(rat x) ensures x / x == 1;
lemma products_fit(int a, int b, int c, int d)
  requires INT_MIN <= a <= INT_MAX, 0 < b <= INT_MAX, INT_MIN <= c <= INT_MAX, 0 < d <= INT_MAX;
  ensures LONG_MIN <= a * d + c * b <= LONG_MAX, 0 < b * d <= LONG_MAX;
lemma bad_products_fit(int a, int b) requires INT_MIN <= a <= INT_MAX, INT_MIN <= b <= INT_MAX;
  ensures a * a + b * b <= LONG_MAX;
lemma flat_index(int i, int j, int rows, int columns) requires 0 <= i < rows, 0 <= j < columns;
  ensures 0 <= i * columns + j < rows * columns, (i * columns + j) / columns == i, (i * columns + j) % columns == j;
lemma flat_store(seq<int> s, int i, int j, int rows, int n)
  requires len(s) == rows * n, 0 <= i < rows, 0 <= j < n, forall (a in 0..i) forall (b in 0..n) s[a * n + b] == a;
  ensures forall (a in 0..i) forall (b in 0..n) s[i * n + j := 7][a * n + b] == a;
lemma size_check(int n, int size) requires size > 0, 0 <= n <= ULONG_MAX / size; ensures n * size <= ULONG_MAX;
lemma triangle(int s, int i) requires i >= 0, s == i * (i + 1) / 2; ensures s + i + 1 == (i + 1) * (i + 2) / 2;
lemma square_root(int r, int n, int k) requires 0 <= r, r * r <= n < (r + 1) * (r + 1), 0 <= k, k * k <= n; ensures k <= r;
lemma equations_scale(int a, int b, int c, int d, int e) requires a * b == c * d; ensures a * b * e == e * d * c;
lemma factors_cancel(int a, int b, int c, int g) requires g != 0, a * g == b * c * g; ensures a == b * c;
lemma bad_zero_cancels(int a, int b, int c, int g) requires a * g == b * c * g; ensures a == b * c;
lemma fractions_reduce(int a, int b) requires b > 0; ensures
  let p = a / gcd(a, b) in let q = b / gcd(a, b) in rat(p) / q == rat(a) / b;
lemma bad_gcd_is_positive(int a, int b) ensures gcd(a, b) > 0;
lemma wrapping_is_a_ring(int a, int b, int c)
  ensures (unsigned)((unsigned)(a + b) * (unsigned)c) == (unsigned)((unsigned)(a * c) + (unsigned)(b * c));
lemma bad_wrapping_keeps_order(int a) requires 0 <= a <= UINT_MAX; ensures (unsigned)(a + 1) > a;

lemma bit_ranges(int a, int b, int n) requires 0 <= a <= UINT_MAX, 0 <= b <= UINT_MAX, 0 <= n < 32;
  ensures 0 <= (a & b) <= a, a <= (a | b) <= UINT_MAX, 0 <= (a ^ b) <= UINT_MAX, 0 <= a >> n <= a, 0 < 1 << n <= 1 << 31;
lemma bad_shift_fits(int n) requires 0 <= n < 32; ensures 1 << n <= INT_MAX;
lemma mask_is_an_index(int h, int n) requires n > 0; ensures 0 <= (h & (n - 1)) < n;
lemma mask_is_a_remainder(int h, int k) requires h >= 0, 0 <= k < 32; ensures (h & ((1 << k) - 1)) == h % (1 << k);
lemma bad_any_mask_is_a_remainder(int h, int n) requires h >= 0, n > 0; ensures (h & (n - 1)) == h % n;
lemma capacity_is_a_power(int h, int n) requires h >= 0, 0 < n <= UINT_MAX, (n & (n - 1)) == 0;
  ensures (h & (n - 1)) == h % n, (2 * n & (2 * n - 1)) == 0;
lemma bad_triple_is_a_power(int n) requires 0 < n <= UINT_MAX, (n & (n - 1)) == 0; ensures (3 * n & (3 * n - 1)) == 0;
lemma doubling(int n) requires 0 <= n < 62; ensures 1 << (n + 1) == 2 * (1 << n);
lemma align(int n) requires n >= 0; ensures ((n + 7) & ~7) % 8 == 0, n <= ((n + 7) & ~7) < n + 8;
lemma set_a_bit(int w, int i, int j) requires 0 <= w <= UINT_MAX, 0 <= i < 32, 0 <= j < 32;
  ensures ((w | (unsigned)(1 << i)) & (unsigned)(1 << j)) != 0 <==> i == j || (w & (unsigned)(1 << j)) != 0;
lemma clear_a_bit(int w, int i, int j) requires 0 <= w <= UINT_MAX, 0 <= i < 32, 0 <= j < 32;
  ensures (((w & (unsigned)~(1 << i)) >> j) & 1) == 1 <==> i != j && ((w >> j) & 1) == 1;
lemma bad_toggle_sets(int w, int i) requires 0 <= w, 0 <= i < 32; ensures ((w ^ (1 << i)) & (1 << i)) != 0;
lemma xor_swap(int a, int b) ensures ((a ^ b) ^ b) == a;
lemma flags(int w) ensures ((w | 4) & 4) != 0, ((w & ~4) & 4) == 0, ((w | 4) & 1) == (w & 1);
@*/
