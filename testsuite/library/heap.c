#include "heap.h"

#include <stdint.h>
#include <stdlib.h>

struct heap {
  void **values;
  size_t size;
  size_t capacity;
  compare_fn compare;
};

/*@ function bool heap_order<A>(bool less(A, A), seq<A> s) =
      forall (k in 1..len(s)) !less(s[k], s[(k - 1) / 2]);

    lemma first_is_least<A>(bool less(A, A), seq<A> s, int k)
      requires total_order(less), heap_order(less, s), 0 <= k < len(s); ensures !less(s[k], s[0]);
      decreases k; { if (k > 0) { use first_is_least(less, s, (k - 1) / 2); } }

    lemma first_is_below_all<A>(bool less(A, A), seq<A> s, int n)
      requires total_order(less), heap_order(less, s), 0 <= n <= len(s);
      ensures forall (k in 0..n) !less(s[k], s[0]);
      decreases n; { if (n > 0) { use first_is_least(less, s, n - 1); use first_is_below_all(less, s, n - 1); } }

    type Heap<T>(heap *h, bool less(T, T)) : bag<T> {
      case freeable(h), h->compare |-> _ :: compare_fn<T>(_, less), total_order(less),
           h->values |-> ?values, h->size |-> ?n, h->capacity |-> ?c, 0 < c, freeable(values, c),
           values[0..n] |-> ?s :: T, values[n..c] |-> _, heap_order(less, s) => bag_of(s);
    } @*/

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
  //@ invariant i <= size, values[0..i] |-> _, values[i..size] |-> _ :: T;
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
/*@ requires values[0..size] |-> ?s :: ?T, _ :: compare_fn<T>(compare, ?less), total_order(less),
             size > 0, heap_order(less, s[0..size - 1]);
    ensures values[0..size] |-> ?t :: T, heap_order(less, t), bag_of(t) == bag_of(s); @*/
static void sift_up(void **values, size_t size, compare_fn compare) {
  size_t i = size - 1;
  /*@ invariant i < size, values[0..size] |-> ?t :: T, bag_of(t) == bag_of(s),
                forall (k in 1..size) k != i ==> !less(t[k], t[(k - 1) / 2]),
                forall (k in 1..size) i > 0 && (k - 1) / 2 == i ==> !less(t[k], t[(i - 1) / 2]); @*/
  while (i > 0 && compare(values[i], values[(i - 1) / 2]) < 0) {
    exchange(values, (i - 1) / 2, i);
    i = (i - 1) / 2;
  }
}

// Mends the order after the first value was replaced.
/*@ requires values[0..size] |-> ?s :: ?T, _ :: compare_fn<T>(compare, ?less), total_order(less),
             forall (k in 3..size) !less(s[k], s[(k - 1) / 2]);
    ensures values[0..size] |-> ?t :: T, heap_order(less, t), bag_of(t) == bag_of(s); @*/
static void sift_down(void **values, size_t size, compare_fn compare) {
  size_t i = 0;
  /*@ invariant i <= size, values[0..size] |-> ?t :: T, bag_of(t) == bag_of(s),
                forall (k in 1..size) (k - 1) / 2 != i ==> !less(t[k], t[(k - 1) / 2]),
                forall (k in 1..size) i > 0 && (k - 1) / 2 == i ==> !less(t[k], t[(i - 1) / 2]); @*/
  while (2 * i + 1 < size) {
    size_t child = 2 * i + 1;
    if (child + 1 < size && compare(values[child + 1], values[child]) < 0) {
      child++;
    }
    if (compare(values[child], values[i]) >= 0) {
      //@ assert values[0..size] |-> t :: T;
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
  /*@ assert h->values |-> ?values, h->size |-> ?n, values[0..n] |-> ?s :: T;
      use first_is_below_all(less, s, n); @*/
  h->size--;
  if (h->size > 0) {
    exchange(h->values, 0, h->size);
    sift_down(h->values, h->size, h->compare);
  }
  return h->values[h->size];
}
