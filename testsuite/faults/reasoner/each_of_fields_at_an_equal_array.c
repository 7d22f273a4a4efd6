// An `each` over a field of padded structs may be respelt with an equal array.
struct item { char tag; int value; };

/*@ type Box(int *p) : int { case *p |-> ?v => v; } @*/

//@ requires _ :: each (k in 0..n) Box(&a[k].value), b == a; ensures _ :: each (k in 0..n) Box(&b[k].value);
void renamed(struct item *a, int n, struct item *b) {}

//@ requires _ :: each (k in 0..n) Box(&a[k].value); ensures _ :: each (k in 0..n) Box(&result[k].value);
struct item *returned(struct item *a, int n) { return a; }

/*@ type Table(struct item **t, int n) : int { case *t |-> ?a, _ :: each (k in 0..n) Box(&a[k].value) => 0; } @*/

//@ requires *t |-> ?old, old == a, _ :: each (k in 0..n) Box(&a[k].value); ensures 0 :: Table(t, n);
void stored(struct item **t, struct item *a, int n) {}
