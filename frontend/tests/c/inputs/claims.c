// Right code in which a claim stands in each odd place that C has.
#include <assert.h>
#include <stddef.h>
#include <stdio.h>

enum { ROWS = 2 + 1, TOP = 1 << 31, LETTER = 'a' + L'b' + '\377' };
typedef enum { RED, GREEN = RED + 5 } colour;
enum __attribute__((packed)) small { SMALL = -1 };
enum wide { NARROW = 1, WIDE = 0x100000000 };
struct flags { int a : 3; unsigned b : ROWS * 3, : 0; _Bool c : 1; long d : 40; colour e : 4; unsigned long f : 64; };
struct __attribute__((packed)) tight { char a; unsigned b : 17; struct { short c : 9; int d; }; char rest[]; };
#pragma pack(push, 2)
typedef struct { char a; long b; union { int c : 5; double d; } e[2]; struct inner { char f; int g; } h; } packed;
#pragma pack(pop)
struct { int x; } __attribute__((aligned(sizeof(long) * 2))) single, *to_single = &single;
struct list { struct list *next; struct later *other; int (*call)(struct list *); char tail[0]; };
typedef long loose __attribute__((aligned(2)));
typedef int rows[];
extern struct later unknown;
extern int open_ended[];
int open_ended[] = { [ROWS - 1] = 1, [4 ... ROWS + 2] = 2 * 3, (int)2.5, __builtin_expect(1, 1) };
const int limit = 4, twice = limit * 2;
_Alignas(sizeof(int) + 4) _Alignas(long) char aligned_bytes[3];
const char *texts[] = { "a\0b" "\x41" "B", u8"é", "" };
const wchar_t *wide_text = L"é" "x";
double reals[] = { 0.1, 0.1f, 0x1.8p-3, 1e-310, 1e999, 1e-50f };
_Static_assert(sizeof(packed) > 1);
int takes(struct local_tag { int a; } *p, enum { IN_LIST = 2 } e, int a[IN_LIST + 1]);
[[gnu::unused, maybe_unused]] static size_t spare;

struct pair { int a, b; } make(void) { return (struct pair){ 1, 2 }; }

int loops(int n, int *p) {
  for (struct { int i; long j : 4; } s = { 0, 1 + 1 }; s.i < n; s.i++) n -= ROWS;
  for (size_t i = sizeof(int), *q = &i; i < 9; i++) p += *q;
  switch (n) {
  case ROWS + 1: case ROWS ? 7 : 8: int after_label = 1; return after_label;
  case 'a' ... 'a' + 2: _Static_assert(1, "");
  default: }
  return p[0] + 1[p];
}

long definitions_in_expressions(int n) {
  n += sizeof(struct once { char c[3]; int bits : 2; }) + sizeof(enum { INSIDE = 4 }) * INSIDE;
  n += _Generic(n, int: 1, default: sizeof(enum { SKIPPED = 3 })) + SKIPPED;
  n += 2 * ({ again: n + 1; }) + ({ struct once o = { .bits = 1 }; o.bits + 0;; });
  n += ((union { int i; unsigned u; }){ n }).u + sizeof (int[]){ 1, 2 }[0];
  struct in_block { unsigned low : 3, high : 7; } bits = { 1, 2 };
  assert(n > ROWS);
  return n + bits.high + offsetof(packed, e[1].d) + _Alignof(loose) + sizeof __func__;
}

unsigned long types(struct flags *f, colour c, char (*m)[ROWS], void *v, long long big, float x) {
  register int fast[2];
  char folded[(int)(ROWS * 1.5)], lazy[ROWS ? 3 : f->a];
  __typeof__(c + 1) next = -c;
  __auto_type copy = m + 1;
  v = (c ? v : NULL) + 1;
  return (f->a - f->b) + (f->e ? f->c : f->f) + (*copy)[1] + (big + 1UL) + (x + 1 > 0) + next + sizeof folded +
         sizeof lazy + sizeof fast + __builtin_choose_expr(ROWS > 2, (char)c, x) + NARROW + WIDE + TOP +
         __builtin_types_compatible_p(int (*)(), int (*)(int));
}

// Sepal refuses these, and gcc is not asked about their bodies.
int refused(int n) { int a[n]; return undeclared; }
int old_style(a, b) int a; int b; { return a + b; }
