// Subtyping through containers: three deep, through a tree, and for just the elements that are there.
//~rules TF
#include <stdlib.h>

struct list { void *data; struct list *next; };
struct vec { void **data; size_t len; };
struct tree { struct tree *left, *right; void *value; };

/*@ type List<T>(struct list *p) : seq<T> {
      case p == NULL => [];
      case freeable(p), p->data |-> ?x :: T, p->next |-> ?n, ?xs :: List<T>(n) => [x] ++ xs;
    } derives functor;

    type Vec<T>(struct vec *v) : seq<T> {
      case v->data |-> ?d, v->len |-> ?n, d[0..n] |-> ?s :: T => s;
    } derives functor;

    datatype tree<A> = Leaf | Node(tree<A> left, A value, tree<A> right);

    type Tree<T>(struct tree *p) : tree<T> {
      case p == NULL => Leaf;
      case freeable(p), p->value |-> ?x :: T, p->left |-> ?l :: Tree<T>, p->right |-> ?r :: Tree<T> => Node(l, x, r);
    } derives functor;

    type Box(int *p) : int { case freeable(p), *p |-> ?x => x; }
    type Positive(int *p) : int { case freeable(p), *p |-> ?x, x > 0 => x; } @*/

/*@ requires ?l :: List<Vec<List<Box>>>(p);
    ensures  ?m :: List<Vec<List<Nullable<Box>>>>(p), len(m) == len(l),
             forall (i in 0..len(l)) len(m[i]) == len(l[i]) && forall (j in 0..len(l[i])) m[i][j] == map(Some, l[i][j]); @*/
void three_deep(struct list *p) {}

//@ requires _ :: List<Vec<List<Nullable<Box>>>>(p); ensures _ :: List<Vec<List<Box>>>(p);
void bad_three_deep(struct list *p) {}

//@ requires ?l :: List<Vec<List<Positive>>>(p); ensures l :: List<Vec<List<Box>>>(p);
void keeps_the_abstraction(struct list *p) {}

//@ requires ?t :: Tree<Positive>(p); ensures t :: Tree<Box>(p);
void through_a_tree(struct tree *p) {}

//@ requires ?t :: Tree<Box>(p); ensures t :: Tree<Positive>(p);
void bad_through_a_tree(struct tree *p) {}

/*@ function tree<option<int>> wrapped(tree<int> t) =
      match t { Leaf => Leaf, Node(l, x, r) => Node(wrapped(l), Some(x), wrapped(r)) };
    function bool all_positive(tree<int> t) =
      match t { Leaf => true, Node(l, x, r) => all_positive(l) && x > 0 && all_positive(r) }; @*/

//@ requires ?t :: Tree<Box>(p); ensures wrapped(t) :: Tree<Nullable<Box>>(p);
void maps_a_tree(struct tree *p) {}

//@ requires ?t :: Tree<Box>(p); ensures Leaf :: Tree<Nullable<Box>>(p);
void bad_maps_a_tree(struct tree *p) {}

//@ requires ?t :: Tree<Box>(p), all_positive(t); ensures t :: Tree<Positive>(p);
void present_in_a_tree(struct tree *p) {}

//@ requires ?l :: List<Box>(p), forall (k in 0..len(l)) l[k] > 0; ensures l :: List<Positive>(p);
void present_in_a_list(struct list *p) {}

//@ requires ?l :: List<Box>(p), forall (k in 1..len(l)) l[k] > 0; ensures l :: List<Positive>(p);
void bad_first_is_unknown(struct list *p) {}

/*@ requires ?l :: List<Nullable<Box>>(p), forall (k in 0..len(l)) l[k] != None;
    ensures  ?m :: List<Box>(p), l == map(Some, m); @*/
void narrows_where_none_is_null(struct list *p) {}

//@ requires ?l :: List<Nullable<Box>>(p), forall (k in 0..len(l)) l[k] == None; ensures _ :: List(p);
void forgets_nulls(struct list *p) {}

//@ reads ?l :: List(p); ensures result == (l == []);
int is_empty(struct list *p) { return !p; }

// Lending forgets nothing for good, so it leaks nothing.
//@ reads ?l :: List<Box>(p); ensures result == (l == []);
int lends_a_coarser_view(struct list *p) { return is_empty(p); }

//@ requires ?v :: Vec<Box>(p); ensures map(Some, v) :: Vec<Nullable<Box>>(p);
void through_an_array(struct vec *p) {}

// No mapper could keep the elements different.
/*@ type Bad_Unique<T>(struct list *p) : seq<T> { case ?l :: List<T>(p), distinct(l) => l; } derives functor; @*/

/*@ type Even<T>(struct list *p) : seq<T> {
      case p == NULL => [];
      case freeable(p), p->data |-> ?x :: T, p->next |-> ?xs :: Odd<T> => [x] ++ xs;
    } derives functor;
    type Odd<T>(struct list *p) : seq<T> {
      case freeable(p), p->data |-> ?x :: T, p->next |-> ?xs :: Even<T> => [x] ++ xs;
    } @*/

//@ requires ?l :: Even<Positive>(p); ensures l :: Even<Box>(p);
void mutually_recursive(struct list *p) {}
