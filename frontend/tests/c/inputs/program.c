// Exits with 0, also when gcc compiles it, or else with the line of the check that fails.
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>

#define CHECK(e) if (!(e)) return __LINE__

struct point { int x, y; };
struct shape { char name[4]; struct point corners[2]; union { int sides; double radius; }; };

static const int seven = 7;
int tentative, tentative, derived = seven * 2, numbers[4] = { 1, [2] = 3, 4 }, *third = &numbers[1] + 1;
struct shape elided = { "abcd", 1, 2, 3, 4, 5 }, designated = { .corners[1].x = 8, 9, .radius = 0.5, .name = "z" };
struct point *literal = &(struct point){ .y = 6 };
const char *words[] = { "one", [2] = "three" + 1 };

static int twice(int n) { return 2 * n; }
static int next(void) { static int count = 10; return count++; }
static struct point moved(struct point p) { p.x++; return p; }
static struct shape make(void) { return elided; }

static int classify(int n) {
  int sum = 0;
  switch (n) {
  case 1 ... 3: sum += 1; __attribute__((fallthrough));
  default: sum += 10; break;
  case 'a': int local = 100; sum += local; [[fallthrough]];
  case -1:
  }
  return sum;
}

int main(void) {
  CHECK(tentative == 0 && derived == 14 && *third == 3 && 3[numbers] == 4 && numbers[1] == 0);
  CHECK(elided.name[3] == 'd' && elided.corners[1].y == 4 && elided.sides == 5);
  CHECK(designated.corners[1].y == 9 && designated.radius == 0.5 && designated.name[1] == 0);
  CHECK(literal->x == 0 && literal->y == 6 && !words[1] && *words[2] == 'h');

  struct point p = { 1, 2 }, list[2] = { p, { .y = 3 } }, empty = {};
  CHECK(moved(p).x == 2 && p.x == 1 && list[0].y == 2 && list[1].y == 3 && empty.y == 0);
  CHECK(make().corners[1].x == 3 && (struct point){}.x == 0 && (p = list[1]).y == 3);
  int overridden[2][2] = { { 1, 2 }, [0] = { 5 }, [1][0] = 6, [1][1] = 7 };
  CHECK(overridden[0][1] == 0 && overridden[1][0] == 6);

  unsigned char byte = 250;
  CHECK((byte += 10) == 4 && byte-- == 4 && (byte *= 2.5) == 7);
  struct { unsigned low : 3; int sign : 2; bool flag : 1; } bits = { 9, 3, 2 };
  CHECK(bits.low - 2 < 0 && bits.sign == -1 && bits.flag && (bits.low += 7) == 0);
  bool from_pointer = &p, from_float = 0.1, counted = true;
  CHECK(from_pointer && from_float && ++counted == 1 && (0.5 && third) == 1 && (NULL || 2) == 1 && !0.0);

  int (*f)(int) = byte ? twice : NULL, i = 0, n = 0;
  CHECK((*f)(2) == 4 && (&twice)(3) == 6 && next() == 10 && next() == 11);
  numbers[i++] += 5;
  CHECK(i == 1 && numbers[0] == 6);
  CHECK(classify(2) == 11 && classify(9) == 10 && classify('a') == 100 && classify(-1) == 0);
  for (int i = 0; i < 5; i++) {
    switch (i) case 1: continue;
    if (i == 4) break;
    n += i;
  }
  do n++; while (0);
again:
  if (++i < 3) goto again;
  CHECK(n == 6 && i == 3 && ({ int t = n; t * t; }) == 36 && __func__[1] == 'a');
  CHECK(0x1.000001p0f == 1 && 0x1.0000011p0f > 1 && 0x1p-1074 > 0 && 0.1f != 0.1);
  assert(n == 6);
  return 0;
}
