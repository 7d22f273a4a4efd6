// The definition must have the declaration's parameters and sort.
//~ refused type
//@ type Count(int *p) : int;
int between;
//@ type Count(int *p) : bool { case *p |-> ?n => n > 0; }
