// A loop's view ends if its lender is put together again from other memory, and the viewed part goes to the invariant.

/*@ type Either(int *a, int *b, int *d) : int {
      case *b |-> 0, *d |-> 0 => 0;
      case *a |-> 0, *d |-> 0 => 0;
    } @*/

//@ requires 0 :: Either(a, b, d), *b |-> 0; ensures 0 :: Either(a, b, d), *result |-> 0;
int *keeps(int *a, int *b, int *d) {
  int *c = b;
  //@ invariant 0 <= i <= 3, c == b, *c |-> 0;
  for (int i = 0; i < 3; i++) *c = 0;
  return c;
}

// Wrong: the third round divides by zero. It owns `*a` and also has a view of it, so it seems unreachable.
//@ requires 0 :: Either(a, b, d), *b |-> 0; ensures 0 :: Either(a, b, d), *result |-> 0;
int *bad_swaps(int *a, int *b, int *d) {
  int *c = b;
  //@ invariant 0 <= i <= 3, c == (i < 2 ? b : a), *c |-> 0;
  //@ reads if (i > 0) { *a |-> 0 };
  for (int i = 0; i < 3; i++) {
    //@ assert c != d;
    if (i == 1 && *d == 0) c = a;
    if (i == 2) *c = 1 / *c;
  }
  return c;
}
