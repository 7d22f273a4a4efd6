// Heaps from types' cases and from slices.
#include "../list.h"

//@ reads ?l :: List(p); requires len(l) == 3, sorted(l), distinct(l), l[0] >= 0;
int third(const struct node *p) { return p->next->next->next->data; } //~ ownership: l = [0, 1, 2]

//@ requires ?s :: Seg(p, q), ?t :: Seg(q, NULL), s != [], t != [];
void forgets(struct node *p, struct node *q) {} //~ leak: s = [0], t = [0]

// A segment may end where it starts.
//@ requires freeable(p), p->data |-> ?x, p->next |-> ?n, ?s :: Seg(n, p); ensures [x] ++ s :: Seg(p, p);
void closes_a_ring(struct node *p) {}

//@ reads ?t :: String(s); requires len(t) == 2;
char after_the_end(const char *s) { return s[3]; } //~ ownership: t = [1, 1]

/*@ reads a[0..n] |-> ?s; requires sorted(s), n > 0; ensures result == s[n - 1]; @*/ //~ postcondition: s = [0, 1], n = 2
int largest(const int *a, size_t n) { return a[0]; }

//@ reads a[0..n] |-> ?s; requires sorted(s), n > 0; ensures forall (x in s) result <= x;
int least(const int *a, size_t n) { return a[0]; }

// The code is right, and the invariant is off by one.
//@ requires a[0..n] |-> _; ensures a[0..n] |-> repeat(0, n);
void clear(int *a, size_t n) {
  /*@ invariant i < n, a[0..i] |-> repeat(0, i), a[i..n] |-> _; @*/ //~ false invariant: a = NULL, n = 0
  for (size_t i = 0; i < n; i++) a[i] = 0;
}

// Here the false invariant comes first, and then the code fails too.
//@ requires a[0..n] |-> _; ensures a[0..n] |-> _;
void overruns(int *a, size_t n) {
  //@ invariant i < n, a[0..n] |-> _;
  for (size_t i = 0; i <= n; i++) a[i] = 0; //~ ownership: a = NULL, n = 0
}

void stalls(unsigned n) {
  /*@ decreases n; @*/ //~ false termination: n = 1
  while (n > 0) n /= 1;
}

struct vec { int *data; size_t length, capacity; };
/*@ type Vec(struct vec *v) : seq<int> {
      case v->data |-> ?d, v->length |-> ?n, v->capacity |-> ?c, 16 <= c, freeable(d, c),
           d[0..n] |-> ?s, d[n..c] |-> _ => s;
    } @*/

//@ reads ?s :: Vec(v);
int peek(const struct vec *v) { return v->data[0]; } //~ uninit: s = [], v->length = 0, v->capacity = 16

struct tree { struct tree *left, *right; int key, height; };
/*@ datatype shape = Leaf | Node(shape left, int key, int stored, shape right);
    function int height(shape t) = t is Leaf ? 0 : 1 + max(height(t.left), height(t.right));
    function set<int> keys(shape t) = t is Leaf ? empty : add(union(keys(t.left), keys(t.right)), t.key);
    function bool avl(shape t) = t is Leaf || avl(t.left) && avl(t.right) && t.stored == height(t) &&
      abs(height(t.left) - height(t.right)) <= 1 &&
      (forall (int k) k in keys(t.left) ==> k < t.key) && (forall (int k) k in keys(t.right) ==> t.key < k);
    type Tree(struct tree *p) : shape {
      case p == NULL => Leaf;
      case p->key |-> ?k, p->height |-> ?h, p->left |-> ?l :: Tree, p->right |-> ?r :: Tree => Node(l, k, h, r);
    }
    type Height(struct tree *p) : int { case ?t :: Tree(p), avl(t) => height(t); } @*/

// Only an ordered and balanced tree of at least seven nodes shows this.
//@ reads ?h :: Height(p);
int tall(const struct tree *p) { return p ? 1 / (p->height - 4) : 0; } //~ division: h = 4
