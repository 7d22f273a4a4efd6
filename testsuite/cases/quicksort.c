// Quicksort in place, recursing on sub-slices.
#include <stddef.h>

static void swap(int *x, int *y) {
  int saved = *x;
  *x = *y;
  *y = saved;
}

// Moves the last element to its sorted position, which it returns.
/*@ requires a[0..n] |-> ?s, n > 0;
    ensures  a[0..n] |-> ?t, perm(t, s), result < n,
             forall (k in 0..result) t[k] <= t[result], forall (k in result..n) t[result] <= t[k];
    decreases 0; @*/
static size_t partition(int *a, size_t n) {
  int pivot = a[n - 1];
  size_t smaller = 0;
  /*@ invariant a[0..n] |-> ?u, perm(u, s), smaller <= i < n, u[n - 1] == pivot,
                forall (k in 0..smaller) u[k] < pivot, forall (k in smaller..i) pivot <= u[k];
      decreases n - i; @*/
  for (size_t i = 0; i < n - 1; i++) {
    if (a[i] < pivot) {
      swap(&a[i], &a[smaller]);
      smaller++;
    }
  }
  swap(&a[smaller], &a[n - 1]);
  return smaller;
}

/*@ requires a[0..n] |-> ?s;
    ensures  a[0..n] |-> ?t, sorted(t), perm(t, s);
    decreases n; @*/
void quicksort(int *a, size_t n) {
  if (n < 2) return;
  size_t middle = partition(a, n);
  quicksort(a, middle);
  quicksort(a + middle + 1, n - middle - 1);
}
