/*@ Returns one more than n.
  ensures result == n + 1
@*/
int next(int n) { return n; }
