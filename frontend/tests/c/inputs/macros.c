// Input for the preprocessor alone.
#define SHOW(...) #__VA_ARGS__
#define EXPANDED(...) SHOW(__VA_ARGS__)
#define JOIN(a, b) a##b
#define JOIN3(a, b, c) a ## b ## c
#define ID(x) x
#define NOTHING
#define LATER(m) m NOTHING

// Recursion stops, and a name that was stopped stays stopped.
#define self self + 1
#define ping pong ping
#define pong ping pong
#define wrap(x) wrap(x) x
self ping pong ID(self) wrap(wrap(self)) ID(ID)(1) LATER(ID)(2) ID(LATER(ID)(3))
#define left(a) a * right
#define right(a) left(a)
left(2)(9)
#define OPEN ID(
OPEN 5) ID ID
(6) ID + 1

// `#` and `##`.
SHOW(  a   +b "c\n" '"' /* gone */ d) SHOW() EXPANDED(ID( a ) ID(b)c NOTHING d) EXPANDED(JOIN(x, y) JOIN(, z))
JOIN(1, 2) JOIN(, ) JOIN(a, ) JOIN(, b) JOIN(<, <=) JOIN(L, "w") JOIN(1e, +) JOIN(a b, c d) JOIN(I, D)(7)
JOIN3(, , ) JOIN3(a, , c) JOIN3(, b, c) JOIN3(a, b, ) JOIN3(, , c) JOIN(self, self)
#define HASHES # ## #
EXPANDED(a HASHES b)

// Variable arguments.
#define LOG(format, ...) log(format, ##__VA_ARGS__)
#define ONLY(...) only(0, ## __VA_ARGS__)
#define NAMED(rest...) named(rest)
#define OPT(a, ...) opt(a __VA_OPT__(, [__VA_ARGS__]))
#define OPT_JOIN(a, ...) a ## __VA_OPT__(_more) #__VA_OPT__(a a)
LOG(a) LOG(a, ) LOG(a, b, (c, d)) LOG(a, ID(1)) ONLY() ONLY(1) NAMED() NAMED(1, 2)
OPT(1) OPT(1, ) OPT(1, NOTHING) OPT(1, 2, 3) OPT_JOIN(x) OPT_JOIN(x, 1)

// Conditions.
#if -1 < 0u || 1 / 1 != 1 || (0 && 1 / 0) || 'a' != 97 || '\377' > 0 || (1 ? -1 : 0u) < 0
wrong
#elif defined FLAG && defined(ID) && !defined missing && missing == 0 && FLAG << 62 > 0 && 0xffffffff > -1
right TWICE(t)
#else
wrong
#endif
#if 0
don't "lex
#if 1 / 0
#else
#unknown
#endif
#elifdef ID
taken
#endif
#define HAS_ID defined(ID)
#if HAS_ID && __has_include(<linux/limits.h>) && !__has_include("no such file.h") && defined __has_attribute
found
#endif
#if __has_attribute(packed) && __has_attribute(cleanup) && !__has_attribute(invented) && __has_builtin(__builtin_expect)
asked
#endif
ID(
#ifdef FLAG
inside
#endif
)

// Splices, dynamic macros and pragmas.
spl\
iced "str\
ing" // comment \
still the comment
__LINE__ __COUNTER__ __COUNTER__ __INCLUDE_LEVEL__ __FILE_NAME__ __FILE__ ID(__LINE__)
#pragma push_macro("NOTHING")
#undef NOTHING
NOTHING
#pragma pop_macro("NOTHING")
NOTHING _Pragma("GCC diagnostic push") 1.e+3 0x1p-2 a+++b $dollar
%:define DIGRAPH <: :> <% %>
DIGRAPH
#define HEADER <iso646.h>
#include HEADER
and
#line 500 "other.c"
__LINE__ __FILE__
