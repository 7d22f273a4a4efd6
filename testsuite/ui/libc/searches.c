// The bounded string functions, and the searches.
#include <stdlib.h>
#include <string.h>

//@ reads _ :: String(s); ensures result < 8;
size_t bounded_copy(const char *s) {
  char text[8];
  strncpy(text, s, sizeof text - 1);
  text[7] = '\0';
  return strlen(text);
}

//@ reads _ :: String(s);
size_t bad_copy_may_not_end(const char *s) {
  char text[8];
  strncpy(text, s, sizeof text);
  return strlen(text); //~ precondition
}

//@ reads ?t :: String(s); ensures result == min(len(t), 3);
size_t prefix(const char *s) {
  char *start = strndup(s, 3);
  if (!start) abort();
  size_t length = strnlen(start, 9);
  free(start);
  return length;
}

//@ ensures result == 0;
int share_a_prefix(void) { return strncmp("abc", "abd", 2); }

//@ ensures result == 0;
int bad_differ_later(void) { return strncmp("abc", "abd", 3); } //~ postcondition

//@ reads ?t :: String(s); ensures result <= len(t);
size_t after_the_dot(const char *s) {
  const char *dot = strrchr(s, '.');
  return dot ? strlen(dot + 1) : 0;
}

//@ reads ?t :: String(s); requires '=' in t; ensures result == '=';
char finds(const char *s) { return *strchr(s, '='); }

//@ reads _ :: String(s);
char bad_may_find_nothing(const char *s) { return *strchr(s, '='); } //~ ownership

//@ reads _ :: String(s);
char after_the_match(const char *s) {
  const char *match = strstr(s, "ab");
  return match ? match[2] : 0;
}

//@ reads _ :: String(s);
char bad_beyond_the_match(const char *s) {
  const char *match = strstr(s, "ab");
  return match ? match[3] : 0; //~ ownership
}
