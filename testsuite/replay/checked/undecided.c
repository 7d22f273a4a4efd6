// What can't be evaluated is no violation; what can be bounded is checked.
#include <stdlib.h>
#include "../../run/twin.h"

/*@ function int mystery(int n);
    function int forever(int n) decreases n = n <= 0 ? 0 : forever(n - 1);
    type Box(int *p) : int { case freeable(p), *p |-> ?x => x; } @*/

/*@ ensures result == mystery(n), result > 0; @*/ //~ undecided
int uninterpreted(int n) { return n; }

/*@ reads a[0..1] |-> ?s; ensures result == s[5]; @*/ //~ undecided
int out_of_range(const int *a) { return 0; }

/*@ ensures result == 1 / n; @*/ //~ undecided
int by_zero(int n) { return 7; }

/*@ ensures forall (int k) k * k != result; @*/ //~ undecided
int unbounded(int n) { return n; }

/*@ ensures result == forever(1000000) + 1; @*/ //~ undecided
int too_long(void) { return 0; }

/*@ requires a[0..mystery(0)] |-> _; ensures a[0..mystery(0)] |-> _; @*/ //~ undecided
void unknown_footprint(int *a) { a[1] = 2; }

//@ reads a[0..n] |-> ?s; ensures forall (int k) 0 <= k < n ==> s[k] <= result;
int by_range(const int *a, int n, int bad) { return 3 - bad; }

//@ reads a[0..n] |-> ?s; ensures forall (int x, int y) x in s && y in s ==> x - y <= result;
int by_membership(const int *a, int n, int bad) { return 2 - bad; }

//@ reads a[0..n] |-> ?s; ensures forall (int x) x in set_of(s) <==> 0 < x && x <= result;
int by_landmarks(const int *a, int n, int bad) { return 3 + bad; }

// Two boxes with equal contents are equal as `Box`es, though not as `Val`s.
/*@ reads ?x :: ?T(a), ?y :: T(b); requires x == y; @*/ //~ undecided
void generic_equality(void *a, void *b) {}

//@ requires _ :: Box(p);
void free_box(void *p) { free(p); }

// The callback frees memory that `?T`, read as `Val`, doesn't show.
//@ requires _ :: ?T(p);
void apply(void (*dispose)(void *), void *p) { dispose(p); }

// Lent memory may be used twice, so a segment can go round a cycle any number of times.
struct ring { struct ring *next; };
/*@ type Steps(struct ring *p, struct ring *q) : int {
      case p == q => 0;
      case p->next |-> ?n, ?k :: Steps(n, q) => k + 1;
    } @*/

//@ reads p->next |-> p;
void many_rounds(struct ring *p) {
  /*@ assert 40 :: Steps(p, p); @*/ //~ undecided
}

int main(int argc, char **argv) {
  select_fault(argc, argv);
  int a[3] = {1, 2, 3};
  uninterpreted(1 - BAD); //~ postcondition: result > 0
  out_of_range(a), by_zero(0), too_long(), unknown_footprint(a);
  unbounded(2 - BAD); //~ postcondition: forall (int k) k * k != result
  by_range(a, 3, BAD); //~ postcondition: forall (int k) 0 <= k < n ==> s[k] <= result
  by_membership(a, 3, BAD); //~ postcondition: forall (int x, int y) x in s && y in s ==> x - y <= result
  by_landmarks(a, 3, BAD); //~ postcondition: forall (int x) x in set_of(s) <==> 0 < x && x <= result
  int *p = calloc(1, sizeof *p), *q = calloc(1, sizeof *q);
  if (!p || !q) abort();
  generic_equality(p, q);
  apply(free_box, p), apply(free_box, q);
  struct ring ring = {&ring};
  many_rounds(&ring);
}
