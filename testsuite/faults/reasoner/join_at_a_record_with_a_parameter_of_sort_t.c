// A law that is derived at a record type gives the type's other parameters the sorts of that instance.

struct pair { int x, y; };
struct node { struct node *next; struct pair v; };

/*@ type Without<T>(struct node *p, struct node *q, T key) : seq<T> {
      case p == q => [];
      case p->v |-> ?x :: T, x != key, p->next |-> ?n, ?r :: Without<T>(n, q, key) => [x] ++ r;
    } @*/

/*@ requires ?s :: Without<{x: Val}>(p, q, {x: 1}), ?t :: Without<{x: Val}>(q, r, {x: 1});
    ensures s ++ t :: Without<{x: Val}>(p, r, {x: 1}); @*/
void join(struct node *p, struct node *q, struct node *r) {}
