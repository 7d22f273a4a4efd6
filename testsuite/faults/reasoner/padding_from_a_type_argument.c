// Spelling a type's argument as `&w->value` doesn't gain the padding of `*w`.

struct __attribute__((aligned(16))) padded { int value; };

//@ type At(int tag, int *q) : int { case *q |-> ?v => v; }

//@ requires _ :: At(0, p), p == &w->value; ensures _ :: At(0, &w->value);
void bad_respell(struct padded *w, int *p) {}
