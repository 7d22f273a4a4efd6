#include "heap.h"

#include <stdint.h>
#include <stdlib.h>

struct heap {
  void **values;
  size_t size;
  size_t capacity;
  compare_fn compare;
};

heap *heap_new(compare_fn compare) {
  enum { FIRST_CAPACITY = 8 };
  heap *h = malloc(sizeof *h);
  if (h == NULL) {
    goto fail;
  }
  h->values = malloc(FIRST_CAPACITY * sizeof(void *));
  if (h->values == NULL) {
    goto free_heap;
  }
  h->size = 0;
  h->capacity = FIRST_CAPACITY;
  h->compare = compare;
  return h;

free_heap:
  free(h);
fail:
  return NULL;
}

void heap_free(heap *h, destroy_fn destroy) {
  void **values = h->values;
  size_t size = h->size;
  for (size_t i = 0; i < size; i++) {
    destroy(values[i]);
  }
  free(values);
  free(h);
}

size_t heap_size(const heap *h) {
  return h->size;
}

static void exchange(void **values, size_t parent, size_t child) {
  void *kept = values[parent];
  values[parent] = values[child];
  values[child] = kept;
}

// Mends the order after the last value was added.
static void sift_up(void **values, size_t size, compare_fn compare) {
  size_t i = size - 1;
  while (i > 0 && compare(values[i], values[(i - 1) / 2]) < 0) {
    exchange(values, (i - 1) / 2, i);
    i = (i - 1) / 2;
  }
}

// Mends the order after the first value was replaced.
static void sift_down(void **values, size_t size, compare_fn compare) {
  size_t i = 0;
  while (2 * i + 1 < size) {
    size_t child = 2 * i + 1;
    if (child + 1 < size && compare(values[child + 1], values[child]) < 0) {
      child++;
    }
    if (compare(values[child], values[i]) >= 0) {
      break;
    }
    exchange(values, i, child);
    i = child;
  }
}

bool heap_insert(heap *h, void *value) {
  if (h->size == h->capacity) {
    if (h->capacity > SIZE_MAX / 2 / sizeof(void *)) {
      return false;
    }
    void **values = realloc(h->values, 2 * h->capacity * sizeof(void *));
    if (values == NULL) {
      return false;
    }
    h->values = values;
    h->capacity *= 2;
  }
  h->values[h->size++] = value;
  sift_up(h->values, h->size, h->compare);
  return true;
}

void *heap_pop(heap *h) {
  h->size--;
  if (h->size > 0) {
    exchange(h->values, 0, h->size);
    sift_down(h->values, h->size, h->compare);
  }
  return h->values[h->size];
}
