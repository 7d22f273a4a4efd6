//@requires n < 9;
//@returns n + 1;
int next(int n) { return n; }
