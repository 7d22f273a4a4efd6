// Locals that escape, blocks that are freed wrongly, and leaks.
#include <stdlib.h>

struct node { struct node *next; int data; };
int *remembered;

int inside_block(void) { int *p; { int x = 1; p = &x; return *p; } }
int bad_after_block(void) { int *p; { int x = 1; p = &x; } return *p; } //~ ownership

int goto_keeps_outer(void) { int x = 1, *p; { p = &x; goto out; } out: return *p; }
int bad_goto_leaves_block(void) { int *p; { int x = 1; p = &x; goto out; } out: return *p; } //~ ownership

int break_keeps_outer(void) { int x = 1, *p; for (;;) { p = &x; break; } return *p; }
int bad_break_leaves_block(void) { int *p; for (;;) { int x = 1; p = &x; break; } return *p; } //~ ownership

int literal_in_scope(int c) { int *p = &(int){1}; if (c) *p = 2; return *p; }
int bad_literal_out_of_scope(int c) { int *p = &(int){1}; if (c) { p = &(int){2}; } return *p; } //~ ownership

int value_of_statements(void) { return ({ int x = 1; x; }); }
int bad_address_from_statements(void) { return *({ int x = 1; &x; }); } //~ ownership

static int *same(int *p) { return p; }
static int *address_of_copy(int x) { return &x; }
int callers_local(void) { int x = 1; return *same(&x); }
int bad_callees_parameter(void) { return *address_of_copy(1); } //~ ownership

//@ requires *p |-> _; ensures *result |-> 1;
int *returns_argument(int *p) { *p = 1; return p; }
//@ ensures *result |-> 1;
int *bad_returns_local(void) { int x = 1; return &x; } //~ postcondition|ownership

//@ requires remembered |-> _, *p |-> 1; ensures remembered |-> ?q, *q |-> 1;
void remembers_argument(int *p) { remembered = p; }
//@ requires remembered |-> _; ensures remembered |-> ?q, *q |-> 1;
void bad_remembers_local(void) { int x = 1; remembered = &x; } //~ postcondition|ownership

//@ type Box(int *p) : int { case *p |-> ?v => v; }
//@ requires *p |-> ?v; ensures v :: Box(result), result == p;
int *box(int *p) { return p; }
int unboxes_local(void) { int x = 1; return *box(&x); }
//@ ensures 1 :: Box(result);
int *bad_boxes_local(void) { int x = 1; return box(&x); } //~ postcondition|ownership

void frees_block(void) { free(malloc(4)); }
void bad_frees_local(void) { int x; free(&x); } //~ ownership

void frees_start(void) { int *p = malloc(8); if (p) free(p + 0); }
void bad_frees_middle(void) { int *p = malloc(8); if (p) free(p + 1); } //~ ownership

void frees_null_twice(void) { int *p = 0; free(p); free(p); }
void bad_frees_alias(void) { int *p = malloc(4), *q = p; free(p); free(q); } //~ ownership

//@ requires freeable(p), *p |-> _;
void frees_whole(struct node *p) { free(p); }
//@ requires freeable(p), p->next |-> _;
void bad_frees_part(struct node *p) { free(p); } //~ ownership

//@ requires freeable(p, 2), p[0..2] |-> _;
void frees_with_right(int *p) { free(p); }
//@ requires p[0..2] |-> _;
void bad_frees_without_right(int *p) { free(p); } //~ ownership

//@ requires freeable(p), *p |-> ?n;
struct node *reads_then_frees(struct node *p) { struct node *next = p->next; free(p); return next; }
//@ requires freeable(p), *p |-> ?n;
struct node *bad_frees_then_reads(struct node *p) { free(p); return p->next; } //~ ownership

void frees_on_each_path(int c) { int *p = malloc(4); if (c) { free(p); return; } free(p); }
void bad_early_return(int c) {
  int *p = malloc(4);
  if (c) return; //~ leak
  free(p);
}

void keeps_both(void) { int *p = malloc(4), *q = malloc(4); free(p); free(q); }
void bad_overwrites_pointer(void) { int *p = malloc(4); p = malloc(4); free(p); } //~ leak

void frees_empty_block(void) { void *p = malloc(0); free(p); }
void bad_drops_empty_block(void) { void *p = malloc(0); } //~ leak

void frees_each_round(unsigned n) { while (n--) free(malloc(4)); }
void bad_leaks_each_round(unsigned n) { while (n--) malloc(4); } //~ leak

void frees_before_continue(unsigned n) { while (n--) { void *p = malloc(4); free(p); if (n == 3) continue; } }
void bad_continue_skips_free(unsigned n) { while (n--) { void *p = malloc(4); if (n == 3) continue; free(p); } } //~ leak

//@ requires n <= 1000, i < n;
void small_product(size_t n, size_t i) { int *p = malloc(n * sizeof *p); if (p) p[i] = 0; free(p); }
//@ requires i < n;
void bad_wrapped_product(size_t n, size_t i) { int *p = malloc(n * sizeof *p); if (p) p[i] = 0; free(p); } //~ ownership
