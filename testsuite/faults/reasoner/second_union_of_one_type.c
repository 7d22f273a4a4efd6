// A member of one union doesn't show that another pointer is to the same member of another.

union word { int all[4]; int low; };

//@ type Two(int *p, int *q) : int { case *p |-> _, *q |-> _ => 0; }

// Wrong: `*p` is one `int`, and `w->low` owns the whole union.
//@ requires _ :: Two(&u->low, p), p == &w->low; ensures _ :: Two(&u->low, &w->low);
void bad_respell(union word *u, union word *w, int *p) {}
