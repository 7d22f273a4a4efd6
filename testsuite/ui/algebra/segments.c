// Segments that may not run through their own end join under a condition; lemmas add rules.
//~rules SD lemma
#include <stdlib.h>

struct node { struct node *next; int data; };

/*@ type Acyclic(struct node *p, struct node *end) : seq<int> {
      case p == end => [];
      case p != end, freeable(p), p->data |-> ?x, p->next |-> ?n, ?xs :: Acyclic(n, end) => [x] ++ xs;
    } @*/

//@ requires ?s :: Acyclic(p, q), ?t :: Acyclic(q, NULL); ensures s ++ t :: Acyclic(p, NULL);
void join_to_null(struct node *p, struct node *q) {}

//@ requires ?s :: Acyclic(p, q), ?t :: Acyclic(q, r), r->data |-> _; ensures s ++ t :: Acyclic(p, r), r->data |-> _;
void join_to_an_owned_end(struct node *p, struct node *q, struct node *r) {}

//@ requires ?s :: Acyclic(p, q), ?t :: Acyclic(q, r); reads u->data |-> _; ensures s ++ t :: Acyclic(p, r);
void bad_join_to_any_end(struct node *p, struct node *q, struct node *r, struct node *u) {}

//@ requires ?l :: Acyclic(head, NULL); ensures repeat(v, len(l)) :: Acyclic(head, NULL);
void fill(struct node *head, int v) {
  /*@ invariant ?done :: Acyclic(head, p), ?rest :: Acyclic(p, NULL),
                done == repeat(v, len(done)), len(done) + len(rest) == len(l); @*/
  for (struct node *p = head; p; p = p->next) p->data = v;
}

/*@ type Bad_Always(struct node *p, struct node *end) : seq<int> {
      case p == end => [];
      case p != end, p->data |-> ?x, p->next |-> ?n, ?xs :: Bad_Always(n, end) => [x] ++ xs;
    } derives dist;

    type Counted(struct node *p, struct node *end, int n) : seq<int> {
      case p == end, n == 0 => [];
      case n > 0, p->data |-> ?x, p->next |-> ?q, ?xs :: Counted(q, end, n - 1) => [x] ++ xs;
    } @*/

//@ requires ?s :: Counted(p, q, m), ?t :: Counted(q, r, n), m >= 0, n >= 0; ensures s ++ t :: Counted(p, r, m + n);
void join_counted(struct node *p, struct node *q, struct node *r, int m, int n) {}

/*@ type Seg(struct node *p, struct node *end) : seq<int> {
      case p == end => [];
      case freeable(p), p->data |-> ?x, p->next |-> ?n, ?xs :: Seg(n, end) => [x] ++ xs;
    } derives dist, zero, unit, empty;

    type List(struct node *p) : seq<int> {
      case p == NULL => [];
      case freeable(p), p->data |-> ?x, p->next |-> ?n, ?xs :: List(n) => [x] ++ xs;
    }

    type Length(struct node *p) : int {
      case p == NULL => 0;
      case freeable(p), p->data |-> _, p->next |-> ?n, ?k :: Length(n) => k + 1;
    }

    auto lemma count(struct node *p) requires ?s :: List(p); ensures len(s) :: Length(p);
    lemma bad_close(struct node *p, struct node *q)
      requires ?s :: Seg(p, q), ?t :: List(q); ensures t ++ s :: List(p);
    lemma open(struct node *p) requires ?s :: List(p); ensures s :: Seg(p, NULL); @*/

//@ requires ?l :: List(head); ensures repeat(v, len(l)) :: List(head);
void fill_list(struct node *head, int v) {
  /*@ invariant ?done :: Seg(head, p), ?rest :: List(p),
                done == repeat(v, len(done)), len(done) + len(rest) == len(l); @*/
  for (struct node *p = head; p; p = p->next) p->data = v;
}

//@ requires ?l :: List(p); ensures l :: Seg(p, NULL);
void uses_a_lemma(struct node *p) { /*@ use open(p); @*/ }

// A ring is a segment from a node to itself, which the empty one also is.
//@ requires freeable(p), p->data |-> ?x, p->next |-> ?n, ?s :: Seg(n, p); ensures [x] ++ s :: Seg(p, p);
void closes_a_ring(struct node *p) {}

//@ requires freeable(p), p->data |-> ?x, p->next |-> ?n, ?s :: Seg(n, p); ensures [] :: Seg(p, p);
void bad_loses_a_ring(struct node *p) {}

//@ requires ?l :: List(p); ensures len(l) :: Length(p);
void by_an_auto_lemma(struct node *p) {}

//@ requires ?l :: List(p); ensures l :: Seg(p, NULL);
void list_as_segment(struct node *p) {}

//@ requires ?l :: Seg(p, NULL); ensures l :: List(p);
void segment_as_list(struct node *p) {}

//@ requires ?l :: Seg(p, q); ensures l :: List(p);
void bad_open_segment_as_list(struct node *p, struct node *q) {}

//@ requires ?l :: List(p); ensures l :: Seg(p, q);
void bad_list_as_any_segment(struct node *p, struct node *q) {}
