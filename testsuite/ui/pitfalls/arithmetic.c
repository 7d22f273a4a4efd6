// Overflow, division and shifts at their edges.
#include <limits.h>
#include <stdint.h>
#include <stdlib.h>

//@ requires a > INT_MIN;
int quotient(int a) { return a / -1; }
int bad_quotient(int a) { return a / -1; } //~ overflow

//@ requires b != 0, a > INT_MIN;
int rest(int a, int b) { return a % b; }
//@ requires b != 0;
int bad_rest_overflows(int a, int b) { return a % b; } //~ overflow

//@ requires b > 0;
long long_rest(long b) { return LONG_MIN % b; }
//@ requires b != 0;
long bad_long_rest(long b) { return LONG_MIN % b; } //~ overflow

unsigned odd_divisor(unsigned a, unsigned b) { return a % (b | 1); }
unsigned bad_wrapped_divisor(unsigned a, unsigned b) { return a % (b + 1); } //~ division

//@ requires 0 < b < 256;
int small_divisor(int b) { return 1 / (unsigned char)b; }
//@ requires 0 < b;
int bad_narrowed_divisor(int b) { return 1 / (unsigned char)b; } //~ division

int guarded_division(int b) { return b && 1 / b; }
int bad_bitwise_guard(int b) { return b & 1 / b; } //~ division

void unevaluated_division(void) { (void)sizeof(1 / 0); }
void bad_discarded_division(int b) { (void)(1 / b * 0); } //~ division

//@ ensures -2 <= result <= 2;
int rest_has_a_sign(int a) { return a % 3; }
//@ ensures 0 <= result <= 2;
int bad_rest_is_natural(int a) { return a % 3; } //~ postcondition

//@ ensures result == 1;
int negative_divisor(void) { return 7 % -3; }
//@ ensures result == -2;
int bad_negative_divisor(void) { return 7 % -3; } //~ postcondition

//@ requires a >= 0; ensures result == a >> 1;
int halves(int a) { return a / 2; }
//@ ensures result == a >> 1;
int bad_division_floors(int a) { return a / 2; } //~ postcondition

//@ requires a >= 0; ensures result == a % 4;
int masks(int a) { return a & 3; }
//@ ensures result == a % 4;
int bad_mask_is_rest(int a) { return a & 3; } //~ postcondition

//@ requires 0 <= a <= b;
int midpoint(int a, int b) { return a + (b - a) / 2; }
//@ requires 0 <= a <= b;
int bad_midpoint(int a, int b) { return (a + b) / 2; } //~ overflow

int tests_before(int a) { return a == INT_MAX; }
int bad_tests_after(int a) { return a + 1 < a; } //~ overflow

//@ requires a > INT_MIN;
int magnitude(int a) { return abs(a); }
int bad_magnitude(int a) { return abs(a); } //~ precondition

long widens_first(int a) { return (long)a * 2; }
long bad_widens_last(int a) { return a * 2; } //~ overflow

void char_wraps(signed char c) { c++; }
void bad_int_wraps(int i) { i++; } //~ overflow

//@ requires 0 <= n < 31;
int bit(int n) { return 1 << n; }
//@ requires 0 <= n < 32;
int bad_sign_bit(int n) { return 1 << n; } //~ shift

//@ requires 0 <= n < 64;
uint64_t wide_bit(uint64_t n) { return 1ul << n; }
//@ requires 0 <= n < 64;
uint64_t bad_count_widens(uint64_t n) { return 1u << n; } //~ shift

//@ requires 0 <= n < 8;
unsigned right(unsigned a, int n) { return a >> n; }
//@ requires n < 8;
unsigned bad_negative_count(unsigned a, int n) { return a >> n; } //~ shift

int negative_right(void) { return -1 >> 1; }
int bad_negative_left(void) { return -1 << 0; } //~ shift

//@ requires 0 <= n < 32;
unsigned rotates(unsigned a, int n) { return a << n | a >> (32 - n) % 32; }
//@ requires 0 <= n < 32;
unsigned bad_rotates(unsigned a, int n) { return a << n | a >> (32 - n); } //~ shift

uint32_t top_byte(uint8_t b) { return (uint32_t)b << 24; }
uint32_t bad_top_byte(uint8_t b) { return b << 24; } //~ shift

void narrow_count(unsigned a) { a >>= (unsigned)0x100000001; }
void bad_truncated_count(unsigned a) { a >>= 0x100000001; } //~ shift

//@ ensures result == -1;
int shift_keeps_sign(void) { int a = -1; return a >> 4u; }
//@ ensures result > 0;
int bad_count_makes_unsigned(void) { int a = -1; return a >> 4u; } //~ postcondition

//@ requires a < 0x80000000; ensures result == 2 * a;
unsigned doubles(unsigned a) { return a << 1; }
//@ ensures result == 2 * a;
unsigned bad_keeps_top_bit(unsigned a) { return a << 1; } //~ postcondition
