// Hash functions, row-major matrices, stored floats, structs by value, `static` locals and GNU extensions.
#include <stddef.h>
#include <stdint.h>

//@ reads bytes[0..n] |-> _;
uint32_t bad_hashes_uninitialised(const uint8_t *bytes, size_t n) { return n ? bytes[0] : 0; } //~ uninit

//@ reads bytes[0..n] |-> ?s; ensures result < 1024;
uint32_t fnv_bucket(const uint8_t *bytes, size_t n) {
  uint32_t hash = 2166136261u;
  for (size_t i = 0; i < n; i++) hash = (hash ^ bytes[i]) * 16777619u;
  hash ^= hash >> 16;
  hash = hash << 13 | hash >> 19;
  return hash & 1023;
}

//@ requires 0 < bits < 64; ensures result < 1 << bits;
uint64_t fibonacci_bucket(uint64_t key, unsigned bits) { return key * 0x9e3779b97f4a7c15u >> (64 - bits); }

//@ requires capacity > 0; ensures result < capacity;
size_t masked(size_t hash, size_t capacity) { return hash & (capacity - 1); }

uint32_t bad_rotates_by_zero(uint32_t x, unsigned n) { return x << (n & 31) | x >> (32 - (n & 31)); } //~ shift
uint32_t bad_promotes_to_int(uint8_t byte) { return byte << 24; } //~ shift

//@ reads a[0..rows * cols] |-> ?s; requires i < rows, j < cols; ensures result == s[i * cols + j];
int at(const int *a, size_t rows, size_t cols, size_t i, size_t j) { return a[i * cols + j]; }

//@ requires a[0..rows * cols] |-> ?s; ensures a[0..rows * cols] |-> ?t, forall (k in 0..len(t)) t[k] == 0;
void clear(int *a, size_t rows, size_t cols) {
  //@ invariant i <= rows, a[0..rows * cols] |-> ?t, forall (k in 0..i * cols) t[k] == 0;
  for (size_t i = 0; i < rows; i++) {
    //@ invariant j <= cols, a[0..rows * cols] |-> ?u, forall (k in 0..i * cols + j) u[k] == 0;
    for (size_t j = 0; j < cols; j++) a[i * cols + j] = 0;
  }
}

//@ reads a[0..rows * cols] |-> ?s; requires i < rows, j < cols;
int bad_column_major(const int *a, size_t rows, size_t cols, size_t i, size_t j) {
  return a[j * cols + i]; //~ ownership
}

struct sample { int time; double level; };

//@ requires *a |-> ?x, *b |-> ?y; ensures *a |-> y, *b |-> x;
void swap_floats(float *a, float *b) {
  float kept = *a;
  *a = *b;
  *b = kept;
}

//@ ensures result.time == time, result.level == level;
struct sample sample_of(int time, double level) { return (struct sample){time, level}; }

//@ requires s.time < 100; ensures result.time == s.time + 1, result.level == s.level;
struct sample later(struct sample s) {
  s.time++;
  return s;
}

//@ ensures result == 1;
int keeps_its_own_copy(void) {
  struct sample s = sample_of(1, 0.5);
  later(s);
  return s.time;
}

//@ ensures result.level == a;
struct sample bad_other_float(double a, double b) { return sample_of(0, b); } //~ postcondition

//@ requires day < 3; ensures result >= 28;
int from_a_static_table(unsigned day) {
  static const int lengths[] = {31, 28, 31};
  return lengths[day];
}

static unsigned next_ticket(void) {
  static unsigned last;
  return ++last;
}

//@ requires serial |-> ?n, n < 9; ensures serial |-> n + 1, result == n;
int next_serial(void) {
  static int serial = 5;
  return serial++;
}

//@ requires serial |-> 0; ensures serial |-> 2;
void skips_two(void) {
  next_serial();
  next_serial();
}

//@ requires serial |-> 0; ensures serial |-> 0;
void bad_forgets_the_count(void) {
  next_serial();
} //~ postcondition

unsigned bad_does_not_own_a_static_local(void) {
  static unsigned calls;
  return ++calls; //~ ownership
}

#define unlikely(x) __builtin_expect(!!(x), 0)
#define INLINE inline __attribute__((always_inline, warn_unused_result))
#define MAX(a, b) ({ __typeof__(a) a_ = (a), b_ = (b); a_ > b_ ? a_ : b_; })

struct __attribute__((packed)) header { uint8_t kind; uint32_t size; };

//@ reads h->size |-> ?n; requires n != 7; ensures result == max(n, 16);
static INLINE uint32_t padded(const struct header *h) {
  if (unlikely(h->size == 7)) __builtin_unreachable();
  uint32_t size = MAX(h->size, 16u);
  return size;
}

void bad_reachable(int n __attribute__((unused)), int m) {
  if (unlikely(m == 7)) __builtin_unreachable(); //~ assertion
}

//@ ensures result == 0;
int main(void) {
  unsigned first = next_ticket();
  int serial = next_serial();
  return next_ticket() - first + serial - 6;
}
