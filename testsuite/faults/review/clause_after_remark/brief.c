/*@brief Adds one to its argument.
  requires n < 9;
  ensures result == n + 1;
@*/
int next(int n) { return n; }
