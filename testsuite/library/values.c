#include "values.h"

#include <stdlib.h>
#include <string.h>

int *int_new(int value) {
  int *box = malloc(sizeof *box);
  if (box != NULL) {
    *box = value;
  }
  return box;
}

char *text_new(const char *text) {
  char *copy = malloc(strlen(text) + 1);
  if (copy == NULL) {
    return NULL;
  }
  return strcpy(copy, text);
}

int int_compare(const void *a, const void *b) {
  const int *left = a;
  const int *right = b;
  return (*left > *right) - (*left < *right);
}

bool int_equal(const void *a, const void *b) {
  return *(const int *)a == *(const int *)b;
}

unsigned int_hash(const void *key) {
  unsigned bits = (unsigned)*(const int *)key;
  return bits ^ (bits >> 16);
}

bool text_equal(const void *a, const void *b) {
  return strcmp(a, b) == 0;
}

unsigned text_hash(const void *key) {
  const char *text = key;
  unsigned hash = 5381;
  //@ invariant i <= len(t), hash == text_code(t[0..i]);
  for (size_t i = 0; text[i] != '\0'; i++) {
    hash = hash * 33 + (unsigned char)text[i];
  }
  return hash;
}
