// Generic functions, and the types that their callers give them.
#include <stdlib.h>

struct list { void *data; struct list *next; };
struct pair { void *first, *second; };

/*@ type List<T>(struct list *p) : seq<T> {
      case p == NULL => [];
      case freeable(p), p->data |-> ?x :: T, p->next |-> ?n, ?xs :: List<T>(n) => [x] ++ xs;
    }
    type Pair<A, B>(struct pair *p) : (A, B) { case freeable(p), p->first |-> ?a :: A, p->second |-> ?b :: B => (a, b); } derives functor;
    type Box(int *p) : int { case freeable(p), *p |-> ?x => x; }
    type Buffer(char *p, int size) : int { case freeable(p, size), p[0..size] |-> _ => size; }
    type AnyBuffer(char *p) : int { case ?n :: Buffer(p, ?size) => n; } @*/

//@ requires ?l :: List<?T>(p), ?x :: T(v); ensures [x] ++ l :: List<T>(result);
struct list *push(struct list *p, void *v) {
  struct list *n = malloc(sizeof *n);
  if (!n) abort();
  *n = (struct list){ v, p };
  return n;
}

//@ ensures v :: Box(result);
int *box(int v) {
  int *p = malloc(sizeof *p);
  if (!p) abort();
  *p = v;
  return p;
}

//@ requires _ :: List<Nullable<Box>>(p);
void free_boxes(struct list *p) {
  //@ invariant _ :: List<Nullable<Box>>(p);
  while (p) {
    struct list *next = p->next;
    free(p->data);
    free(p);
    p = next;
  }
}

void boxes(void) { free_boxes(push(push(NULL, box(1)), box(2))); }

void nulls(void) { free_boxes(push(push(NULL, NULL), NULL)); }

void bad_pushes_a_local(void) { int x = 1; free_boxes(push(NULL, &x)); }

void bad_pushes_twice(void) { int *b = box(1); free_boxes(push(push(NULL, b), b)); }

//@ ensures [[1], []] :: List<List<Box>>(result);
struct list *lists_of_lists(void) { return push(push(NULL, NULL), push(NULL, box(1))); }

//@ requires ?l :: List<Nullable<Box>>(p); ensures [Some(1), None] ++ l :: List<Nullable<Box>>(result);
struct list *pushes_either(struct list *p) { return push(push(p, NULL), box(1)); }

//@ requires ?l :: List<Box>(p); ensures _ :: List<Box>(result);
struct list *bad_pushes_null(struct list *p) {
  return push(p, NULL); //~ precondition
}

//@ requires ?x :: Pair<?A, ?B>(p); ensures (x.1, x.0) :: Pair<B, A>(p);
void flip(struct pair *p) { void *first = p->first; p->first = p->second; p->second = first; }

//@ requires ?x :: Pair<Box, List<Box>>(p); ensures (map(Some, x.1), Some(x.0)) :: Pair<List<Nullable<Box>>, Nullable<Box>>(p);
void flips_and_widens(struct pair *p) { flip(p); }

//@ requires ?x :: Pair<?A, ?B>(p); ensures _ :: Pair<A, A>(p);
void bad_duplicates(struct pair *p) { p->second = p->first; }

//@ requires ?l :: List<Buffer(_, n)>(p); ensures l :: List<AnyBuffer>(p);
void forgets_the_size(struct list *p, size_t n) {}

//@ requires ?l :: List<Buffer(_, n)>(p), n == m; ensures l :: List<Buffer(_, m)>(p);
void equal_arguments(struct list *p, size_t n, size_t m) {}

//@ requires _ :: List<Buffer(_, n)>(p), n <= m; ensures _ :: List<Buffer(_, m)>(p);
void bad_larger_arguments(struct list *p, size_t n, size_t m) {}

//@ requires ?l :: List<AnyBuffer>(p), forall (k in 0..len(l)) l[k] == 8; ensures l :: List<Buffer(_, 8)>(p);
void learns_the_size(struct list *p) {}

//@ reads ?l :: List<Buffer(_, 4)>(p); ensures forall (k in 0..len(l)) l[k] == 4;
void element_facts(struct list *p) {}

//@ requires ?l :: List<Box>(p); ensures ?m :: List<Box>(p), len(m) == len(l), forall (k in 0..len(m)) m[k] == 0;
void clears(struct list *p) {
  if (!p) return;
  *(int *)p->data = 0;
  clears(p->next);
}

//@ reads ?l :: List<Box>(p); ensures result <==> x in l;
_Bool has(struct list *p, int x) {
  //@ reads ?rest :: List<Box>(p); invariant x in l <==> x in rest;
  for (; p; p = p->next) {
    if (*(int *)p->data == x) return 1;
  }
  return 0;
}

//@ requires _ :: List<?T>(p);
void bad_drops_any_elements(struct list *p) {
  if (!p) return;
  bad_drops_any_elements(p->next);
  free(p);
}
