// Forty branches in a row are joined as they go, or they would be 2^40 paths.
#define STEP(k) if (a[k] > 0) ++*p;
#define STEP2(k) STEP(k) STEP(k + 1)
#define STEP8(k) STEP2(k) STEP2(k + 2) STEP2(k + 4) STEP2(k + 6)

//@ reads a[0..40] |-> ?s; requires *p |-> ?x, 0 <= x <= 10; ensures *p |-> ?y, x <= y <= x + 40;
void counts(const int *a, int *p) {
  STEP8(0) STEP8(8) STEP8(16) STEP8(24) STEP8(32)
}

//@ reads a[0..40] |-> ?s; requires *p |-> ?x, 0 <= x <= 10; ensures *p |-> ?y, x <= y <= x + 39;
void bad_counts(const int *a, int *p) {
  STEP8(0) STEP8(8) STEP8(16) STEP8(24) STEP8(32)
}
