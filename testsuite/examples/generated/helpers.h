// What every generated program starts with. These functions are verified too.
void *malloc(unsigned long size);
void *calloc(unsigned long n, unsigned long size);
void free(void *p);
void abort(void);
void __builtin_unreachable(void);

#define CHECK(condition) ((condition) ? (void)0 : __builtin_unreachable())

struct rec { int x; unsigned char c; int arr[2]; int y; };
union any { int i; unsigned u; short halves[2]; };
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

static int *pick(int c, int *p, int *q) { return c ? p : q; }
static void put_if(int c, int *p, int v) { if (c) *p = v; }

void uses_the_inlined(void) { int x; put_if(1, pick(0, 0, &x), 0); }
