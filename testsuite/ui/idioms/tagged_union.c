// A union whose tag says which member it holds.
#include <stdlib.h>

enum kind { NUMBER, BOXED };
struct value { enum kind kind; union { long number; int *box; }; };

/*@ type Value(struct value *v) : int {
      case v->kind |-> NUMBER, v->number |-> ?n => n;
      case v->kind |-> BOXED, v->box |-> ?p, freeable(p), *p |-> ?n => n;
    } @*/

//@ reads ?n :: Value(v); ensures result == n;
long get(const struct value *v) {
  switch (v->kind) {
  case NUMBER: return v->number;
  case BOXED: return *v->box;
  }
  abort();
}

//@ requires *v |-> _; ensures n :: Value(v);
void init(struct value *v, long n) {
  v->kind = NUMBER;
  v->number = n;
}

//@ requires *v |-> _; ensures n :: Value(v);
void init_at_once(struct value *v, long n) { *v = (struct value){.kind = NUMBER, .number = n}; }

//@ requires ?n :: Value(v); ensures n :: Value(v);
void unbox(struct value *v) {
  if (v->kind != BOXED) return;
  int n = *v->box;
  free(v->box);
  v->kind = NUMBER;
  v->number = n;
}

//@ ensures result == 3;
long on_the_stack(void) {
  struct value v = {.kind = NUMBER, .number = 3};
  long n = get(&v);
  return n;
}

//@ reads _ :: Value(v);
long bad_ignores_the_tag(const struct value *v) { return v->number; } //~ uninit|ownership

//@ requires _ :: Value(v); ensures 0 :: Value(v);
void bad_overwrites_a_box(struct value *v) {
  v->kind = NUMBER;
  v->number = 0;
} //~ leak
