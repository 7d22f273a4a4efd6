// Binary search for the first index at which something becomes true.
#include <stdbool.h>
#include <stddef.h>

// Tests an index. `C` describes what the context points to, and `holds` says what the test computes.
/*@ generic<C>(bool holds(C, int));
    reads ?c :: C(context); ensures result == holds(c, index); decreases 0; @*/
typedef bool (*predicate)(const void *context, size_t index);

// The first index below `n` that passes a test which stays true once it is true, or `n` if none does.
/*@ reads ?c :: ?C(context); requires _ :: predicate<C>(test, ?holds);
    requires forall (i in 0..n, j in i..n) holds(c, i) ==> holds(c, j);
    ensures result <= n, forall (k in 0..result) !holds(c, k), forall (k in result..n) holds(c, k);
    decreases 1; @*/
size_t first_true(predicate test, const void *context, size_t n) {
  size_t low = 0;
  size_t high = n;
  /*@ invariant low <= high <= n, low == 0 || !holds(c, low - 1), high == n || holds(c, high);
      decreases high - low; @*/
  while (low < high) {
    size_t middle = low + (high - low) / 2;
    if (test(context, middle)) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return low;
}

struct goal {
  unsigned amount;
  unsigned step;
};

//@ type Goal(struct goal *g) : struct goal { case *g |-> ?v, v.step > 0 => v; }
//@ function bool covers(struct goal g, int steps) = steps >= (g.amount + g.step - 1) / g.step;

//@ reads ?g :: Goal(context); ensures result == covers(g, steps); decreases 0;
static bool is_enough(const void *context, size_t steps) {
  const struct goal *goal = context;
  return steps >= ((size_t)goal->amount + goal->step - 1) / goal->step;
}

// The fewest steps that cover an amount, but at most `limit`.
//@ requires step > 0; ensures result == min(limit, (amount + step - 1) / step); decreases 2;
size_t steps_needed(unsigned amount, unsigned step, size_t limit) {
  struct goal goal = {amount, step};
  return first_true(is_enough, &goal, limit);
}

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
