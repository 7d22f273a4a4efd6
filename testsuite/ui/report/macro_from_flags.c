//~ flags -DSTEP=1 -D LIMIT=2147483647

//@ requires n < LIMIT;
int next(int n) { return n + STEP; }

//@ requires n <= LIMIT;
int bad_next(int n) {
  return n + STEP; //~ overflow
}
