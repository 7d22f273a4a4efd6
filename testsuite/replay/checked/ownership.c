// Footprints: what a function is given, lent and must hand back.
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include "../../run/twin.h"

struct pair { char tag; int a, b; unsigned low : 3, high : 5; };
struct packet { long length; char kind; char bytes[]; };
static const int primes[] = {2, 3, 5};
static int counter;

//@ requires p->a |-> _; reads p->b |-> ?b; ensures p->a |-> b;
void copy_field(struct pair *p, int writes, int strays) {
  p->a = p->b;
  if (writes) p->b = 0;
  if (strays) p->a = p->tag;
}

//@ requires p->low |-> _; ensures p->low |-> 5;
void set_bits(struct pair *p, int bad) { p->low = 5; if (bad) p->high = 1; }

/*@ requires p->tag |-> _, p->a |-> _, p->b |-> _, p->low |-> _, p->high |-> _;
    ensures *p |-> ?v, v.b == 0; @*/
void clear_with_padding(struct pair *p) { memset(p, 0, sizeof *p); }

//@ requires share(1/3) *p |-> ?x; ensures share(1/3) *p |-> x, result == x;
int peek(int *p, int bad) { if (bad) *p = 1; return *p; }

//@ requires share(1/2) *p |-> ?x, share(1/2) *q |-> ?y; ensures share(1/2) *p |-> x, share(1/2) *q |-> y;
void halves(int *p, int *q) { peek(p, 0); }

//@ requires share(?q) *p |-> ?x; ensures share(q) *p |-> x;
void any_share(int *p) {}

//@ requires *p |-> _, *q |-> _; ensures *p |-> _, *q |-> _;
void separate(int *p, int *q) {}

//@ reads *p |-> _, *q |-> _;
void aliased(const int *p, const int *q) {}

//@ reads *from |-> ?x; requires *to |-> _; ensures *to |-> x;
void move(int *to, const int *from) { *to = *from; }

//@ requires 0 <= i < 3; ensures result > 1;
int prime(int i, int bad) { if (bad) counter++; return primes[i]; }

//@ requires freeable(p, ?n), p[0..n] |-> _;
void dispose(int *p, int bad) { if (!bad) free(p); }

//@ requires if (!bad) { freeable(p) }, *p |-> _;
void dispose_one(int *p, bool bad) { free(p); }

//@ ensures if (result != NULL) { freeable(result, n), result[0..n] |-> _ };
int *make(size_t n, int bad) { return malloc((n + bad) * sizeof(int)); }

//@ requires p->length |-> ?n, p->bytes[0..n] |-> _; ensures p->length |-> n, p->bytes[0..n] |-> repeat(7, n);
void fill_packet(struct packet *p, int bad) { memset(p->bytes, 7 + bad, p->length); }

//@ requires a[0..n].b |-> ?s; ensures a[0..n].b |-> rev(s);
void swap_column(struct pair *a, int n, int bad) { int b = a[0].b; a[0].b = a[1].b; a[1].b = b + bad; }

// With no contract, it runs on what its caller holds.
void helper(int *p) { *p = 1; }

//@ reads *q |-> _; requires *p |-> _; ensures *p |-> _;
void through_helper(int *p, int *q, int bad) { helper(bad ? q : p); }

//@ ensures result > 0; trusted;
int hidden_state(int bad) { return bad ? 0 : ++counter; }

int main(int argc, char **argv) {
  select_fault(argc, argv);
  struct pair pairs[2] = {{'x', 1, 2}, {'y', 3, 4}};
  int x = 1, y = 2, uninitialised;
  copy_field(pairs, BAD, 0); //~ ownership: p->b
  copy_field(pairs, 0, BAD); //~ ownership: p->tag
  set_bits(pairs, BAD); //~ ownership: p->high
  swap_column(pairs, 2, BAD); //~ postcondition: a[0..n].b |-> rev(s)
  swap_column(pairs, 2 + BAD, 0); //~ precondition: a[0..n].b |-> ?s
  clear_with_padding(pairs);
  peek(&x, BAD); //~ ownership: *p
  peek(BAD ? &uninitialised : &x, 0); //~ precondition: share(1/3) *p |-> ?x
  halves(&x, &x);
  any_share(&x);
  separate(&x, BAD ? &x : &y); //~ precondition: *q |-> _
  separate(&x, BAD ? (int *)primes : &y); //~ precondition: *q |-> _
  aliased(&x, BAD ? NULL : &x); //~ precondition: *q |-> _
  move(&x, BAD ? &x : &primes[1]); //~ precondition: *to |-> _
  prime(1, BAD); //~ ownership: counter
  through_helper(&x, &y, BAD); //~ ownership: *p
  hidden_state(BAD); //~ postcondition: result > 0
  int *p = make(3, BAD); //~ postcondition: freeable(result, n)
  if (!p) return 0;
  dispose(p + BAD, 0); //~ precondition: freeable(p, ?n)
  if ((p = make(2, 0))) dispose(p, BAD); //~ leak: }
  if ((p = make(1, 0))) dispose_one(p, BAD); //~ ownership: free(p)
  struct packet *packet = malloc(sizeof *packet + 2);
  if (!packet) return 0;
  packet->length = 2;
  fill_packet(packet, BAD); //~ postcondition: p->bytes[0..n] |-> repeat(7, n)
  free(packet);
}
