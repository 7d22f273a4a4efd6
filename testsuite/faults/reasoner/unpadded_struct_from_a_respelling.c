// Respelling a type's subject as a field doesn't show that the struct is there, though the struct has no padding.
struct big { int first; int rest[1000]; };
struct __attribute__((aligned(16))) quad { int a, b, c, d; };

/*@ type Box(int *p) : int { case *p |-> ?v => v; } @*/

//@ requires 0 :: Box(&v->first); ensures 0 :: Box(&v->first);
int *last(struct big *v) {
  //@ unfold Box(&v->first);
  return &v->rest[999];
}

// Wrong: `p` may point to a single `int`, and the result is then far outside any object.
//@ requires 0 :: Box(p), p == &v->first; ensures 0 :: Box(p);
int *bad_last(int *p, struct big *v) {
  //@ unfold Box(&v->first);
  return &v->rest[999];
}

// Wrong too: `p` may be `ints + 1`, and gcc stores a `quad` with `movaps`.
/*@ requires 0 :: Box(p), 0 :: Box(p + 1), 0 :: Box(p + 2), 0 :: Box(p + 3),
      p == &v->a, p + 1 == &v->b, p + 2 == &v->c, p + 3 == &v->d;
    ensures *v |-> _; @*/
void bad_misaligned(int *p, struct quad *v) {
  //@ unfold Box(&v->a); unfold Box(&v->b); unfold Box(&v->c); unfold Box(&v->d);
  *v = (struct quad){1, 2, 3, 4};
}
