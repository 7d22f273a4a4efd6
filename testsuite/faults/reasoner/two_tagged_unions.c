// A member of one union goes through a call while another union of that type holds another member.
struct value { char tag; union { int i; long l; } u; };

//@ requires *p |-> _; ensures *p |-> 0;
void clear(int *p) { *p = 0; }

//@ requires v->u.i |-> _, w->u.l |-> ?l; ensures v->u.i |-> 0, w->u.l |-> l;
void beside_another(struct value *v, struct value *w) { clear(&v->u.i); }

//@ requires n >= 0, v[0..n].u.l |-> ?s, v[n].u.i |-> _; ensures v[0..n].u.l |-> s, v[n].u.i |-> 0;
void after_the_others(struct value *v, int n) { clear(&v[n].u.i); }
