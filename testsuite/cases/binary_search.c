// Binary search for the first index at which something becomes true.
#include <stdbool.h>
#include <stddef.h>

// The first index whose element is at least `key`, or `n` if there is none.
/*@ reads a[0..n] |-> ?s; requires sorted(s);
    ensures result <= n, forall (k in 0..result) s[k] < key, forall (k in result..n) s[k] >= key;
    decreases 0; @*/
size_t lower_bound(const int *a, size_t n, int key) {
  size_t low = 0;
  size_t high = n;
  /*@ invariant low <= high <= n, forall (k in 0..low) s[k] < key, high == n || s[high] >= key;
      decreases high - low; @*/
  while (low < high) {
    size_t middle = low + (high - low) / 2;
    if (a[middle] < key) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

// The first index that holds `key`, or `n` if none does.
/*@ reads a[0..n] |-> ?s; requires sorted(s);
    ensures result <= n, result < n ==> s[result] == key, forall (k in 0..result) s[k] != key;
    decreases 1; @*/
size_t find_first(const int *a, size_t n, int key) {
  size_t index = lower_bound(a, n, key);
  if (index < n && a[index] == key) return index;
  return n;
}
