// A name that only a skipped branch binds has one value throughout the assertion.

struct node { struct node *next, *previous; };

/*@ type List(struct node *p, struct node *before) : int {
      case p == NULL => 0;
      case p->previous |-> before, p->next |-> ?next, ?n :: List(next, p) => n + 1;
    } @*/

//@ reads _ :: List(p, NULL);
void walk(struct node *p) {
  //@ reads if (p != NULL) { p->previous |-> ?before }, _ :: List(p, before);
  while (p) p = p->next;
}

//@ requires if (c != 0) { *p |-> ?v }; ensures if (c != 0) { *p |-> v }, v == 0;
void bad_knows_its_value(int c, int *p) { if (c) *p = 0; }
