// A call finds a type's parameter in the type of a stored value.

//@ type Below(int v, int bound) : int { case v < bound => v; }

//@ reads *p |-> _ :: Below(_, ?bound); ensures result < bound;
int get(const int *p) { return *p; }

//@ reads *p |-> _ :: Below(_, 9); ensures result < 9;
int passes_it_on(const int *p) { return get(p); }

//@ reads *p |-> _ :: Below(_, 9); ensures result < 8;
int bad_tightens_it(const int *p) { return get(p); } //~ postcondition
