#include_next <assert.h>

// `static_assert` is a keyword, and `assert` takes an argument with commas in braces.
#undef static_assert
#undef assert
extern bool stand_in_one_argument(bool);
#define assert(...)                                    \
  ((void)sizeof(stand_in_one_argument(__VA_ARGS__)),   \
   __extension__({ if (__VA_ARGS__); else __assert_fail(#__VA_ARGS__, __FILE__, __LINE__, __func__); }))
