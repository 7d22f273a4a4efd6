// An object is no member of a struct that is not there.
// is provably 0, as for variables and heap blocks.) Add these to testsuite/ui/pitfalls/punning.c. Until then docs/trust.md lists it.
struct point { int x, y; };
//@ reads p->x |-> ?v;
int first(struct point *p) { return p->x; }

int struct_as_struct(void) { struct point s = {1, 2}; return ((struct point *)&s)->x; }
int bad_int_as_struct(void) { int x = 1; return ((struct point *)&x)->x; } //~ ownership

int passes_struct(void) { struct point s = {1, 2}; return first((struct point *)&s.x); }
int bad_passes_int(void) { int x = 1; return first((struct point *)&x); } //~ precondition
