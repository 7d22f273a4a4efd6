// A bounded queue in a circular array.
#include <stdbool.h>
#include <stdlib.h>

struct ring {
  int *slots;
  size_t capacity;
  size_t start;
  size_t length;
};

/*@ type Ring(struct ring *r, int capacity) : seq<int> {
      case freeable(r), r->slots |-> ?slots, r->capacity |-> capacity, r->start |-> ?start,
           r->length |-> ?n, start < capacity, n <= capacity,
           freeable(slots, capacity), slots[0..capacity] |-> ?s
        => seq (k in 0..n) s[(start + k) % capacity];
    } @*/

//@ requires capacity > 0; ensures if (result != NULL) { [] :: Ring(result, capacity) };
struct ring *ring_new(size_t capacity) {
  struct ring *r = malloc(sizeof *r);
  if (!r) return NULL;
  r->slots = calloc(capacity, sizeof *r->slots);
  if (!r->slots) {
    free(r);
    return NULL;
  }
  r->capacity = capacity;
  r->start = 0;
  r->length = 0;
  return r;
}

//@ requires _ :: Ring(r, ?capacity);
void ring_free(struct ring *r) {
  free(r->slots);
  free(r);
}

/*@ requires ?s :: Ring(r, ?capacity);
    ensures  result <==> len(s) < capacity, (result ? s ++ [value] : s) :: Ring(r, capacity); @*/
bool ring_push(struct ring *r, int value) {
  if (r->length == r->capacity) return false;
  r->slots[(r->start + r->length) % r->capacity] = value;
  r->length++;
  return true;
}

/*@ requires ?s :: Ring(r, ?capacity), s != [];
    ensures  s[1..len(s)] :: Ring(r, capacity), result == s[0]; @*/
int ring_pop(struct ring *r) {
  int value = r->slots[r->start];
  r->start = (r->start + 1) % r->capacity;
  r->length--;
  return value;
}

//@ reads ?s :: Ring(r, ?capacity); requires index < len(s); ensures result == s[index];
int ring_get(const struct ring *r, size_t index) {
  return r->slots[(r->start + index) % r->capacity];
}

//@ ensures result == -1 || result == 23;
int ring_client(void) {
  struct ring *r = ring_new(2);
  if (!r) return -1;
  ring_push(r, 1);
  ring_push(r, 2);
  ring_pop(r);
  ring_push(r, 3);
  ring_push(r, 4);
  int digits = 10 * ring_get(r, 0) + ring_get(r, 1);
  ring_free(r);
  return digits;
}
