// A functor law that holds if `T` owns all of a place doesn't apply where `T` owns one field of it.
struct pair { int a, b; };

/*@ type Zero(int v) : int { case true => 0; }
    type Two<pure T>(struct pair *p, struct pair *q) : int {
      case *p |-> ?x :: T, *q |-> ?y :: T, x != y => 0;
      case *p |-> _, *q |-> _ => 0;
    } @*/

//@ requires 0 :: Two<{a: Val, b: Val}>(p, q); ensures *p |-> _, *q |-> _;
void whole(struct pair *p, struct pair *q) {
  //@ unfold Two<{a: Zero, b: Zero}>(p, q);
}

// Wrong: it doesn't own `p->b`.
//@ requires p->a |-> 1, q->a |-> 2; ensures *p |-> _, *q |-> _;
void bad_gains_a_field(struct pair *p, struct pair *q) {
  //@ fold 0 :: Two<{a: Val}>(p, q);
  //@ unfold Two<{a: Zero}>(p, q);
  p->b = 7;
}
