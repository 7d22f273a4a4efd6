// A functor law doesn't apply at a partial record if the definition owns a field of the struct through a pointer to it.
struct pair { int a, b; };
/*@ type Zero(int v) : int { case true => 0; }
    type Int(int *p) : int { case *p |-> _ => 0; }
    type Two<pure T>(struct pair *p, struct pair *q) : int {
      case *p |-> ?x :: T, *q |-> ?y :: T, x != y => 0;
      case _ :: Int(&p->a), _ :: Int(&p->b), _ :: Int(&q->a), _ :: Int(&q->b) => 0;
    } @*/
//@ requires 0 :: Two<{a: Val, b: Val}>(p, q); ensures 0 :: Two<{a: Zero, b: Zero}>(p, q);
void whole(struct pair *p, struct pair *q) {}

// Wrong: it doesn't own `p->b`.
//@ requires p->a |-> 1, q->a |-> 2; ensures p->a |-> _, p->b |-> _, q->a |-> _, q->b |-> _;
void bad_gains_a_field(struct pair *p, struct pair *q) {
  //@ fold 0 :: Two<{a: Val}>(p, q);
  //@ unfold Two<{a: Zero}>(p, q);
  p->b = 7;
}
