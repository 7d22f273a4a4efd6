// Everyday code on arrays, with no more annotation than its loop invariants.
#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

//@ requires a[0..n] |-> ?s; ensures a[0..n] |-> rev(s);
void reverse(int *a, size_t n) {
  /*@ invariant i <= n / 2, a[0..n] |-> ?t,
        forall (k in 0..n) t[k] == (k < i || k >= n - i ? s[n - 1 - k] : s[k]); @*/
  for (size_t i = 0; i < n / 2; i++) {
    int saved = a[i];
    a[i] = a[n - 1 - i];
    a[n - 1 - i] = saved;
  }
}

//@ reads a[0..n] |-> ?s; requires n <= 1000, forall (k in 0..n) 0 <= s[k] <= 1000; ensures result == sum(s);
int total(const int *a, int n) {
  int sum = 0;
  //@ invariant 0 <= i <= n, sum == sum(s[0..i]), 0 <= sum <= 1000 * i;
  for (int i = 0; i < n; i++) sum += a[i];
  return sum;
}

//@ reads from[0..n] |-> ?s; requires to[0..n] |-> _; ensures to[0..n] |-> s;
void copy(char *to, const char *from, size_t n) {
  //@ invariant n <= old(n), to == old(to) + (old(n) - n), from == old(from) + (old(n) - n), old(to)[0..old(n) - n] |-> s[0..old(n) - n], to[0..n] |-> _;
  while (n--) *to++ = *from++;
}

//@ reads a[0..n] |-> ?s; ensures result == NULL ? !(x in s) : a <= result < a + n && s[result - a] == x;
const int *find(const int *a, size_t n, int x) {
  //@ invariant 0 <= p - a <= n, p == a + (p - a), forall (k in 0..p - a) s[k] != x;
  for (const int *p = a; p != a + n; p++) {
    if (*p == x) return p;
  }
  return NULL;
}

//@ requires a[0..n] |-> ?s; ensures a[0..n] |-> ?t, sorted(t), perm(t, s);
void insertion_sort(int *a, size_t n) {
  //@ invariant a[0..n] |-> ?u, perm(u, s), 1 <= i, i <= n || n == 0, sorted(u[0..i]);
  for (size_t i = 1; i < n; i++) {
    int key = a[i];
    size_t j = i;
    /*@ invariant a[0..n] |-> ?v, j <= i, perm(v[j := key], s),
          forall (p in 0..i + 1) forall (q in p..i + 1) p != j && q != j ==> v[p] <= v[q],
          forall (p in j + 1..i + 1) key < v[p]; @*/
    while (j > 0 && a[j - 1] > key) {
      a[j] = a[j - 1];
      j--;
    }
    a[j] = key;
  }
}

//@ requires a[0..n] |-> ?s; ensures a[0..n] |-> ?t, sorted(t), perm(t, s);
void selection_sort(int *a, int n) {
  /*@ invariant a[0..n] |-> ?u, perm(u, s), 0 <= i <= n,
        forall (p in 0..i) forall (q in p..n) u[p] <= u[q]; @*/
  for (int i = 0; i < n; i++) {
    int least = i;
    //@ invariant i <= least < j <= n, forall (k in i..j) u[least] <= u[k];
    for (int j = i + 1; j < n; j++) {
      if (a[j] < a[least]) least = j;
    }
    int saved = a[i];
    a[i] = a[least];
    a[least] = saved;
  }
}

//@ requires *x |-> ?a, *y |-> ?b; ensures *x |-> b, *y |-> a;
void swap(int *x, int *y) { int t = *x; *x = *y; *y = t; }

//@ requires a[0..n] |-> ?s, i < n, j < n, i != j; ensures a[0..n] |-> s[i := s[j]][j := s[i]];
void swap_by_contract(int *a, size_t n, size_t i, size_t j) { swap(a + i, &a[j]); }

//@ requires a[0..n] |-> ?s, i < n, j < n; ensures a[0..n] |-> _;
void bad_swap_may_alias(int *a, size_t n, size_t i, size_t j) { swap(&a[i], &a[j]); }

//@ requires n > 0; ensures if (result != NULL) { freeable(result, n), result[0..n] |-> ?s, forall (k in 0..n) s[k] == k };
int *iota(int n) {
  int *a = malloc(n * sizeof *a);
  if (!a) return NULL;
  //@ invariant 0 <= i <= n, a[0..i] |-> ?t, a[i..n] |-> _, forall (k in 0..i) t[k] == k;
  for (int i = 0; i < n; i++) a[i] = i;
  return a;
}

//@ ensures result == -1 || result == 4;
int uses_iota(void) {
  int *a = iota(5);
  if (!a) return -1;
  total(a, 5);
  int last = a[4];
  free(a);
  return last;
}

//@ ensures result == 3;
int local_array(void) {
  int a[4] = { 4, 1, 3 };
  selection_sort(a, 4);
  int b[3];
  b[0] = 1; b[2] = 3; b[1] = 2;
  reverse(b, 3);
  return b[0];
}

//@ requires i < 3; ensures result == i + 1;
int symbolic_index_into_pieces(unsigned i) {
  int b[3];
  b[0] = 1; b[2] = 3; b[1] = 2;
  return b[i];
}

//@ requires m[0..r][0..8] |-> _; ensures m[0..r][0..8] |-> repeat(repeat(0, 8), r);
void clear_rows(int (*m)[8], size_t r) {
  //@ invariant i <= r, m[0..i][0..8] |-> repeat(repeat(0, 8), i), m[i..r][0..8] |-> _;
  for (size_t i = 0; i < r; i++) {
    //@ invariant j <= 8, m[i][0..j] |-> repeat(0, j), m[i][j..8] |-> _;
    for (size_t j = 0; j < 8; j++) m[i][j] = 0;
  }
}

//@ requires m[0..n][0..n] |-> ?x, i < n, j < n; ensures m[0..n][0..n] |-> ?y, y[i][j] == x[j][i], y[j][i] == x[i][j];
void swap_across(int (*m)[8], size_t n, size_t i, size_t j) {
  if (i != j) swap(&m[i][j], &m[j][i]);
}

struct stack { int items[16]; unsigned top; };

/*@ type Stack(struct stack *s) : seq<int> {
      case s->top |-> ?n, s->items[0..n] |-> ?xs, s->items[n..16] |-> _ => xs;
    } @*/

//@ requires *s |-> _; ensures [] :: Stack(s);
void stack_init(struct stack *s) { s->top = 0; }

//@ requires ?xs :: Stack(s); ensures result <==> len(xs) < 16, (result ? xs ++ [x] : xs) :: Stack(s);
bool stack_push(struct stack *s, int x) {
  if (s->top == 16) return false;
  s->items[s->top++] = x;
  return true;
}

//@ requires ?xs :: Stack(s), xs != []; ensures xs[0..len(xs) - 1] :: Stack(s), result == xs[len(xs) - 1];
int stack_pop(struct stack *s) { return s->items[--s->top]; }

//@ ensures result == 1;
int stack_on_the_stack(void) {
  struct stack s;
  stack_init(&s);
  stack_push(&s, 1);
  stack_push(&s, 2);
  stack_pop(&s);
  return stack_pop(&s);
}

struct point { int x, y; };

//@ reads p[0..n] |-> ?s; requires n > 0; ensures result < n, forall (k in 0..n) s[k].x <= s[result].x;
size_t rightmost(const struct point *p, size_t n) {
  size_t best = 0;
  //@ invariant best < i <= n, forall (k in 0..i) s[k].x <= s[best].x;
  for (size_t i = 1; i < n; i++) {
    if (p[i].x > p[best].x) best = i;
  }
  return best;
}

//@ requires p[0..n] |-> ?s; ensures p[0..n] |-> ?t, forall (k in 0..n) t[k].x == s[k].y && t[k].y == s[k].x;
void mirror(struct point *p, size_t n) {
  //@ invariant i <= n, p[0..i] |-> ?t, p[i..n] |-> s[i..n], forall (k in 0..i) t[k].x == s[k].y && t[k].y == s[k].x;
  for (size_t i = 0; i < n; i++) swap(&p[i].x, &p[i].y);
}

//@ reads a[0..n] |-> ?s; requires counts[0..256] |-> repeat(0, 256); ensures counts[0..256] |-> ?c, forall (k in 0..256) c[k] <= n;
void histogram(const unsigned char *a, size_t n, size_t *counts) {
  //@ invariant i <= n, counts[0..256] |-> ?c, forall (k in 0..256) c[k] <= i;
  for (size_t i = 0; i < n; i++) counts[a[i]]++;
}

//@ requires a[0..n] |-> ?s; ensures a[0..result] |-> ?t, a[result..n] |-> _, !(0 in t), len(t) <= n;
size_t drop_zeros(int *a, size_t n) {
  size_t kept = 0;
  //@ invariant kept <= i <= n, a[0..n] |-> ?u, forall (k in 0..kept) u[k] != 0;
  for (size_t i = 0; i < n; i++) {
    if (a[i] == 0) continue;
    a[kept++] = a[i];
  }
  return kept;
}

// The loop reads the array, and the way out of it writes.
//@ requires a[0..n] |-> ?s; ensures a[0..n] |-> ?t, result ==> !(from in s) || to in t;
bool replace_first(int *a, size_t n, int from, int to) {
  for (size_t i = 0; i < n; i++) {
    if (a[i] == from) {
      a[i] = to;
      return true;
    }
  }
  return false;
}
