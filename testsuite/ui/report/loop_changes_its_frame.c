//@ requires *count |-> 0; ensures *count |-> _;
void bad_invariant_forgets_the_count(unsigned *count, unsigned n) {
  while (n--) { //~ invariant
    *count += 1;
  }
}
