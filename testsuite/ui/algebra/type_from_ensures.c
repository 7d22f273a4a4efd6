// A `?T` that only `ensures` binds is in scope in the body.
#include <stddef.h>
//@ type Maybe<T>(void *p) : option<T> { case p == NULL => None; case ?x :: T(p) => Some(x); }
//@ requires a[0..n] |-> _; ensures a[0..n] |-> repeat(None, n) :: Maybe<?T>;
void clear(void **a, size_t n) {
  //@ invariant i <= n, a[0..i] |-> repeat(None, i) :: Maybe<T>, a[i..n] |-> _;
  for (size_t i = 0; i < n; i++) a[i] = NULL;
}

//@ requires *a |-> _; ensures *a |-> _ :: ?T;
void bad_chooses_the_type(void **a) {
  *a = NULL;
} //~ postcondition
