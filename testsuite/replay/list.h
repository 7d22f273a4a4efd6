#include <stdlib.h>

struct node { struct node *next; int data; };

/*@ type List<T>(struct node *p) : seq<T> {
      case p == NULL => [];
      case freeable(p), p->data |-> ?x :: T, p->next |-> ?n, ?xs :: List<T>(n) => [x] ++ xs;
    }
    type Seg(struct node *p, struct node *end) : seq<int> {
      case p == end => [];
      case freeable(p), p->data |-> ?x, p->next |-> ?n, ?xs :: Seg(n, end) => [x] ++ xs;
    } @*/
