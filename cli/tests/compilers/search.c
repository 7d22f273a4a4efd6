// What the headers of C23 make of the functions that search.
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

static_assert(_Generic(strchr((const char *)"", 0), const char *: true, default: false));
static_assert(_Generic(strchr((char *)"", 0), char *: true, default: false));
static_assert(_Generic(bsearch("", (const int *)0, 0, 4, nullptr), const void *: true, default: false));

//@ reads ?t :: String(s); ensures result == ('/' in t);
bool has_slash(const char *s) { return strchr(s, '/') != nullptr; }

//@ reads ?t :: String(s); ensures result == ('/' in t);
bool bad_has_slash(const char *s) { return strchr(s, '/') == nullptr; }

//@ reads ?t :: String(s); ensures result == NULL <==> !('.' in t);
char *extension(char *s) { return strrchr(s, '.'); }

//@ reads _ :: String(s), _ :: String(part);
bool contains(const char *s, const char *part) { return strstr(s, part); }

//@ requires n > 0; reads p[0..n] |-> ?s; ensures result == (0 in s);
bool has_zero(const unsigned char *p, size_t n) { return memchr(p, 0, n) != nullptr; }

//@ requires n != 0; ensures result == (n > 0);
bool is_positive(int n) {
  nullptr_t none = nullptr;
  assert(n != 0 && !none);
  if (n > 0) return true;
  if (n < 0) return false;
  unreachable();
}

bool bad_is_positive(int n) {
  if (n > 0) return true;
  if (n < 0) return false;
  unreachable();
}
