// A join that holds if `T` owns a whole item is false if `T` owns one field of it.
struct item { int key; int data; };
struct node { struct node *next; struct item *item; };

/*@ type Run<pure T(struct item)>(struct node *p, struct node *q) : seq<int> {
      case p == q => [];
      case p->next |-> ?n, p->item |-> ?i, ?rest :: Run<T>(n, q),
           if (len(rest) == 0) { *i |-> _ :: T } else { *i |-> _ } => [0] ++ rest;
    } @*/

// Wrong: with one node in each run, the result owns `a->item->key`, which neither run does.
/*@ requires ?s :: Run<{data: Val}>(a, b), ?t :: Run<{data: Val}>(b, c);
    ensures s ++ t :: Run<{data: Val}>(a, c); @*/
void bad_gains_a_field(struct node *a, struct node *b, struct node *c) {}
