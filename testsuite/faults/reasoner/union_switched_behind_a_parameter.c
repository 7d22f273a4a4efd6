// A callee may switch a union that it gets inside a type parameter or an opaque type.
#include <stdlib.h>

union word { int all[4]; int low; };

/*@ type Low(union word *w) : int { case w->low |-> _ => 0; } @*/

//@ generic<T>; requires _ :: T(w), first == w; ensures *first |-> 0, result == first + 1, result[0..3] |-> [5, 5, 5];
typedef int *(*carver)(void *w, int *first);

//@ requires _ :: Low(w), first == w; ensures *first |-> 0, result == first + 1, result[0..3] |-> [5, 5, 5];
int *carve(void *w, int *first) {
  union word *u = w;
  u->all[0] = 0;
  u->all[1] = 5;
  u->all[2] = 5;
  u->all[3] = 5;
  return &u->all[1];
}

/*@ requires _ :: ?T(w), _ :: carver<T>(f), first == w;
    ensures *first |-> 0, result == first + 1, result[0..3] |-> [5, 5, 5]; @*/
int *apply(carver f, void *w, int *first) { return f(w, first); }

// Wrong: `rest[0]` is `w.all[1]`, which is 7.
void bad_owns_the_union_twice(void) {
  union word w = {.low = 1};
  //@ fold 0 :: Low(&w);
  int *rest = apply(carve, &w, &w.low);
  w.all[1] = 7;
  exit(10 / (rest[0] - 7));
}
