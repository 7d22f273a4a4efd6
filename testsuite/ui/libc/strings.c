// C strings.
#include <stdlib.h>
#include <string.h>

//@ ensures result == 5;
size_t of_a_literal(void) { return strlen("hello"); }

//@ ensures result == 3;
size_t in_a_larger_buffer(void) {
  char text[16] = "abc";
  return strlen(text);
}

//@ reads ?t :: String(s); ensures result == len(t);
size_t by_index(const char *s) {
  size_t n = 0;
  //@ invariant n <= len(t);
  while (s[n] != '\0') n++;
  return n;
}

//@ reads ?t :: String(s);
unsigned by_pointer(const char *s) {
  unsigned hash = 5381;
  //@ reads _ :: String(s);
  for (; *s; s++) hash = hash * 33 ^ (unsigned char)*s;
  return hash;
}

//@ ensures result == 2;
size_t written_by_hand(void) {
  char text[8];
  text[0] = 'o';
  text[1] = 'k';
  text[2] = '\0';
  return by_index(text);
}

//@ requires text[0..n] |-> ?t, i < n; ensures text[0..n] |-> _, result <= i;
size_t truncates(char *text, size_t n, size_t i) {
  text[i] = '\0';
  return strlen(text);
}

//@ reads ?t :: String(s); ensures if (result != NULL) { freeable(result, len(t) + 1), t :: String(result) };
char *duplicate(const char *s) {
  char *copy = malloc(strlen(s) + 1);
  return copy ? strcpy(copy, s) : NULL;
}

//@ reads ?t :: String(s); ensures if (result != NULL) { freeable(result, len(t) + 1), t :: String(result) };
char *duplicate_bytes(const char *s) {
  size_t size = strlen(s) + 1;
  char *copy = malloc(size);
  if (copy) memcpy(copy, s, size);
  return copy;
}

//@ reads _ :: String(s); ensures result == 0;
int equals_its_copy(const char *s) {
  char *copy = strdup(s);
  if (!copy) abort();
  int order = strcmp(s, copy);
  free(copy);
  return order;
}

//@ ensures result == 0;
size_t from_calloc(void) {
  char *text = calloc(8, 1);
  if (!text) abort();
  size_t length = strlen(text);
  free(text);
  return length;
}

struct person { char name[8]; int age; };

//@ ensures result == 4;
size_t in_a_struct(void) {
  struct person p;
  strcpy(p.name, "Ad");
  strcat(p.name, "am");
  return strlen(p.name);
}

//@ ensures result < 0;
int orders(void) { return strcmp("ab", "b"); }

//@ ensures result < 0;
int bad_order(void) { return strcmp("b", "ab"); } //~ postcondition

size_t bad_unterminated(void) {
  char text[2] = {'o', 'k'};
  return strlen(text); //~ precondition
}

size_t bad_hole(void) {
  char text[4];
  text[0] = 'o';
  text[2] = '\0';
  return strlen(text); //~ precondition
}

size_t bad_past_the_end(void) { return strlen("ab" + 3); } //~ precondition

void bad_no_room_for_the_zero(void) {
  char text[5];
  strcpy(text, "hello"); //~ precondition
}

void bad_overlap(void) {
  char text[8] = "abc";
  strcpy(text + 1, text); //~ precondition
}

void bad_forgets_the_copy(void) {
  strdup("x");
} //~ leak

//@ reads ?t :: String(s);
char bad_reads_past_the_zero(const char *s) { return s[strlen(s) + 1]; } //~ ownership
