// Contracts on typedefs that take types and logical functions.
#include <stdbool.h>
#include <stdlib.h>

/*@ generic<T>(bool less(T, T));
    reads ?x :: T(a), ?y :: T(b); ensures result < 0 <==> less(x, y), result > 0 <==> less(y, x); @*/
typedef int (*compare_fn)(const void *a, const void *b);

//@ generic<T>; requires _ :: T(value);
typedef void (*destroy_fn)(void *value);

//@ generic<T>(int hash(T)); reads ?x :: T(key); ensures result == hash(x);
typedef unsigned hash_fn(const void *key);

/*@ reads ?x :: ?T(a), ?y :: T(b); requires _ :: compare_fn<T>(compare, ?less);
    ensures result == (less(y, x) ? b : a); @*/
void *least(void *a, void *b, compare_fn compare) { return compare(a, b) > 0 ? b : a; }

//@ reads ?x :: ?T(a), ?y :: T(b); requires x == y, _ :: hash_fn<T>(hash, _); ensures result;
bool hashes_agree(void *a, void *b, hash_fn *hash) { return hash(a) == hash(b); }

struct cell { void *value; destroy_fn destroy; };

/*@ type Cell<T>(struct cell *c) : T {
      case freeable(c), c->value |-> ?x :: T, c->destroy |-> _ :: destroy_fn<T> => x;
    } @*/

//@ requires ?x :: ?T(value), _ :: destroy_fn<T>(destroy); ensures x :: Cell<T>(result);
struct cell *cell_new(void *value, destroy_fn destroy) {
  struct cell *c = malloc(sizeof *c);
  if (!c) abort();
  *c = (struct cell){value, destroy};
  return c;
}

//@ requires _ :: Cell<?T>(c);
void cell_free(struct cell *c) {
  c->destroy(c->value);
  free(c);
}

//@ requires _ :: Cell<?T>(c);
void bad_destroys_twice(struct cell *c) {
  c->destroy(c->value);
  c->destroy(c->value); //~ precondition
  free(c);
}

//@ requires _ :: ?T(value), destroy != NULL;
void bad_calls_without_an_instance(void *value, destroy_fn destroy) {
  destroy(value); //~ precondition
}

//@ requires _ :: ?T(value), _ :: destroy_fn<?U>(destroy);
void bad_calls_at_another_type(void *value, destroy_fn destroy) {
  destroy(value); //~ leak|precondition
}

//@ requires _ :: ?T(value), _ :: destroy_fn<T>(destroy), other != NULL;
void bad_calls_another_pointer(void *value, destroy_fn destroy, destroy_fn other) {
  other(value); //~ precondition
}

/*@ type Box(int *p) : int { case freeable(p), *p |-> ?v => v; }
    type Even(int *p) : int { case freeable(p), *p |-> ?v, v % 2 == 0 => v; }
    function bool ascending(int x, int y) = x < y;
    function bool descending(int x, int y) = x > y; @*/

//@ reads ?x :: Box(a), ?y :: Box(b); ensures result == (x > y ? 1 : x < y ? -1 : 0);
static int compare_boxes(const void *a, const void *b) {
  int x = *(const int *)a, y = *(const int *)b;
  return (x > y) - (x < y);
}

//@ reads ?x :: Box(a), ?y :: Box(b); ensures result < 0 <==> descending(x, y), result > 0 <==> x < y;
static int compare_backwards(const void *a, const void *b) { return compare_boxes(b, a); }

//@ reads _ :: Box(a), _ :: Box(b);
static int compare_anyhow(const void *a, const void *b) { return a == b; }

//@ reads 1 :: Box(a), 2 :: Box(b); ensures result == a;
void *infers_the_order(int *a, int *b) { return least(a, b, compare_boxes); }

//@ reads 1 :: Box(a), 2 :: Box(b); ensures result == b;
void *infers_the_other_order(int *a, int *b) { return least(a, b, compare_backwards); }

//@ reads 1 :: Box(a), 2 :: Box(b); ensures result == b;
void *bad_takes_the_wrong_order(int *a, int *b) {
  return least(a, b, compare_boxes); //~ postcondition
}

//@ reads _ :: Box(a), _ :: Box(b);
void *bad_passes_no_order(int *a, int *b) {
  return least(a, b, compare_anyhow); //~ precondition
}

//@ reads _ :: Box(a), _ :: Box(b);
void *bad_passes_null(int *a, int *b) {
  return least(a, b, NULL); //~ precondition
}

void bad_asserts_the_wrong_order(void) {
  /*@ assert _ :: compare_fn<Box>(compare_boxes, ascending); @*/
  /*@ assert _ :: compare_fn<Box>(compare_boxes, descending); @*/ //~ assertion
}

//@ reads 1 :: Box(a), 2 :: Box(b); ensures result < 0;
int calls_a_known_function(int *a, int *b) {
  compare_fn compare = compare_boxes;
  return compare(a, b);
}

//@ requires _ :: Box(p);
void passes_free(int *p) { cell_free(cell_new(p, free)); }

static void ignore(void *value) { (void)value; }

//@ requires _ :: Box(p);
void bad_passes_a_leaking_destructor(int *p) {
  cell_free(cell_new(p, ignore));
} //~ leak

//@ requires _ :: Even(value);
static void free_even(void *value) { free(value); }

// A callback type is no functor: what destroys only even numbers can't be given any box.
//@ requires _ :: destroy_fn<Even>(f); ensures _ :: destroy_fn<Box>(f);
void bad_widens_an_instance(destroy_fn f) {
  (void)free_even;
} //~ postcondition

//@ requires ?x :: Cell<Even>(c); ensures x :: Cell<Box>(c);
void bad_widens_a_holder(struct cell *c) {
} //~ postcondition

//@ generic; decreases 0;
typedef void (*total_fn)(void);

//@ requires _ :: total_fn(f); decreases 1;
void runs(total_fn f) { f(); }

static void spin(void) { for (;;) {} }

//@ decreases 2;
void bad_passes_an_endless_function(void) {
  runs(spin); //~ precondition
}

//@ decreases 2;
void bad_loops_through_a_callback(void) {
  runs(bad_loops_through_a_callback); //~ precondition
}
