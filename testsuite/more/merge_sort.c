// Merge sort on a singly linked list.
#include <stdlib.h>

struct node {
  struct node *next;
  int key;
};

/*@ type List(struct node *p) : seq<int> {
      case p == NULL => [];
      case freeable(p), p->key |-> ?x, p->next |-> ?xs :: List => [x] ++ xs;
    } @*/

/*@ requires ?s :: List(a), ?t :: List(b), sorted(s), sorted(t);
    ensures  ?u :: List(result), sorted(u), perm(u, s ++ t);
    decreases len(s) + len(t); @*/
static struct node *merge(struct node *a, struct node *b) {
  if (!a) return b;
  if (!b) return a;
  if (a->key <= b->key) {
    a->next = merge(a->next, b);
    return a;
  }
  b->next = merge(a, b->next);
  return b;
}

// Deals the nodes alternately onto two lists.
/*@ requires ?s :: List(list), *first |-> _, *second |-> _;
    ensures  *first |-> ?a :: List, *second |-> ?b :: List, perm(a ++ b, s),
             len(a) <= len(b) <= len(a) + 1;
    decreases 0; @*/
static void deal(struct node *list, struct node **first, struct node **second) {
  struct node *shorter = NULL;
  struct node *longer = NULL;
  /*@ invariant ?rest :: List(list), ?x :: List(shorter), ?y :: List(longer),
                perm(rest ++ x ++ y, s), len(x) <= len(y) <= len(x) + 1;
      decreases len(rest); @*/
  while (list) {
    struct node *node = list;
    list = node->next;
    node->next = shorter;
    shorter = longer;
    longer = node;
  }
  *first = shorter;
  *second = longer;
}

/*@ requires ?s :: List(list);
    ensures  ?t :: List(result), sorted(t), perm(t, s);
    decreases len(s); @*/
struct node *merge_sort(struct node *list) {
  if (!list || !list->next) return list;
  struct node *first;
  struct node *second;
  deal(list, &first, &second);
  return merge(merge_sort(first), merge_sort(second));
}
