#include <assert.h>
#include <stdio.h>
#include <string.h>
#include "twin.h"

int main(int argc, char **argv) {
  select_fault(argc, argv);
  char text[8] = "abc", small[4], other[8] = "1234567";
  size_t n;
  assert(!BAD); //~ assertion: `!BAD` fails
  if (BAD) __builtin_unreachable(); //~ assertion
  memcpy(other, other + 4 - BAD, 4); //~ precondition: overlapping
  memmove(other, other + 1, 7 + BAD); //~ ownership: out of bounds
  memcpy(text, BAD ? NULL : other, 0); //~ ownership: null pointer
  memset(small, 'x', 4 + BAD); //~ ownership
  n = strnlen(small, 4 + BAD); //~ ownership
  strcpy(small, BAD ? "four" : "two"); //~ ownership
  strncpy(small, "a", 4 + BAD); //~ ownership
  strcpy(text + 4 - BAD, text); //~ precondition: overlapping
  strcat(text, BAD ? "12345" : "1234"); //~ ownership
  snprintf(text, 8, "%s", BAD ? text : "x"); //~ precondition: overlapping
  sprintf(small, "%d", 999 + BAD); //~ ownership
  snprintf(text, 8, BAD ? "%ld" : "%d", 1); //~ precondition: needs a `long` as argument 4
  snprintf(text, 8, BAD ? "%d %d" : "%d", 1); //~ precondition: too few arguments
  snprintf(text, 8, BAD ? "%s" : "%c", 1); //~ precondition: needs a string
  return 0;
}
