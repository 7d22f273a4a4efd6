// A derived law, like a call, gains nothing from the spelling of its arguments.
union word { int low; long all[4]; };

/*@ type First(int *p, int *q, int n) : int {
      case n == 0, p == q, *p |-> ?x => x;
      case n > 0, ?x :: First(p, q, n - 1) => x;
    }
    type Second(int *p, int *q, int n) : int {
      case n == 0, p == q, *q |-> ?x => x;
      case n > 0, ?x :: Second(p, q, n - 1) => x;
    } @*/

//@ requires 1 :: First(p, q, n); ensures 1 :: Second(p, q, n);
void converts(int *p, int *q, int n) {}

// Wrong: `p` may point to a single `int`.
//@ requires *p |-> 1, p == &w->low; ensures *w |-> _;
void bad_overflows(int *p, union word *w) {
  //@ fold 1 :: First(p, &w->low, 0);
  //@ unfold Second(p, &w->low, 0);
  w->all[3] = 1;
}
