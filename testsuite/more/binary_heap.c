// A priority queue: a binary min-heap in an array.
#include <stddef.h>

struct heap {
  int *keys;
  size_t length;
  size_t capacity;
};

/*@ type Heap(struct heap *h, int capacity) : bag<int> {
      case h->keys |-> ?keys, h->length |-> ?n, h->capacity |-> capacity,
           keys[0..n] |-> ?s, keys[n..capacity] |-> _,
           forall (k in 1..n) s[(k - 1) / 2] <= s[k] => bag_of(s);
    } @*/

static void swap(int *x, int *y) {
  int saved = *x;
  *x = *y;
  *y = saved;
}

//@ requires *h |-> _, storage[0..capacity] |-> _; ensures empty :: Heap(h, capacity);
void heap_init(struct heap *h, int *storage, size_t capacity) {
  h->keys = storage;
  h->length = 0;
  h->capacity = capacity;
}

/*@ requires ?b :: Heap(h, ?capacity), size(b) < capacity;
    ensures  add(b, key) :: Heap(h, capacity); @*/
void heap_push(struct heap *h, int key) {
  int *keys = h->keys;
  size_t i = h->length++;
  size_t n = h->length;
  keys[i] = key;
  /*@ invariant keys[0..n] |-> ?s, i < n, bag_of(s) == add(b, key),
                forall (k in 1..n) k != i ==> s[(k - 1) / 2] <= s[k],
                forall (k in 1..n) (k - 1) / 2 == i && i > 0 ==> s[(i - 1) / 2] <= s[k]; @*/
  while (i > 0 && keys[i] < keys[(i - 1) / 2]) {
    swap(&keys[i], &keys[(i - 1) / 2]);
    i = (i - 1) / 2;
  }
}

/*@ requires ?b :: Heap(h, ?capacity), size(b) > 0;
    ensures  remove(b, result) :: Heap(h, capacity), result in b,
             forall (int x) x in b ==> result <= x; @*/
int heap_pop(struct heap *h) {
  int *keys = h->keys;
  int least = keys[0];
  size_t n = --h->length;
  keys[0] = keys[n];
  size_t i = 0;
  /*@ invariant keys[0..n] |-> ?s, i <= n, bag_of(s) == remove(b, least),
                forall (k in 1..n) (k - 1) / 2 != i ==> s[(k - 1) / 2] <= s[k],
                forall (k in 1..n) (k - 1) / 2 == i && i > 0 ==> s[(i - 1) / 2] <= s[k]; @*/
  while (2 * i + 1 < n) {
    size_t child = 2 * i + 1;
    if (child + 1 < n && keys[child + 1] < keys[child]) child++;
    if (keys[i] <= keys[child]) break;
    swap(&keys[i], &keys[child]);
    i = child;
  }
  return least;
}
