// Definitions, lemmas and types that would prove `false`.
#include <stddef.h>

struct node { struct node *next; int data; };

/*@ function int count(int n) decreases n = n <= 0 ? 0 : count(n - 1) + 1;
    function int bad_no_base(int n) decreases n = bad_no_base(n - 1) + 1; //~ termination

    function int length(seq<int> s) decreases len(s) = s == [] ? 0 : length(s[1..len(s)]) + 1;
    function int bad_empty_tail(seq<int> s) decreases len(s) = bad_empty_tail(s[1..len(s)]) + 1; //~ termination

    datatype nat = Zero | Next(nat less);
    function int depth(nat n) = match n { Zero => 0, Next(m) => depth(m) + 1 };
    function int bad_selector(nat n) = bad_selector(n.less) + 1; //~ termination

    function bool even(nat n) = match n { Zero => true, Next(m) => !even(m) };
    function bool bad_liar(nat n) = !bad_liar(n); //~ termination

    function bool below(int n) decreases n = n <= 0 || forall (i in 0..n) below(i);
    function bool bad_quantified(int n) decreases n = n <= 0 || !(forall (i in 0..n + 1) bad_quantified(i)); //~ termination

    lemma counts(int n) requires n >= 0; ensures count(n) == n; decreases n; { if (n > 0) { use counts(n - 1); } }
    lemma bad_itself(int n) ensures false; { use bad_itself(n); } //~ termination
    lemma bad_descends_for_ever(int n) ensures false; decreases n; { use bad_descends_for_ever(n - 1); } //~ termination

    lemma depths(nat n) ensures depth(n) >= 0;
    lemma bad_depths(nat n) ensures depth(n) > 0; //~ postcondition

    auto lemma bad_automatic(int n) ensures count(n) < 0; @*/ //~ postcondition

//@ ensures result == count(2);
int unfolds(void) { return 2; }
//@ ensures bad_no_base(0) == bad_no_base(-1) + 1;
void bad_unfolds_failed_definition(void) {} //~ postcondition

//@ ensures count(3) >= 0;
void uses_lemma(void) { /*@ use counts(3); @*/ }
//@ ensures false;
void bad_uses_failed_lemma(void) { /*@ use bad_itself(0); @*/ } //~ postcondition

//@ requires n >= 0; ensures count(n) == n;
void meets_premise(int n) { /*@ use counts(n); @*/ }
//@ ensures count(n) == n;
void bad_skips_premise(int n) { /*@ use counts(n); @*/ } //~ precondition

//@ ensures count(0) == 0;
void needs_no_lemma(void) {}
//@ ensures count(0) < 0;
void bad_failed_auto_lemma(void) {} //~ postcondition

//@ ensures [1][0] == 1;
void index_in_range(void) {}
//@ ensures [1][1] == 0;
void bad_index_out_of_range(void) {} //~ postcondition

//@ requires n != 0; ensures n / n == 1;
void divides(int n) {}
//@ ensures n / n == 1;
void bad_divides_by_zero(int n) {} //~ postcondition

//@ requires n >= 0; ensures len(repeat(0, n)) == n;
void repeats(int n) {}
//@ ensures len(repeat(0, n)) == n;
void bad_repeats_negatively(int n) {} //~ postcondition

//@ ensures exists (i in 0..1) i == 0;
void has_witness(void) {}
//@ ensures exists (i in 0..n) i == 0;
void bad_empty_range(int n) {} //~ postcondition

//@ requires a[0..n] |-> ?s, n > 0; ensures a[0..n] |-> s, s[0] <= 255;
void element_in_range(unsigned char *a, int n) {}
//@ requires a[0..n] |-> ?s; ensures a[0..n] |-> s, s[n] <= 255;
void bad_beyond_is_in_range(unsigned char *a, int n) {} //~ postcondition

//@ requires n >= 0, a[0..n] |-> _; ensures a[0..0] |-> _, a[0..n] |-> _;
void empty_slice(int *a, int n) {}
//@ ensures a[1..0] |-> _;
void bad_backward_slice(int *a) {} //~ postcondition

//@ requires x == 1; ensures result == x;
int parameter_at_entry(int x) { x = 2; return 1; }
//@ requires x == 1; ensures result == x;
int bad_parameter_at_exit(int x) { x = 2; return x; } //~ postcondition

/*@ type List(struct node *p) : seq<int> {
      case p == NULL => [];
      case p->data |-> ?x, p->next |-> ?n, ?xs :: List(n) => [x] ++ xs;
    }
    type Segment(struct node *p, struct node *end) : seq<int> {
      case p == end => [];
      case p != end, p->data |-> ?x, p->next |-> ?n, ?xs :: Segment(n, end) => [x] ++ xs;
    }
    type Endless(int v) : int { case ?x :: Endless(v) => x; }
    type Even(int v) : int { case v == 0 => 0; case ?x :: Even(v - 2) => x + 1; }

    lemma closes(struct node *p) requires ?s :: Segment(p, NULL); ensures s :: List(p);
    lemma bad_closes(struct node *p, struct node *q) requires ?s :: Segment(p, q); ensures s :: List(p); //~ postcondition

    lemma halves(int v) requires ?x :: Even(v); ensures v == 2 * x;
    lemma bad_halves(int v) requires ?x :: Even(v); ensures v == x; //~ postcondition

    lemma keeps(struct node *p) requires ?s :: List(p); ensures s :: List(p);
    lemma bad_drops(struct node *p) requires ?s :: List(p); ensures emp; //~ leak
    lemma bad_circular(struct node *p) requires ?s :: List(p); ensures false; { use bad_circular(p); } //~ termination
    auto lemma bad_conjures(struct node *p) ensures [1] :: List(p); @*/ //~ postcondition

//@ ensures 2 :: Even(4);
void finite_derivation(void) {}
//@ ensures ?x :: Endless(4);
void bad_endless_derivation(void) {} //~ postcondition|limit

//@ requires *p |-> _; ensures [1] :: List(p);
void ends_in_null(struct node *p) { p->data = 1; p->next = NULL; }
//@ requires *p |-> _; ensures ?s :: List(p);
void bad_cycle(struct node *p) { p->data = 1; p->next = p; } //~ postcondition|limit

//@ reads ?s :: List(p); decreases len(s);
void visit(struct node *p) { if (p) visit(p->next); }
void lends_list(void) { struct node n = {NULL, 1}; visit(&n); }
void bad_lends_cycle(void) { struct node n = {&n, 1}; visit(&n); } //~ precondition|limit

//@ requires ?s :: Segment(p, q), ?t :: Segment(q, NULL); ensures s ++ t :: Segment(p, NULL);
void joins_at_null(struct node *p, struct node *q) {}
//@ requires ?s :: Segment(p, q), ?t :: Segment(q, r); ensures s ++ t :: Segment(p, r);
void bad_joins_a_lasso(struct node *p, struct node *q, struct node *r) {} //~ postcondition|leak

//@ ensures [] :: List(NULL);
void empty_list(void) {}
//@ ensures [1] :: List(p);
void bad_conjured_list(struct node *p) {} //~ postcondition

/*@ type Range(int v, int lo, int hi) : int { case lo <= v < hi => v; }
    type Boxed<T>(int *p) : T { case *p |-> ?x :: T => x; }
    type Hidden<T>(int *p) : int { case *p |-> ?x :: T => 0; } @*/

//@ requires ?x :: Boxed<Range(_, 0, 5)>(p); ensures x :: Boxed<Range(_, 0, 9)>(p);
void widens(int *p) {}
//@ requires ?x :: Boxed<Range(_, 0, 9)>(p); ensures x :: Boxed<Range(_, 0, 5)>(p);
void bad_narrows(int *p) {} //~ postcondition

//@ requires ?x :: Hidden<Range(_, 0, 5)>(p); ensures x :: Hidden<Range(_, 0, 9)>(p);
void widens_hidden(int *p) {}
//@ requires ?x :: Hidden<Range(_, 0, 9)>(p); ensures x :: Hidden<Range(_, 0, 5)>(p);
void bad_narrows_hidden(int *p) {} //~ postcondition

//@ requires a[0..n] |-> ?s :: Range(_, 0, 5), n > 0; ensures a[0..n] |-> ?t :: Range(_, 0, 5);
void stores_in_range(int *a, int n) { a[0] = 4; }
//@ requires a[0..n] |-> ?s :: Range(_, 0, 5), n > 0; ensures a[0..n] |-> ?t :: Range(_, 0, 5);
void bad_stores_out_of_range(int *a, int n) { a[0] = 5; } //~ postcondition
