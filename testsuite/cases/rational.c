// Exact arithmetic on fractions of 32-bit integers.
#include <stdbool.h>
#include <stdint.h>

struct rational {
  int32_t numerator;
  int32_t denominator;
};

/*@ type Rational(struct rational r) : rat {
      case r.denominator > 0 => rat(r.numerator) / r.denominator;
    }

    function bool is_representable(rat q) =
      exists (n in INT32_MIN..INT32_MAX + 1, d in 1..INT32_MAX + 1) q == rat(n) / d; @*/

//@ requires a > INT64_MIN, b > INT64_MIN; ensures result == gcd(a, b);
static int64_t greatest_common_divisor(int64_t a, int64_t b) {
  //@ invariant a > INT64_MIN, b > INT64_MIN, gcd(a, b) == gcd(old(a), old(b));
  while (b != 0) {
    int64_t remainder = a % b;
    a = b;
    b = remainder;
  }
  return a < 0 ? -a : a;
}

// Stores `n / d` in lowest terms. Like the operations below, it fails only if no fraction of 32-bit
// integers has that value.
/*@ requires *out |-> _, d != 0, n > INT64_MIN, d > INT64_MIN, ?q == rat(n) / d;
    ensures  if (result) { *out |-> q :: Rational } else { *out |-> _, !is_representable(q) }; @*/
bool rational_make(int64_t n, int64_t d, struct rational *out) {
  if (d < 0) {
    n = -n;
    d = -d;
  }
  int64_t divisor = greatest_common_divisor(n, d);
  n /= divisor;
  d /= divisor;
  if (n < INT32_MIN || n > INT32_MAX || d > INT32_MAX) return false;
  out->numerator = (int32_t)n;
  out->denominator = (int32_t)d;
  return true;
}

/*@ requires ?x :: Rational(a), ?y :: Rational(b), *out |-> _, ?q == x + y;
    ensures  if (result) { *out |-> q :: Rational } else { *out |-> _, !is_representable(q) }; @*/
bool rational_add(struct rational a, struct rational b, struct rational *out) {
  int64_t left = (int64_t)a.numerator * b.denominator;
  int64_t right = (int64_t)b.numerator * a.denominator;
  return rational_make(left + right, (int64_t)a.denominator * b.denominator, out);
}

/*@ requires ?x :: Rational(a), ?y :: Rational(b), *out |-> _, ?q == x - y;
    ensures  if (result) { *out |-> q :: Rational } else { *out |-> _, !is_representable(q) }; @*/
bool rational_subtract(struct rational a, struct rational b, struct rational *out) {
  int64_t left = (int64_t)a.numerator * b.denominator;
  int64_t right = (int64_t)b.numerator * a.denominator;
  return rational_make(left - right, (int64_t)a.denominator * b.denominator, out);
}

/*@ requires ?x :: Rational(a), ?y :: Rational(b), *out |-> _, ?q == x * y;
    ensures  if (result) { *out |-> q :: Rational } else { *out |-> _, !is_representable(q) }; @*/
bool rational_multiply(struct rational a, struct rational b, struct rational *out) {
  int64_t numerator = (int64_t)a.numerator * b.numerator;
  return rational_make(numerator, (int64_t)a.denominator * b.denominator, out);
}

/*@ requires ?x :: Rational(a), ?y :: Rational(b), y != 0, *out |-> _, ?q == x / y;
    ensures  if (result) { *out |-> q :: Rational } else { *out |-> _, !is_representable(q) }; @*/
bool rational_divide(struct rational a, struct rational b, struct rational *out) {
  int64_t numerator = (int64_t)a.numerator * b.denominator;
  return rational_make(numerator, (int64_t)a.denominator * b.numerator, out);
}

/*@ requires ?x :: Rational(a), ?y :: Rational(b);
    ensures  result == (x < y ? -1 : x == y ? 0 : 1); @*/
int rational_compare(struct rational a, struct rational b) {
  int64_t left = (int64_t)a.numerator * b.denominator;
  int64_t right = (int64_t)b.numerator * a.denominator;
  return (left > right) - (left < right);
}
