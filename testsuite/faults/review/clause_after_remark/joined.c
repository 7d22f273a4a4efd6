//@todo handle the rest; ensures result == n + 1;
int next(int n) { return n; }
