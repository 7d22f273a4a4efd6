// A functor law doesn't apply at a partial record if the definition owns the whole struct through another generic type.
struct pair { int a, b; };

/*@ type Zero(int v) : int { case true => 0; }
    type At<pure U>(struct pair *p) : U { case *p |-> ?x :: U => x; }
    type Two<pure T>(struct pair *p, struct pair *q) : int {
      case ?x :: At<T>(p), ?y :: At<T>(q), x != y => 0;
      case _ :: At(p), _ :: At(q) => 0;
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
