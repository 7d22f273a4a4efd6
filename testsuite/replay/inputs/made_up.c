// Callbacks, types and functions with no body, for which the search has to make something up.
#include <stdlib.h>

//@ generic<T>; requires _ :: T(value);
typedef void (*destroy_fn)(void *value);

//@ requires _ :: ?T(value), _ :: destroy_fn<T>(destroy);
void drops(void *value, destroy_fn destroy) { destroy(value); }

//@ requires _ :: ?T(value), _ :: destroy_fn<T>(destroy);
void drops_through_a_callee(void *value, destroy_fn destroy) { drops(value, destroy); }

//@ requires ?x :: ?T(value), _ :: destroy_fn<T>(destroy);
void leaks(void *value, destroy_fn destroy) {} //~ leak: T = an owned box, x = 0, destroy = &made_up_destroy_fn

//@ ensures 0 <= result < 10;
int sensor(void);
int trusts_the_range(void) { return 1 / (10 - sensor()); }
int trusts_too_much(void) { return 1 / (9 - sensor()); } //~ division:

//@ ensures if (result != NULL) { freeable(result), *result |-> 5 };
int *make(void);
//@ requires freeable(p), *p |-> _;
void release(int *p);

void makes_and_releases(void) {
  int *p = make();
  if (p && 1 / *p == 0) release(p);
}

int reads_what_is_released(void) {
  int *p = make();
  if (!p) return 0;
  release(p);
  return *p; //~ ownership:
}

// The struct is one value, and its pointer is chosen by the type that follows.
struct node { struct node *next; int data; };
/*@ type Chain(struct node *p) : seq<int> {
      case p == NULL => [];
      case *p |-> ?n, ?rest :: Chain(n.next) => [n.data] ++ rest;
    } @*/

//@ reads ?s :: Chain(p); requires len(s) == 2;
int second(struct node *p) { return 1 / p->next->data; } //~ division: s = [0, 0]

//@ reads ?s :: Chain(p), ?t :: Chain(q); requires p != NULL;
int loans_may_alias(struct node *p, struct node *q) { return 1 / (p != q); } //~ division: s = [0], t = [0], q = p

// The padding at the end is not the flexible member's to claim.
struct padded { void *wide; int a; int rest[]; };
//@ requires r->a |-> 1; ensures r->a |-> 1;
void names_the_flexible_member(struct padded *r) { /*@ assert *r |-> _ :: {a: Val, rest: Val}; @*/ }
