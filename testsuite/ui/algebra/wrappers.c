// A user's wrapper around a slice splits by range and by field, and has the laws of a module.
//~rules SD SH
#include <stddef.h>

struct pair { int a, b; };

/*@ type Run<T>(struct pair *p, int lo, int hi) : seq<T> {
      case p[lo..hi] |-> ?s :: T => s;
    } derives functor, sephom, dist, unit, zero, empty, equiv; @*/

/*@ requires ?s :: Run<?T>(p, 0, n), m <= n;
    ensures  s[0..m] :: Run<T>(p, 0, m), s[m..n] :: Run<T>(p, m, n); @*/
void by_range(struct pair *p, size_t m, size_t n) {}

//@ requires ?s :: Run(p, 0, n), m < n; ensures _ :: Run(p, 0, m + 1), _ :: Run(p, m, n);
void bad_ranges_overlap(struct pair *p, size_t m, size_t n) {}

//@ requires ?s :: Run<?T>(p, 0, m), ?t :: Run<T>(p, m, n); ensures s ++ t :: Run<T>(p, 0, n);
void joins_ranges(struct pair *p, size_t m, size_t n) {}

//@ requires ?s :: Run(p, 0, m), ?t :: Run(p, m + 1, n); ensures _ :: Run(p, 0, n);
void bad_joins_over_a_gap(struct pair *p, size_t m, size_t n) {}

/*@ requires ?s :: Run(p, 0, n);
    ensures  ?x :: Run<{a: Val}>(p, 0, n), ?y :: Run<{b: Val}>(p, 0, n),
             forall (k in 0..n) x[k].a == s[k].a && y[k].b == s[k].b; @*/
void by_field(struct pair *p, size_t n) {}

//@ requires _ :: Run(p, 0, n); ensures _ :: Run<{a: Val}>(p, 0, n), _ :: Run<{a: Val}>(p, 0, n);
void bad_same_field_twice(struct pair *p, size_t n) {}

//@ requires _ :: Run(p, 0, n); ensures _ :: Run<{a: Val}>(p, 0, n);
void bad_drops_a_field(struct pair *p, size_t n) {}

/*@ requires ?x :: Run<{a: Val}>(p, 0, n), ?y :: Run<{b: Val}>(p, 0, n);
    ensures  ?s :: Run(p, 0, n), forall (k in 0..n) s[k].a == x[k].a; @*/
void joins_fields(struct pair *p, size_t n) {}

/*@ type Cells(int *p, int lo, int hi) : seq<int> {
      case lo == hi => [];
      case lo < hi, p[lo] |-> ?x, ?xs :: Cells(p, lo + 1, hi) => [x] ++ xs;
    } derives dist, zero, unit, empty; @*/

//@ requires ?s :: Cells(p, 0, n), 0 <= m <= n; ensures s[0..m] :: Cells(p, 0, m), s[m..n] :: Cells(p, m, n);
void cuts_a_recursive_range(int *p, int m, int n) {}

//@ requires ?s :: Cells(p, 0, n), 0 <= m; ensures _ :: Cells(p, 0, m), _ :: Cells(p, m, n);
void bad_cuts_outside(int *p, int m, int n) {}

/*@ type Array(int *p, int n) : seq<int> { case p[0..n] |-> ?s => s; } derives dist, zero, unit;
    type Part<T>(void *p, rat q) : T { case share(q) ?x :: T(p) => x; } derives functor, assoc, unit;
    type Reader(int *p, rat q) : int { case share(q) *p |-> ?x => x; } derives dist; @*/

// Each half would own the header.
/*@ type Bad_Headed(int *p, int lo, int hi) : seq<int> { case p[-1] |-> _, p[lo..hi] |-> ?s => s; } derives dist;
    type Bad_Never_Empty(int *p, int lo, int hi) : seq<int> { case p[-1] |-> _, p[lo..hi] |-> ?s => s; } derives zero;
    type Bad_Full(int *p) : int { case *p |-> ?x => x; } derives empty;
    type Bad_No_Scalar(int *p) : int { case *p |-> ?x => x; } derives assoc; @*/
