// A contradictory precondition or invariant gets a warning; one that is merely strong doesn't.

/*@ requires x < 0, x > 0; @*/ //~ warning vacuous
int contradicts_itself(int x) { return 1 / x; }

/*@ requires *p |-> _, *p |-> _; @*/ //~ warning vacuous
void owns_a_place_twice(int *p) {}

//@ requires share(1/2) *p |-> _, share(1/2) *p |-> _; ensures *p |-> _;
void owns_two_halves(int *p) {}

void bad_invariant(int n) {
  /*@ invariant i < n, n < i; @*/ //~ warning vacuous
  for (int i = 0; i < n; i++) {}
}

void bad_invariant_is_only_false_at_first(int n) {
  //@ invariant i < n;
  for (int i = 0; i < n; i++) {}
}
