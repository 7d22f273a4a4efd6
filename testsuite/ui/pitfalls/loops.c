// What a loop may change, what its `reads` clause lends, and termination.
#include <assert.h>
#include <stdlib.h>

struct node { struct node *next; int data; };
/*@ type List(struct node *p) : seq<int> {
      case p == NULL => [];
      case freeable(p), p->data |-> ?x, p->next |-> ?n, ?xs :: List(n) => [x] ++ xs;
    } @*/

//@ requires *p |-> _; ensures *p |-> 1;
void set(int *p) { *p = 1; }
static void set_inline(int *p) { *p = 1; }

void reads_alias(unsigned n) { int x = 0, y, *p = &x; while (n--) y = *p; assert(x == 0); }
void bad_writes_alias(unsigned n) { int x = 0, *p = &x; while (n--) *p = 1; assert(x == 0); } //~ invariant

void callee_keeps_value(unsigned n) { int x = 1; while (n--) set(&x); assert(x == 1); }
void bad_callee_writes(unsigned n) { int x = 0; while (n--) set(&x); assert(x == 0); } //~ invariant

void inlined_keeps_value(unsigned n) { int x = 1; while (n--) set_inline(&x); assert(x == 1); }
void bad_inlined_writes(unsigned n) { int x = 0; while (n--) set_inline(&x); assert(x == 0); } //~ invariant

void restores_element(unsigned n) { int a[2] = {0}; while (n--) { a[1] = 1; a[1] = 0; } assert(a[1] == 0); }
void bad_continue_skips_restore(unsigned n) { int a[2] = {0}; while (n--) { a[1] = 1; if (n) continue; a[1] = 0; } } //~ invariant

void break_keeps_write(unsigned n) { int x = 0, *p = &x; while (n--) { *p = 1; break; } assert(x <= 1); }
void bad_break_undoes_write(unsigned n) { int x = 0, *p = &x; while (n--) { *p = 1; break; } assert(x == 0); } //~ assertion

void inner_loop_reads(unsigned n, unsigned m) { int x = 0; while (n--) while (m--) m += x; assert(x == 0); }
void bad_inner_loop_assigns(unsigned n, unsigned m) { int x = 0; while (n--) while (m--) x = 1; assert(x == 0); } //~ assertion

void frees_and_leaves(unsigned n) { int *p = malloc(4); while (n--) { free(p); return; } free(p); }
void bad_frees_each_round(unsigned n) { int *p = malloc(4); while (n--) free(p); exit(0); } //~ invariant

void owns_through_alias(unsigned n) {
  int x = 0, *p = &x;
  //@ invariant *p |-> ?v, v <= 1;
  while (n--) *p = 1;
  assert(x <= 1);
}
void bad_forgets_alias(unsigned n) {
  int x = 0, *p = &x;
  //@ invariant *p |-> ?v, v <= 1;
  while (n--) *p = 1;
  assert(x == 0); //~ assertion
}

void holds_before_body(void) {
  int i = 0;
  //@ invariant 0 <= i < 3;
  do i++; while (i < 3);
}
void bad_holds_after_body(void) {
  int i = 0;
  //@ invariant 1 <= i <= 3;
  do i++; while (i < 3); //~ invariant
}

void continue_takes_step(void) {
  //@ invariant i <= 4;
  for (int i = 0; i < 4; i++) { if (i == 3) continue; }
}
void bad_continue_skips_step(void) {
  //@ invariant i <= 3;
  for (int i = 0; i < 4; i++) { if (i == 3) continue; } //~ invariant
}

//@ requires ?l :: List(p); ensures l :: List(p);
void walks(struct node *p) {
  //@ reads ?rest :: List(q);
  for (struct node *q = p; q; q = q->next) {}
}
//@ requires ?l :: List(p); ensures l :: List(p);
void bad_writes_view(struct node *p) {
  //@ reads ?rest :: List(q);
  for (struct node *q = p; q; q = q->next) q->data = 0; //~ ownership|invariant
}

//@ requires ?l :: List(p);
void destroy(struct node *p) { if (p) { destroy(p->next); free(p); } }

//@ requires ?l :: List(p);
int reads_then_destroys(struct node *p) {
  //@ reads ?rest :: List(q);
  for (struct node *q = p; q; q = q->next) if (q->data) { int v = q->data; destroy(p); return v; }
  destroy(p);
  return 0;
}
//@ requires ?l :: List(p);
int bad_view_outlives_lender(struct node *p) {
  //@ reads ?rest :: List(q);
  for (struct node *q = p; q; q = q->next) if (q->data) { destroy(p); return q->data; } //~ ownership
  destroy(p);
  return 0;
}

//@ reads ?l :: List(p);
int view_of_lent_lasts(struct node *p) {
  struct node *q = p;
  //@ reads ?rest :: List(q);
  while (q && q->data) q = q->next;
  return q ? q->data : 0;
}
//@ requires ?l :: List(p);
int bad_view_of_owned_lasts(struct node *p) {
  struct node *q = p;
  //@ reads ?rest :: List(q);
  while (q && q->data) q = q->next;
  destroy(p);
  return q ? q->data : 0; //~ ownership
}

void view_is_current(unsigned n) {
  int x = 0, *p = &x;
  //@ reads *p |-> 0;
  while (n--) { x = 1; assert(*p == 1); x = 0; }
}
void bad_view_is_stale(unsigned n) {
  int x = 0, *p = &x;
  //@ reads *p |-> 0;
  while (n--) { x = 1; assert(*p == 0); x = 0; } //~ assertion
}

void view_may_be_lender(unsigned n) {
  int x = 0, *p = &x;
  //@ reads *p |-> ?v;
  while (n--) { assert(*p == *p); p = &x; }
}
void bad_view_is_apart(unsigned n) {
  int x = 0, *p = &x;
  //@ reads *p |-> ?v;
  while (n--) { assert(p != &x); p = &x; } //~ assertion
}

void views_other_memory(unsigned n) {
  int x = 0, y = 0, *p = &x, *q = &y;
  //@ invariant *p |-> ?v; reads *q |-> ?w;
  while (n--) *p = *q;
}
void bad_views_own_memory(unsigned n) {
  int x = 0, y = 0, *p = &x, *q = &y;
  //@ invariant *p |-> ?v, p == &x; reads *q |-> ?w;
  while (n--) q = p; //~ invariant
}

void views_outer_local(unsigned n) {
  int x = 0, y = 0, *p = &x;
  //@ reads *p |-> 0;
  while (n--) p = &y;
}
void bad_views_round_local(unsigned n) {
  int x = 0, *p = &x;
  //@ reads *p |-> 0;
  while (n--) { int y = 0; p = &y; } //~ invariant
}

void inner_loop_keeps_lender(unsigned n, unsigned m) {
  int x = 0, y = 0, *p = &x;
  //@ reads *p |-> 0;
  while (n--) {
    y = 0;
    //@ invariant y >= 0;
    while (m--) y = 1;
    assert(*p == 0);
    return;
  }
}
void bad_inner_loop_writes_lender(unsigned n, unsigned m) {
  int x = 0, *p = &x;
  //@ reads *p |-> 0;
  while (n--) {
    //@ invariant x >= 0;
    while (m--) x = 1;
    assert(*p == 0); //~ assertion|ownership
    return;
  }
}

//@ decreases 0;
void counts_down(unsigned n) {
  //@ decreases n;
  while (n > 0) n--;
}
//@ decreases 0;
void bad_wraps_round(unsigned n) {
  /*@ decreases n; @*/ //~ termination
  while (n != 1) n -= 2;
}

//@ decreases n;
void descends(unsigned n) { if (n) descends(n - 1); }
//@ decreases n;
void bad_stays(unsigned n) { if (n) bad_stays(n); } //~ termination

static void spin(int c) { while (c) {} } //~ termination
static void idle(int c) { if (c) {} }
//@ decreases 0;
void inlined_ends(int c) { idle(c); }
//@ decreases 0;
void bad_inlined_spins(int c) { spin(c); }

void partial(int c) { while (c) {} }
//@ decreases 0;
void calls_total(void) { descends(3); }
//@ decreases 0;
void bad_calls_partial(void) { partial(1); } //~ termination

struct buffer { int data[8], after[8]; };

//@ reads *b |-> ?v;
void cursor_stops_at_end(struct buffer *b) {
  //@ invariant p == b->data + ?k, 0 <= k <= 8;
  for (int *p = b->data; p < b->data + 8; p++) {}
}
//@ reads *b |-> ?v;
void bad_cursor_passes_end(struct buffer *b) {
  //@ invariant p == b->data + ?k, 0 <= k <= 9;
  for (int *p = b->data; p <= b->data + 8; p++) {} //~ pointer
}

//@ requires a[0..n] |-> _; ensures a[0..n] |-> _;
void counts_down_to_start(int *a, unsigned n) {
  //@ invariant p == a + ?k, 0 <= k <= n, a[0..n] |-> _;
  for (int *p = a + n; p > a;) *--p = 0;
}
//@ requires a[0..n] |-> _, n > 0; ensures a[0..n] |-> _;
void bad_counts_down_past_start(int *a, unsigned n) {
  //@ invariant p == a + ?k, -1 <= k < n, a[0..n] |-> _;
  for (int *p = a + n - 1; p >= a; p--) *p = 0; //~ pointer
}
