// A priority queue, which gives the least value first.
#ifndef HEAP_H
#define HEAP_H

#include <stddef.h>

#include "callbacks.h"

typedef struct heap heap;

heap *heap_new(compare_fn compare);

void heap_free(heap *h, destroy_fn destroy);

size_t heap_size(const heap *h);

// Returns `false` when out of memory.
bool heap_insert(heap *h, void *value);

void *heap_pop(heap *h);

#endif
