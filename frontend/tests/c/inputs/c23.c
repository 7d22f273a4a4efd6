// C23 as gcc 15 reads it. The text asserts its own meaning.
#define IS(e, T) static_assert(_Generic((e), T: true, default: false))

typedef typeof(nullptr) nullptr_t;
IS(true, bool);
IS(nullptr, nullptr_t);
static_assert(!_Generic(nullptr, void *: true, default: false), "a type of its own");
static_assert(1'000 == 0b11'1110'1000 && alignof(long) == 8);
IS(u8'a', unsigned char);
IS(*u8"a", unsigned char);
static_assert(!__builtin_types_compatible_p(int (), int (int)));

enum byte : unsigned char;
struct early { enum byte b; enum byte : 2; alignas(8) char c; };
enum byte : unsigned char { LOW, HIGH = 255 };
typedef long number;
typedef enum [[deprecated]] : number { ONE = 1, SIZE = sizeof ONE } wide;
enum : bool { NO, YES };
enum big { SMALL = 1, MOST = 2147483647, PAST };
static_assert(sizeof HIGH == 1 && SIZE == 8 && sizeof(wide) == 8 && sizeof(struct early) == 16);
IS(SMALL, unsigned);
IS(YES, bool);

constexpr int ROWS = 2 * 3;
constexpr double HALF = 1 / 2.0;
constexpr char *NOWHERE = nullptr;
IS(&NOWHERE, char *const *);
int table[ROWS + 1];
const int fixed = 1;
typeof_unqual(fixed) loose;
IS(&loose, int *);

thread_local int unused_per_thread;
struct unused { unsigned _BitInt(7) a; };
_BitInt(9) unused_bits(_BitInt(9));
int unused_any(...);
static auto unused_inferred = 1;

[[noreturn]] void stop();
[[nodiscard("why"), gnu::cold]] number answer(int, char *) { return 42; }

bool locals(int *p, nullptr_t none, int n) {
  constexpr number COLUMNS = ROWS + 1;
  static constexpr short LAST = COLUMNS - 1;
  int grid[COLUMNS] = {};
  const int *address = &ROWS;
  auto sum = n + 1L;
  const auto first = grid;
  auto int plain = 0;
  IS(sum, long);
  IS(&first, int *const *);
  IS(n ? none : p, int *);
  IS(n ? nullptr : nullptr, nullptr_t);
  for (auto i = 0u; i < LAST; i++) loose += first[i];
  switch (n) {
  case LAST:
    int ROWS = 1;
    sum += ROWS;
    [[fallthrough]];
  default:
  }
  p = none;
  return p == nullptr && !none && *address > plain;
}
