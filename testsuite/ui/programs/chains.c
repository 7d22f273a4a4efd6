// The first element of a heap is its least, if every later one has its parent below it.

//@ reads a[0..n] |-> ?s; requires forall (k in 1..n) s[(k - 1) / 2] <= s[k]; ensures forall (k in 0..n) s[0] <= s[k];
void root_is_least(const int *a, int n) {}

//@ reads a[0..n] |-> ?s; requires forall (k in 2..n) s[(k - 1) / 2] <= s[k]; ensures forall (k in 0..n) s[0] <= s[k];
void bad_one_child_is_free(const int *a, int n) {}

//@ reads a[0..n] |-> ?s; requires forall (k in 2..n) s[k - 2] <= s[k]; ensures forall (k in 1..n) s[1] <= s[k];
void bad_two_chains(const int *a, int n) {}
