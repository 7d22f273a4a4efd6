/*@ Note that this is used below.
  lemma no(int n) ensures n == n + 1; { }
@*/
int next(int n) { return n; }
