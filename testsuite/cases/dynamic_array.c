#include "dynamic_array.h"

#include <stdlib.h>
#include <string.h>

enum { SMALLEST_CAPACITY = 4 };

// The size in bytes can't wrap: it is at most twice that of a block that exists.
static void resize(struct array *a, size_t capacity) {
  void **items = realloc(a->items, capacity * sizeof *items);
  if (!items) abort();
  a->items = items;
  a->capacity = capacity;
}

struct array *array_new(void) {
  struct array *a = malloc(sizeof *a);
  if (!a) abort();
  a->items = NULL;
  a->length = 0;
  resize(a, SMALLEST_CAPACITY);
  return a;
}

void array_free(struct array *a) {
  free(a->items);
  free(a);
}

size_t array_length(const struct array *a) {
  return a->length;
}

void *array_get(const struct array *a, size_t index) {
  return a->items[index];
}

void *array_set(struct array *a, size_t index, void *value) {
  void *previous = a->items[index];
  a->items[index] = value;
  return previous;
}

void array_push(struct array *a, void *value) {
  if (a->length == a->capacity) resize(a, 2 * a->capacity);
  a->items[a->length++] = value;
}

void *array_pop(struct array *a) {
  void *value = a->items[--a->length];
  if (a->capacity > SMALLEST_CAPACITY && a->length <= a->capacity / 4) {
    resize(a, a->capacity / 2);
  }
  return value;
}

void array_concat(struct array *a, struct array *other) {
  size_t length = a->length + other->length;
  if (length > a->capacity) resize(a, length);
  memcpy(a->items + a->length, other->items, other->length * sizeof *a->items);
  a->length = length;
  free(other->items);
  free(other);
}

void array_map(struct array *a, array_mapper mapper) {
  void **items = a->items;
  size_t n = a->length;
  //@ invariant i <= n, items[0..i] |-> map(image, s[0..i]) :: U, items[i..n] |-> s[i..n] :: T;
  for (size_t i = 0; i < n; i++) {
    items[i] = mapper(items[i]);
  }
}

long array_fold(const struct array *a, array_folder folder, long first) {
  long so_far = first;
  //@ invariant i <= len(s), so_far == fold_left(step, first, s[0..i]);
  for (size_t i = 0; i < a->length; i++) {
    so_far = folder(so_far, a->items[i]);
  }
  return so_far;
}

// A client whose values are heap objects.

//@ type Counter(int *p) : int { case freeable(p), *p |-> ?x => x; }

//@ ensures value :: Counter(result);
static int *counter_new(int value) {
  int *p = malloc(sizeof *p);
  if (!p) abort();
  *p = value;
  return p;
}

//@ ensures result == 42;
int array_client(void) {
  struct array *first = array_new();
  struct array *second = array_new();
  array_push(first, counter_new(1));
  array_push(second, counter_new(2));
  array_concat(first, second);
  free(array_set(first, 0, counter_new(4)));
  int *ones = array_pop(first);
  int *tens = array_pop(first);
  int digits = 10 * *tens + *ones;
  free(ones);
  free(tens);
  array_free(first);
  return digits;
}
