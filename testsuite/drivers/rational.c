// Checks the operations on every pair of some small and some extreme fractions, with 128-bit arithmetic.
#include "../cases/rational.c"

#include <assert.h>

__extension__ typedef __int128 wide;

static wide magnitude(wide x) {
  return x < 0 ? -x : x;
}

static wide common_divisor(wide a, wide b) {
  return b == 0 ? a : common_divisor(b, a % b);
}

// The operation must give `n / d` in lowest terms, or fail if those don't fit.
static void expect(bool is_done, const struct rational *got, wide n, wide d) {
  wide divisor = common_divisor(magnitude(n), magnitude(d)) * (d < 0 ? -1 : 1);
  n /= divisor;
  d /= divisor;
  assert(is_done == (INT32_MIN <= n && n <= INT32_MAX && d <= INT32_MAX));
  assert(!is_done || (got->numerator == n && got->denominator == d));
}

static void check_pair(struct rational a, struct rational b) {
  wide p = a.numerator, q = a.denominator, r = b.numerator, s = b.denominator;
  struct rational out;
  expect(rational_add(a, b, &out), &out, p * s + r * q, q * s);
  expect(rational_subtract(a, b, &out), &out, p * s - r * q, q * s);
  expect(rational_multiply(a, b, &out), &out, p * r, q * s);
  if (r != 0) expect(rational_divide(a, b, &out), &out, p * s, q * r);
  assert(rational_compare(a, b) == (p * s < r * q ? -1 : p * s == r * q ? 0 : 1));
}

int main(void) {
  static const int32_t tops[] = {INT32_MIN, -INT32_MAX, -65536, -6, -1, 0, 1, 2, 9, 46341, INT32_MAX};
  static const int32_t bottoms[] = {1, 2, 3, 6, 46341, 65536, INT32_MAX - 1, INT32_MAX};
  enum { TOPS = sizeof tops / sizeof *tops, COUNT = TOPS * (sizeof bottoms / sizeof *bottoms) };
  for (int i = 0; i < COUNT; i++) {
    for (int j = 0; j < COUNT; j++) {
      check_pair((struct rational){tops[i % TOPS], bottoms[i / TOPS]},
                 (struct rational){tops[j % TOPS], bottoms[j / TOPS]});
    }
  }

  static const int64_t parts[] = {-INT64_MAX, INT32_MIN - 1LL, INT32_MIN, -4, -1, 1, 6,
                                  INT32_MAX,  INT32_MAX + 1LL, 1LL << 40, INT64_MAX};
  enum { PARTS = sizeof parts / sizeof *parts };
  struct rational out;
  for (int i = 0; i < PARTS; i++) {
    expect(rational_make(0, parts[i], &out), &out, 0, parts[i]);
    for (int j = 0; j < PARTS; j++) {
      expect(rational_make(parts[i], parts[j], &out), &out, parts[i], parts[j]);
    }
  }
  return 0;
}
