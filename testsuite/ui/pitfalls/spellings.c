// A pointer that is spelt as a member or an element shows no more than its address does.
#include <stdlib.h>
#include <string.h>

struct table { int slot[4]; int count; };
struct user { char name[8]; char code[8]; };
union word { int all[4]; int low; };
struct __attribute__((aligned(16))) padded { int value; };

/*@ type Ints(int *p, int n) : seq<int> { case p[0..n] |-> ?s => s; }
    type Box(int *p) : int { case *p |-> ?v => v; } @*/

//@ requires p[0..1] |-> _; ensures *p |-> 0;
void clear_first(int *p) { p[0] = 0; }

//@ requires *p |-> _; ensures *p |-> 0;
void clear(int *p) { *p = 0; }

//@ requires *p |-> ?v, p == q; ensures *q |-> v;
void rename_pointer(int *p, int *q) {}

//@ requires p[0..n] |-> ?s, p == q; ensures q[0..n] |-> s;
void rename_array(int *p, int *q, int n) {}

// A bound that an annotation writes is known inside, and demanded outside.
//@ reads _ :: Ints(t->slot, n); ensures n <= 4;
void written_length(struct table *t, int n) {}

//@ reads ?s :: String(u->name); ensures result < 8;
unsigned long written_string(struct user *u) { return strlen(u->name); }

//@ reads ?s :: String(p), u->code |-> _; requires p == u->name, len(s) < 8;
void short_string(struct user *u, char *p) { written_string(u); }

//@ reads ?s :: String(p), u->code |-> _; requires p == u->name;
void bad_long_string(struct user *u, char *p) { written_string(u); } //~ precondition

//@ reads p[0..5] |-> _, *t |-> _; requires p == t->slot;
void bad_long_array(struct table *t, int *p) { written_length(t, 5); } //~ precondition

//@ requires p[0..5] |-> _, p == t->slot; ensures t->slot[0..5] |-> _;
void bad_written_slice(struct table *t, int *p) {} //~ postcondition

void bad_bound_from_an_argument(void) {
  int five[5] = {0};
  rename_array(five, ((struct table *)five)->slot, 5);
  int *none = 0;
  *none = 1; //~ ownership
}

//@ ensures result == 7;
int member_comes_back(void) {
  union word w;
  clear(&w.low);
  w.all[3] = 7;
  return w.all[3];
}

//@ ensures result == 0;
int members_of_two_elements(void) {
  union word w[2];
  w[0].all[0] = 1;
  clear(&w[1].low);
  return w[1].low;
}

void bad_other_member_comes_back(void) {
  union word w = {{1, 2, 3, 4}};
  rename_pointer(&w.all[0], &w.low);
  w.all[3] = 7;
  int *none = 0;
  *none = 1; //~ ownership
}

void bad_union_from_an_equal_pointer(void) {
  int x = 0;
  union word *w = (union word *)&x;
  rename_pointer(&x, &w->low);
  w->all[3] = 7; //~ ownership
  w->low = 0;
}

//@ requires ?v :: Box(p), p == &w->low; ensures v :: Box(&w->low);
void bad_union_from_an_equal_subject(union word *w, int *p) {} //~ postcondition

void struct_comes_back(void) {
  struct padded whole;
  clear_first(&whole.value);
  memset(&whole, 0, sizeof whole);
}

void bad_padding_from_an_equal_pointer(void) {
  int *x = malloc(sizeof *x);
  if (!x) abort();
  *x = 1;
  struct padded *whole = (struct padded *)x;
  rename_pointer(x, &whole->value);
  memset(whole, 0, sizeof *whole); //~ ownership
  exit(0);
}

//@ requires t->count |-> ?n; ensures result == &t->count, *result |-> n;
int *counter(struct table *t) { return &t->count; }

//@ requires 0 <= i < 4;
int in_the_slots(int i) {
  struct table t = {{0}, 5};
  counter(&t);
  return t.slot[i];
}

//@ requires 0 <= i <= 4;
int bad_maybe_past_the_slots(int i) {
  struct table t = {{0}, 5};
  counter(&t);
  return t.slot[i]; //~ ownership
}

struct tail { int length; int data[]; };

/*@ type Nothing<T>(struct tail *p) : T { case *p |-> ?x :: T => x; } @*/

//@ requires _ :: Nothing<{data: Val}>(p);
int not_null(struct tail *p) { return 1 / (p != NULL); }

int bad_nothing_at_null(void) { return not_null(NULL); } //~ precondition

//@ reads *p |-> _ :: {data: Val};
int *bad_nothing_is_alive(struct tail *p) { return &p->length; } //~ pointer

struct __attribute__((packed)) reading { int value; char unit; };

//@ reads *(int *)from |-> ?x; ensures result == x;
int first_int(const void *from) { return *(const int *)from; }

int packed_on_the_heap(void) {
  struct reading *r = malloc(sizeof *r);
  if (!r) abort();
  r->value = 1;
  int first = first_int(r);
  free(r);
  return first;
}

//@ reads r->value |-> ?x;
int bad_packed_anywhere(struct reading *r) { return first_int(r); } //~ precondition
