// Two uses of a type whose ends have different sorts are unrelated.

struct node { struct node *next; void *v; };

/*@ type Box(int *p) : int { case *p |-> ?v => v; }
    type Flag(int *p) : bool { case *p |-> ?v => v > 0; }
    type Chain<T>(struct node *p, struct node *q, T before, T last) : seq<T> {
      case p == q, before == last => [];
      case p->v |-> ?x :: T, p->next |-> ?n, ?r :: Chain<T>(n, q, x, last) => [x] ++ r;
    } @*/

//@ requires _ :: Chain<Box>(p, q, 1, 2); ensures _ :: Chain<Flag>(p, r, true, true);
void bad_other_sorts(struct node *p, struct node *q, struct node *r) {} //~ postcondition
