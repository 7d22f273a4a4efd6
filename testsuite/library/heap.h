// A priority queue, which gives the least value first.
#ifndef HEAP_H
#define HEAP_H

#include <stddef.h>

#include "callbacks.h"

typedef struct heap heap;

//@ type Heap<T>(heap *h, bool less(T, T)) : bag<T>;

/*@ requires _ :: compare_fn<?T>(compare, ?less), total_order(less);
    ensures if (result != NULL) { empty :: Heap<T>(result, less) }; @*/
heap *heap_new(compare_fn compare);

//@ requires _ :: Heap<?T>(h, _), _ :: destroy_fn<T>(destroy);
void heap_free(heap *h, destroy_fn destroy);

//@ reads ?b :: Heap<?T>(h, _); ensures result == size(b);
size_t heap_size(const heap *h);

// Returns `false` when out of memory.
/*@ requires ?b :: Heap<?T>(h, ?less), ?x :: T(value);
    ensures if (result) { add(b, x) :: Heap<T>(h, less) } else { b :: Heap<T>(h, less), x :: T(value) }; @*/
bool heap_insert(heap *h, void *value);

/*@ requires ?b :: Heap<?T>(h, ?less), size(b) > 0;
    ensures ?x :: T(result), x in b, remove(b, x) :: Heap<T>(h, less), forall (y in b) !less(y, x); @*/
void *heap_pop(heap *h);

#endif
