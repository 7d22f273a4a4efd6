// Reading back a struct's assignment doesn't initialise a compound literal again.
struct s { int a; };
//@ requires *p |-> _; ensures *p |-> 0, result == 0;
int clr(int *p) { *p = 0; return 0; }
//@ requires *p |-> 0; ensures *p |-> 0, result == 1;
int bad_literal_readback(int *p) { struct s y = {7}; return ((struct s){1} = y).a + clr(p); }
