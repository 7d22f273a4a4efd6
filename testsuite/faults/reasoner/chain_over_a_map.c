// A fact that orders the entries of a map whose keys are not integers is no chain, and builds no ill-sorted term.

//@ function map<ptr, int> rank();

/*@ reads a[0..n] |-> ?t, nodes[0..n] |-> ?s;
    requires n > 2, forall (k in 0..n - 1) rank()[s[k]] <= rank()[s[k + 1]], forall (k in 0..n - 1) t[k] <= t[k + 1];
    ensures t[0] <= t[n - 1]; @*/
void first_is_least(int *a, void **nodes, int n) {}
