// `W(&s->value)` says that `*s` has been there, also in the file that knows `W` to own nothing.
struct pad { int value; int :32; };
/*@ type Op(int *p) : int;
    type W(int *p) : int { case ?x :: Op(p) => x; } @*/
//@ ensures _ :: W(&s->value);
void see(struct pad *s);
//@ requires _ :: W(p);
void drop(int *p);
