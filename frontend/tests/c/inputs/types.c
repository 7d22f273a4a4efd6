// Every assertion here holds for gcc too.
#include <float.h>
#include <limits.h>
#include <stdalign.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define IS(e, T) _Static_assert(_Generic((e), T: 1, default: 0), #e " is " #T)
#define EQ(e, v) _Static_assert((e) == (v), #e " is " #v)

IS(2147483647, int); IS(2147483648, long); IS(0x80000000, unsigned); IS(020000000000, unsigned);
IS(0xffffffffffffffff, unsigned long); IS(1ll, long long); IS(1LLU, unsigned long long); IS(4294967296u, unsigned long);
IS('a', int); IS(L'a', int); IS(u'a', unsigned short); IS(U'a', unsigned); IS(1.f, float); IS(1e3, double);
IS("a", char *); IS(L"a", int *); IS("a" u"b", unsigned short *); EQ(sizeof u8"a", 2); IS(sizeof 1, unsigned long);
EQ(017, 15); EQ(0b101, 5); EQ('\377', -1); EQ('\x41', 65); EQ('\e', 27); EQ('ab', 0x6162); EQ(L'\xffff', 65535);
EQ(U'😀', 0x1f600); EQ(L'\u00e9', 233); EQ(sizeof "é", 3); EQ(sizeof u"😀", 6); EQ(sizeof("\1234" "\x1" "2"), 5);
EQ((int)0x1.8p1, 3); EQ((long)16777217.f, 16777216); EQ((int)-2.9, -2); EQ((bool)0.5, 1); EQ((bool)256, 1);

char c; unsigned char uc; unsigned short us; unsigned u; long l; unsigned long ul; long long ll; float f;
IS(c + c, int); IS(-us, int); IS(~uc, int); IS(+c, int); IS(u + 1, unsigned); IS(u + l, long); IS(ul + ll, unsigned long long);
IS(c << l, int); IS(ul < 1, int); IS(!l, int); IS(f + ul, float); IS(f + 1.0, double); IS(c ? c : c, int); IS((c, us), unsigned short);
IS(c = 1, char); IS(c++, char); IS(us <<= l, unsigned short); IS(&c - &c, long); IS(1 + &l, long *);
EQ(-1 < 1u, 0); EQ(-1L < 1u, 1); EQ(-7 / 2, -3); EQ(-7 % 2, -1); EQ(-8 >> 1, -4); EQ((char)200, -56); EQ(-1u, UINT_MAX);
EQ(0 && 1 / 0, 0); EQ(2 || 0, 1); EQ(1 + 2 * 3 << 1 | 1, 15); EQ(10 - 3 - 2, 5); EQ(0 ? 1 : 0 ? 2 : 3, 3); EQ(SIZE_MAX * SIZE_MAX, 1);

struct bits { unsigned narrow : 31, full : 32; unsigned long small : 3; } b;
IS(b.narrow + 0, int); IS(b.full + 0, unsigned); IS(b.small + 0, int); IS((b.narrow = 1) + 0, int); IS(b.narrow++ + 0, int);
IS((0, b.narrow) + 0, int); IS((unsigned)b.narrow + 0, unsigned);

enum plain { A, B = 5, C };
enum negative { N = -1 };
enum wide { W = 1L << 32, SMALL = 1 };
enum __attribute__((packed)) tiny { T = 200 };
IS(A, int); IS((enum plain)0, unsigned); IS((enum negative)0, int); IS(W, unsigned long); IS(SMALL, int); EQ(C, 6);
EQ(sizeof(enum tiny), 1); EQ(_Generic((enum plain)0, enum wide: 1, enum plain: 2), 2);

const int *constant; void *untyped; volatile int *changing; const struct { int a[2]; } holder;
IS(c ? constant : untyped, const void *); IS(c ? constant : NULL, const int *); IS(c ? constant : changing, const volatile int *);
IS(holder.a, const int *); IS(*constant, int); IS(&*constant, const int *);

int matrix[2][3], *pointers[4], (*row)[3], (*(*table[2])(void))[5], function(int[3], int(void));
IS(matrix, typeof(row)); IS(&matrix[0][0], int *); EQ(sizeof pointers, 32); EQ(sizeof *row, 12); EQ(sizeof *table[0](), 20);
IS(function, int (*)(int *, int (*)(void))); IS(**function, typeof(&function)); IS((typeof(size_t *))0, unsigned long *);
EQ(__builtin_types_compatible_p(const int, int), 1); EQ(__builtin_types_compatible_p(long, long long), 0);
IS(__builtin_choose_expr(0, 1, 1L), long); IS(__builtin_expect(c, 0), long);

int sparse[] = { [5] = 1, 2, [1] = 3 }, ranged[] = { [2 ... 9] = 1, 0 };
struct pair { int a, b; } elided[] = { 1, 2, 3 };
char text[] = { "abc" }, texts[][4] = { "a", "b" };
EQ(sizeof sparse, 28); EQ(sizeof ranged, 44); EQ(sizeof elided, 16); EQ(sizeof text, 4); EQ(sizeof texts, 8);
EQ(sizeof((int[]){ 1, 2 }), 8); EQ((sizeof (int[]){ 1, 2, 3 }), 12); IS(DBL_MAX, double);

struct nested { char c; union { long l; struct { short s; int a[3]; }; }; alignas(32) char far; int tail[]; };
EQ(offsetof(struct nested, a[2]), 20); EQ(offsetof(struct nested, far), 32); EQ(alignof(struct nested), 32);
EQ(sizeof(long double), 16); EQ(sizeof(unsigned __int128), 16); EQ(alignof(max_align_t), 16);

typedef char name;
void shadows(long name) {
  EQ(sizeof(name), 8);
  {
    typedef short name;
    EQ(sizeof(name), 2);
    for (name *p; 0;) { IS(p, short *); }
  }
  struct pair;
  struct pair { char only; };
  EQ(sizeof(struct pair), 1);
  EQ(sizeof __func__, 8);
  IS(({ c; }), char);
}
int main(void) {}
