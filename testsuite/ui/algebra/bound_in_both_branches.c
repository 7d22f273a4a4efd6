// A name that both branches of an `if` bind is one variable, also when a type is folded.
struct s { int k, x, y; };
/*@ type A(struct s *p) : int { case p->k |-> ?k, if (k == 0) { p->x |-> ?a } else { p->y |-> ?a } => a; }
type B(struct s *p) : int { case p->k |-> ?k, if (k == 0) { p->x |-> ?a, ?b == 0 } else { p->y |-> ?b, p->x |-> ?a } => a + b; }
type C(struct s *p) : int { case p->k |-> ?k, if (k == 0) { ?b == 0 } else { p->y |-> ?b } => b; }
type D(int *p, int n, int k) : seq<int> { case if (k == 0) { p[0..n] |-> ?a, ?b == [] } else { p[0..k] |-> ?b, p[k..n] |-> ?a } => a ++ b; }
type E(int *p, int n, int k) : seq<int> { case if (k == 0) { p[0..n] |-> ?a } else { p[k..n] |-> ?a } => a; }
type F(int *p, int n) : seq<int> { case p[0..1] |-> ?a, p[1..n] |-> ?b => a ++ b; }
type G(struct s *p, int *d) : seq<int> { case p->k |-> ?k, if (k == 0) { d[0..4] |-> ?a, ?b == [] } else { d[0..k] |-> ?b, d[k..4] |-> ?a } => a ++ b; }
@*/

//@ requires ?v :: A(p); ensures v :: A(p);
int a(struct s *p) { return p->k; }
//@ requires ?v :: B(p); ensures v :: B(p);
int b(struct s *p) { return p->k; }
//@ requires ?v :: C(p); ensures v :: C(p);
int c(struct s *p) { return p->k; }
//@ requires ?v :: D(p,n,k), n > 0; ensures v :: D(p,n,k);
int d(int *p, int n, int k) { return p[0]; }
//@ requires ?v :: E(p,n,k), n > k; ensures v :: E(p,n,k);
int e(int *p, int n, int k) { return p[k]; }
//@ requires ?v :: F(p,n); ensures v :: F(p,n);
int f(int *p, int n) { return p[0]; }
//@ requires ?v :: G(p,d); ensures v :: G(p,d);
int g(struct s *p, int *d) { return p->k; }

//@ requires ?v :: A(p); ensures v :: A(p);
void bad_other_branch(struct s *p) { if (p->k == 0) p->x = 1; }
