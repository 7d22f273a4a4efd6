// Shares of a recursive type split and rejoin, if the type is precise.
//~rules SD
#include <limits.h>
#include <stdlib.h>

struct node { struct node *next; int data; };

/*@ type List<T>(struct node *p) : seq<T> {
      case p == NULL => [];
      case freeable(p), p->data |-> ?x :: T, p->next |-> ?n, ?xs :: List<T>(n) => [x] ++ xs;
    } @*/

//@ requires ?l :: List<?T>(p); ensures share(1/4) l :: List<T>(p), share(3/4) l :: List<T>(p);
void split(struct node *p) {}

//@ requires ?l :: List(p); ensures share(1/2) l :: List(p), share(3/4) l :: List(p);
void bad_split_makes_more(struct node *p) {}

//@ requires share(1/2) ?l :: List(p), share(1/2) ?m :: List(p); ensures l :: List(p), l == m;
void join(struct node *p) {}

//@ requires share(1/2) ?l :: List(p), share(1/4) _ :: List(p); ensures l :: List(p);
void bad_join_too_little(struct node *p) {}

//@ requires share(?q) ?l :: List(p), l != []; ensures share(q) l :: List(p), result == l[0];
int head(struct node *p) { return p->data; }

//@ requires share(?q) ?l :: List(p), l != []; ensures share(q) _ :: List(p);
void bad_writes_a_share(struct node *p) {
  p->data = 0; //~ ownership
}

//@ requires share(?q) ?l :: List(p); ensures share(q) l :: List(p), result == (x in l);
int has(struct node *p, int x) { return p && (p->data == x || has(p->next, x)); }

//@ requires ?l :: List(p), l != []; ensures l[0 := 1] :: List(p);
void round_trip(struct node *p) {
  split(p);
  head(p);
  join(p);
  p->data = 1;
}

// Some prefix of the list: two shares of it need not be of the same nodes.
/*@ type Prefix(struct node *p) : int {
      case emp => 0;
      case p->next |-> ?n, _ :: Prefix(n) => 0;
    } @*/

//@ requires share(1/2) _ :: Prefix(p), share(1/2) _ :: Prefix(p); ensures _ :: Prefix(p);
void bad_join_imprecise(struct node *p) {}

// What is known of a type without opening it.

//@ reads ?l :: List(p); ensures forall (k in 0..len(l)) l[k] <= INT_MAX, p == NULL <==> l == [];
void pure_facts(struct node *p) {}

//@ reads ?l :: List(p); ensures forall (k in 0..len(l)) l[k] < INT_MAX;
void bad_pure_facts(struct node *p) {}

//@ requires ?l :: List(p), ?m :: List(q), l != []; ensures l :: List(p), m :: List(q), result == 0;
int owned_structures_differ(struct node *p, struct node *q) { return p == q; }

//@ requires ?l :: List(p), ?m :: List(q); ensures l :: List(p), m :: List(q), result == 0;
int bad_both_may_be_empty(struct node *p, struct node *q) { return p == q; }

//@ requires share(1/2) ?l :: List(p), share(1/2) ?m :: List(q), l != []; ensures share(1/2) l :: List(p), share(1/2) m :: List(q), p != q;
void bad_halves_may_alias(struct node *p, struct node *q) {}
