// What every generated program starts with. These functions are verified too.
void *malloc(unsigned long size);
void *calloc(unsigned long n, unsigned long size);
void free(void *p);
void abort(void);
void exit(int status);
void __builtin_unreachable(void);

#define CHECK(condition) ((condition) ? (void)0 : __builtin_unreachable())

struct rec { int x; unsigned char c; int arr[2]; int y; };
union any { int i; unsigned u; short halves[2]; };
union wide { int i; int all[3]; struct { short first; int second; } pair; };
struct bits { unsigned low : 3; int high : 4; };

//@ reads *p |-> ?v; ensures result == v;
int get(int *p) { return *p; }

//@ requires *p |-> _; ensures *p |-> v;
void put(int *p, int v) { *p = v; }

//@ requires *p |-> ?v; ensures *p |-> (v == 7 ? 0 : 7), result == v;
int flip(int *p) { int v = *p; *p = v == 7 ? 0 : 7; return v; }

//@ requires *p |-> ?v, *q |-> ?w; ensures *p |-> w, *q |-> v;
void swap(int *p, int *q) { int v = *p; *p = *q; *q = v; }

//@ requires *p |-> _; reads *q |-> ?v; ensures *p |-> v;
void copy(int *p, int *q) { *p = 0; *p = *q; }

//@ requires a[0..n] |-> _; ensures a[0..n] |-> repeat(v, n);
void fill(int *a, unsigned n, int v) {
  //@ invariant i <= n, a[0..i] |-> repeat(v, i), a[i..n] |-> _;
  for (unsigned i = 0; i < n; i++) a[i] = v;
}

//@ ensures freeable(result, 2), result[0..2] |-> [v, v];
int *make(int v) {
  int *p = malloc(2 * sizeof *p);
  if (!p) abort();
  p[0] = v;
  p[1] = v;
  return p;
}

//@ requires freeable(p, 2), p[0..2] |-> _; ensures result == 0;
int release(int *p) { free(p); return 0; }

//@ requires p[0..1] |-> _; ensures *p |-> v;
void put_from_slice(int *p, int v) { p[0] = v; }

//@ requires *p |-> _; ensures p[0..1] |-> [v];
void put_as_slice(int *p, int v) { p[0] = v; }

//@ requires *p |-> _; ensures *p |-> v, result == 4;
int store(int *p, int v) { *p = v; return 4; }

//@ ensures 0 <= i < n, result == 1;
int checked(int i, int n) { if (i < 0 || i >= n) exit(0); return 1; }

//@ ensures 0 <= i < n, result == i;
int index_in(int i, int n) { checked(i, n); return i; }

//@ ensures result == a - b;
long minus(int a, int b) { return (long)a - b; }

//@ ensures result == s.y;
int y_of(int ignored, struct rec s) { return s.y; }

//@ ensures result == {x: 1, c: 2, arr: [3, v], y: v};
struct rec record_of(int v) { return (struct rec){1, 2, {3, v}, v}; }

//@ requires r->x |-> ?v; ensures result == &r->x, *result |-> v;
int *x_in(struct rec *r) { return &r->x; }

//@ requires r->y |-> ?v; ensures result == &r->y, *result |-> v;
int *y_in(struct rec *r) { return &r->y; }

//@ requires r->arr[0..2] |-> ?s; ensures result == r->arr, result[0..2] |-> s;
int *array_in(struct rec *r) { return r->arr; }

//@ requires 0 <= i < 2, r->arr[i] |-> ?v; ensures result == &r->arr[i], *result |-> v;
int *element_in(struct rec *r, int i) { return &r->arr[i]; }

/*@ type Within(int v, int low, int high) : int { case low <= v <= high => v; }
    type Exactly(int *p, int k) : int { case *p |-> k => 0; }
    type Above(int *p, int k) : int { case *p |-> ?v, v >= k => v; } @*/

static int *pick(int c, int *p, int *q) { return c ? p : q; }
static void put_if(int c, int *p, int v) { if (c) *p = v; }

void uses_the_inlined(void) { int x; put_if(1, pick(0, 0, &x), 0); }
