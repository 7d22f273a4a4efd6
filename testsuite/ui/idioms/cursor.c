// A `T **` cursor that walks into the fields of a list.
#include <stdlib.h>

struct node { struct node *next; int key; };

/*@ type List(struct node *p) : seq<int> {
      case p == NULL => [];
      case freeable(p), p->key |-> ?x, p->next |-> ?n, ?xs :: List(n) => [x] ++ xs;
    }
    type Links(struct node **from, struct node **to) : seq<int> {
      case from == to => [];
      case *from |-> ?p, freeable(p), p->key |-> ?x, ?xs :: Links(&p->next, to) => [x] ++ xs;
    }
    lemma reattach(struct node **from, struct node **to)
      requires ?a :: Links(from, to), *to |-> ?b :: List; ensures *from |-> a ++ b :: List; @*/

//@ requires *list |-> ?l :: List, freeable(n), n->key |-> ?x, n->next |-> _; ensures *list |-> l ++ [x] :: List;
void append(struct node **list, struct node *n) {
  struct node **at = list;
  //@ invariant ?a :: Links(list, at), *at |-> ?b :: List, a ++ b == l;
  while (*at) at = &(*at)->next;
  n->next = NULL;
  *at = n;
  //@ use reattach(list, at);
}

//@ requires *list |-> _ :: List; ensures *list |-> ?m :: List, !(key in m);
void remove_all(struct node **list, int key) {
  struct node **at = list;
  //@ invariant ?a :: Links(list, at), *at |-> _ :: List, !(key in a);
  while (*at) {
    struct node *n = *at;
    if (n->key == key) {
      *at = n->next;
      free(n);
    } else {
      at = &n->next;
    }
  }
  //@ use reattach(list, at);
}

//@ requires *list |-> _ :: List; ensures *list |-> _ :: List;
void bad_steps_into_a_freed_node(struct node **list, int key) {
  struct node **at = list;
  //@ invariant _ :: Links(list, at), *at |-> _ :: List;
  while (*at) { //~ invariant
    struct node *n = *at;
    at = &n->next;
    if (n->key == key) free(n);
  }
}
