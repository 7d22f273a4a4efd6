// Paths, columns, blocks and shares in combination.
#include <stddef.h>
#include <stdlib.h>

struct vec { int x, y; };
struct body { struct vec position, velocity; int tags[4]; };

//@ requires *v |-> ?r, r.x < 100; ensures *v |-> r[.x := r.x + 1];
void nudge(struct vec *v) { v->x++; }

/*@ requires b[0..n] |-> ?s, i < n, s[i].velocity.x < 100;
    ensures  b[0..n] |-> ?t, t[i].velocity.x == s[i].velocity.x + 1, t[i].position == s[i].position,
             forall (k in 0..n) k != i ==> t[k] == s[k]; @*/
void nudge_one(struct body *b, size_t n, size_t i) { nudge(&b[i].velocity); }

//@ requires b[0..n].position.x |-> _; reads b[0..n].velocity.y |-> ?v; ensures b[0..n].position.x |-> v;
void column_to_column(struct body *b, size_t n) {
  //@ invariant i <= n, b[0..i].position.x |-> v[0..i], b[i..n].position.x |-> _;
  for (size_t i = 0; i < n; i++) b[i].position.x = b[i].velocity.y;
}

/*@ requires b[0..n] |-> ?s, lo <= hi <= n;
    ensures  b[0..n] |-> ?t, forall (k in 0..n) t[k].position.x == (lo <= k < hi ? s[k].velocity.y : s[k].position.x) && t[k].tags == s[k].tags; @*/
void part_of_a_column(struct body *b, size_t n, size_t lo, size_t hi) { column_to_column(b + lo, hi - lo); }

//@ requires b[0..n].position |-> _; ensures b[0..n].position |-> _;
void bad_other_column(struct body *b, size_t n) { column_to_column(b, n); }

//@ requires a[0..n] |-> _; ensures a[0..n] |-> repeat(0, n);
void zero(int *a, size_t n) {
  //@ invariant i <= n, a[0..i] |-> repeat(0, i), a[i..n] |-> _;
  for (size_t i = 0; i < n; i++) a[i] = 0;
}

//@ requires *b |-> ?r; ensures *b |-> ?s, s.tags == [r.tags[0], 0, 0, r.tags[3]], s.position == r.position;
void middle_tags(struct body *b) { zero(b->tags + 1, 2); }

//@ requires *b |-> _; ensures *b |-> _;
void bad_tags_overrun(struct body *b) { zero(b->tags + 1, 4); }

//@ requires *v |-> ?r; ensures *v |-> ?s, s.x == 0, s.y == r.y;
void a_field_is_an_array_of_one(struct vec *v) { zero(&v->x, 1); }

//@ requires *v |-> _; ensures *v |-> _;
void bad_two_fields_are_no_array(struct vec *v) { zero(&v->x, 2); }

//@ requires m[0..r][0..c] |-> ?x, i < r, c > 0; ensures m[0..r][0..c] |-> x[i := repeat(0, c)];
void zero_row(int (*m)[16], size_t r, size_t c, size_t i) { zero(m[i], c); }

//@ requires m[0..r][j] |-> _; ensures m[0..r][j] |-> repeat(0, r);
void zero_column(int (*m)[16], size_t r, size_t j) {
  //@ invariant i <= r, m[0..i][j] |-> repeat(0, i), m[i..r][j] |-> _;
  for (size_t i = 0; i < r; i++) m[i][j] = 0;
}

/*@ requires m[0..r][0..c] |-> ?x, j < c;
    ensures  m[0..r][0..c] |-> ?y, forall (i in 0..r) y[i] == x[i][j := 0]; @*/
void one_column_of_a_matrix(int (*m)[16], size_t r, size_t c, size_t j) { zero_column(m, r, j); }

/*@ requires m[0..6][0..6] |-> ?x;
    ensures  m[2..4][2..4] |-> ?c, m[0..2][0..6] |-> _, m[4..6][0..6] |-> _, m[2..4][0..2] |-> _, m[2..4][4..6] |-> _, c[1][0] == x[3][2]; @*/
void centre(int (*m)[16]) {}

//@ requires m[0..n][0..n] |-> _, m[n..2 * n][n..2 * n] |-> _, n > 0; ensures m[0..2 * n][0..2 * n] |-> _;
void bad_two_quadrants(int (*m)[16], size_t n) {}

/*@ requires a[i..k] |-> ?s, a[0..i] |-> ?r, a[k..n] |-> ?t, i <= j <= k;
    ensures  a[j..n] |-> s[j - i..k - i] ++ t, a[0..j] |-> r ++ s[0..j - i]; @*/
void three_to_two(int *a, size_t i, size_t j, size_t k, size_t n) {}

//@ requires a[0..i] |-> ?s, a[i..n] |-> ?t, j <= n; ensures a[0..j] |-> (s ++ t)[0..j], a[j..n] |-> (s ++ t)[j..n];
void recut_anywhere(int *a, size_t i, size_t j, size_t n) {}

//@ requires a[0..i] |-> ?s, a[i..n] |-> _, j <= n; ensures a[0..j] |-> _, a[j..n] |-> _;
void recut_mixed(int *a, size_t i, size_t j, size_t n) {}

//@ requires a[0..i] |-> ?s, a[i..n] |-> _, j <= n; ensures a[0..j] |-> ?t, a[j..n] |-> _;
void bad_recut_initialises(int *a, size_t i, size_t j, size_t n) {}

//@ requires p[0..n] |-> ?s, q[0..m] |-> ?t, q == p + n; ensures p[0..n + m] |-> s ++ t;
void adjacent_roots(int *p, int *q, size_t n, size_t m) {}

//@ requires share(?q) a[0..n] |-> ?s, i < n; ensures share(q) a[0..n] |-> s, result == s[i];
int at(int *a, size_t n, size_t i) { return a[i]; }

//@ requires share(?p) a[0..n] |-> ?s, share(?q) b[0..n] |-> ?t, n > 0; ensures share(p) a[0..n] |-> s, share(q) b[0..n] |-> t, result == (s[0] == t[0]);
int same_first(int *a, int *b, size_t n) { return at(a, n, 0) == b[0]; }

//@ requires a[0..n] |-> ?s, n > 0; ensures a[0..n] |-> s[0 := 1];
void two_shares_of_one_array(int *a, size_t n) { a[0] = same_first(a, a, n); }

/*@ requires share(1/2) a[0..n] |-> ?s, share(1/2) a[0..i] |-> ?t, 0 < i <= n;
    ensures  a[0..i] |-> t[0 := 7], share(1/2) a[i..n] |-> s[i..n], t == s[0..i]; @*/
void shares_and_ranges(int *a, size_t i, size_t n) { a[0] = 7; }

//@ requires share(1/2) a[0..n] |-> _, share(1/2) a[0..i] |-> _, i < n; ensures a[0..i] |-> _, share(1/2) a[i..n] |-> _;
void bad_writes_past_the_whole_part(int *a, size_t i, size_t n) { a[i] = 7; }

/*@ requires share(1/2) *b |-> ?r, share(1/2) b->position.x |-> _;
    ensures  b->position.x |-> 3, share(1/2) b->position.y |-> r.position.y, share(1/2) b->velocity |-> r.velocity, share(1/2) b->tags |-> r.tags; @*/
void shares_and_paths(struct body *b) { b->position.x = 3; }

//@ requires share(?q) *p |-> ?x; ensures share(q / 2) *p |-> x, share(q / 2) *p |-> x;
void halves(int *p) {}

//@ requires share(1/2) share(1/2) *p |-> ?x, share(3/4) *p |-> _; ensures *p |-> x;
void nested_shares(int *p) {}

//@ requires share(1/2) freeable(p), *p |-> _;
void bad_frees_with_half(int *p) { free(p); }

//@ requires share(1/2) freeable(p), *p |-> _, share(1/2) freeable(p);
void frees_with_both(int *p) { free(p); }

//@ type Small(int v) : int { case 0 <= v < 10 => v; }

//@ requires *v |-> ?r, 0 <= r.x < 10; ensures *v |-> ?s :: {x: Small}, v->y |-> r.y, s.x == r.x;
void refines_a_field(struct vec *v) {}

//@ requires a[0..n] |-> ?s :: Small, n > 0; ensures a[0..n] |-> s[0 := 9] :: Small, result < 10;
int replaces_small(int *a, size_t n) { int last = a[n - 1]; a[0] = 9; return last; }

//@ requires a[0..n] |-> _ :: Small, n > 0; ensures a[0..n] |-> _ :: Small;
void bad_stores_large(int *a, size_t n) { a[0] = 10; }

//@ requires a[0..n] |-> ?s :: Small; ensures a[0..n] |-> s, forall (k in 0..n) s[k] < 10;
void forgets_small(int *a, size_t n) {}

//@ requires a[0..n] |-> _; ensures a[0..n] |-> repeat(0, n) :: Small;
void zeros_are_small(int *a, size_t n) { zero(a, n); }
