// Everyday code on linked structures, with no more annotation than its loop invariants.
#include <stdbool.h>
#include <stdlib.h>

struct node { struct node *next; int data; };

/*@ type List(struct node *p) : seq<int> {
      case p == NULL => [];
      case freeable(p), p->data |-> ?x, p->next |-> ?n, ?xs :: List(n) => [x] ++ xs;
    }
    type Seg(struct node *p, struct node *end) : seq<int> {
      case p == end => [];
      case freeable(p), p->data |-> ?x, p->next |-> ?n, ?xs :: Seg(n, end) => [x] ++ xs;
    } @*/

static struct node *cons(int x, struct node *next) {
  struct node *n = malloc(sizeof *n);
  if (n == NULL) exit(1);
  n->data = x;
  n->next = next;
  return n;
}

//@ reads ?l :: List(p); ensures l :: List(result);
struct node *copy(const struct node *p) { return p ? cons(p->data, copy(p->next)) : NULL; }

//@ requires ?s :: List(a), ?t :: List(b); ensures s ++ t :: List(result);
struct node *append(struct node *a, struct node *b) {
  if (!a) return b;
  a->next = append(a->next, b);
  return a;
}

//@ requires ?l :: List(p), sorted(l); ensures ?m :: List(result), sorted(m), perm(m, [x] ++ l);
struct node *insert_sorted(struct node *p, int x) {
  if (!p || x <= p->data) return cons(x, p);
  p->next = insert_sorted(p->next, x);
  return p;
}

/*@ function seq<int> without(seq<int> s, int x) =
      s == [] ? [] : s[0] == x ? without(s[1..len(s)], x) : [s[0]] ++ without(s[1..len(s)], x); @*/

//@ requires *p |-> ?l :: List; ensures *p |-> without(l, x) :: List;
void remove_all(struct node **p, int x) {
  struct node *n = *p;
  if (!n) return;
  if (n->data == x) {
    *p = n->next;
    free(n);
    remove_all(p, x);
  } else {
    remove_all(&n->next, x);
  }
}

//@ reads ?s :: List(a), ?t :: List(b); ensures result <==> s == t;
bool equal(const struct node *a, const struct node *b) {
  //@ reads ?u :: List(a), ?v :: List(b); invariant s == t <==> u == v;
  while (a && b && a->data == b->data) {
    a = a->next;
    b = b->next;
  }
  return !a && !b;
}

//@ reads ?l :: List(p); ensures result;
bool equals_itself(struct node *p) { return equal(p, p); }

//@ reads ?l :: List(p); requires l != []; ensures result == l[len(l) - 1];
int last(struct node *p) {
  //@ reads ?rest :: List(p); invariant rest != [], rest[len(rest) - 1] == l[len(l) - 1];
  while (p->next) p = p->next;
  return p->data;
}

//@ reads ?l :: List(p); requires len(l) >= 3; ensures result == l[2];
int third(struct node *p) { return p->next->next->data; }

//@ reads ?l :: List(p); requires len(l) >= 2;
int bad_third(struct node *p) { return p->next->next->data; }

//@ requires ?l :: List(p), len(l) >= 2; ensures [l[1], l[0]] ++ l[2..len(l)] :: List(result);
struct node *swap_first_two(struct node *p) {
  struct node *q = p->next;
  p->next = q->next;
  q->next = p;
  return q;
}

//@ requires ?l :: List(p); ensures ?m :: List(p), len(m) == len(l), forall (k in 0..len(m)) m[k] == 0;
void zero_by_plain_list(struct node *p) {
  //@ invariant ?done :: Seg(old(p), p), ?rest :: List(p), len(done) + len(rest) == len(l), forall (k in 0..len(done)) done[k] == 0;
  for (; p; p = p->next) p->data = 0;
}

//@ requires ?l :: Seg(p, NULL); ensures l ++ [x] :: Seg(result, NULL);
struct node *snoc(struct node *p, int x) {
  struct node *n = cons(x, NULL);
  if (!p) return n;
  struct node *q = p;
  //@ invariant ?a :: Seg(p, q), ?b :: Seg(q, NULL), q != NULL, l == a ++ b;
  while (q->next) q = q->next;
  q->next = n;
  return p;
}

//@ requires ?l :: Seg(head, NULL); ensures ?m :: Seg(result, NULL), !(x in m), len(m) <= len(l);
struct node *remove_with_previous(struct node *head, int x) {
  //@ invariant ?rest :: Seg(head, NULL), len(rest) <= len(l);
  while (head && head->data == x) {
    struct node *next = head->next;
    free(head);
    head = next;
  }
  if (!head) return NULL;
  struct node *p = head;
  /*@ invariant ?a :: Seg(head, p), freeable(p), p->data |-> ?d, p->next |-> ?n, ?b :: Seg(n, NULL),
                !(x in a), d != x, len(a) + 1 + len(b) <= len(l); @*/
  while (p->next) {
    struct node *next = p->next;
    if (next->data == x) {
      p->next = next->next;
      free(next);
    } else {
      p = next;
    }
  }
  return head;
}

//@ requires n >= 0; ensures ?l :: List(result), len(l) == n, sorted(l);
struct node *range(int n) {
  struct node *p = NULL;
  //@ invariant ?l :: List(p), 0 <= n, len(l) + n == old(n), forall (k in 0..len(l)) l[k] == n + k;
  while (n > 0) p = cons(--n, p);
  return p;
}

//@ reads ?l :: List(p); requires a[0..n] |-> _, n == len(l); ensures a[0..n] |-> l;
void to_array(const struct node *p, int *a, size_t n) {
  size_t i = 0;
  //@ reads l[i..n] :: List(p); invariant i <= n, a[0..i] |-> l[0..i], a[i..n] |-> _;
  for (; p != NULL; p = p->next) a[i++] = p->data;
}

struct stack { struct node *top; size_t size; };

/*@ type Stack(struct stack *s) : seq<int> {
      case freeable(s), s->top |-> ?l :: List, s->size |-> len(l) => l;
    } @*/

//@ requires ?l :: Stack(s), len(l) < 100; ensures [x] ++ l :: Stack(s);
void push(struct stack *s, int x) { s->top = cons(x, s->top); s->size++; }

//@ requires ?l :: Stack(s), len(l) < 100; ensures [x] ++ l :: Stack(s);
void bad_push_forgets_the_size(struct stack *s, int x) { s->top = cons(x, s->top); }

//@ requires _ :: Stack(s);
void dispose(struct stack *s) {
  //@ invariant s->top |-> _ :: List;
  while (s->top) {
    struct node *n = s->top;
    s->top = n->next;
    free(n);
  }
  free(s);
}

struct tree { struct tree *left, *right; int key; };

/*@ datatype shape = Leaf | Node(shape left, int key, shape right);
    function int size(shape t) = match t { Leaf => 0, Node(l, _, r) => size(l) + 1 + size(r) };
    function shape mirrored(shape t) = match t { Leaf => Leaf, Node(l, k, r) => Node(mirrored(r), k, mirrored(l)) };
    function seq<int> inorder(shape t) = match t { Leaf => [], Node(l, k, r) => inorder(l) ++ [k] ++ inorder(r) };
    type Tree(struct tree *p) : shape {
      case p == NULL => Leaf;
      case freeable(p), *p |-> ?n, ?l :: Tree(n.left), ?r :: Tree(n.right) => Node(l, n.key, r);
    } @*/

//@ reads ?t :: Tree(p); requires size(t) < 1000; ensures result == size(t);
int count(const struct tree *p) { return p ? count(p->left) + 1 + count(p->right) : 0; }

//@ requires ?t :: Tree(p); ensures mirrored(t) :: Tree(p);
void mirror(struct tree *p) {
  if (!p) return;
  struct tree *left = p->left;
  p->left = p->right;
  p->right = left;
  mirror(p->left);
  mirror(p->right);
}

//@ requires ?t :: Tree(p), t is Node, t.left is Node; ensures ?u :: Tree(result), inorder(u) == inorder(t);
struct tree *rotate(struct tree *p) {
  struct tree *top = p->left;
  p->left = top->right;
  top->right = p;
  return top;
}

//@ requires ?t :: Tree(p), ?l :: List(rest); ensures inorder(t) ++ l :: List(result);
struct node *flatten(struct tree *p, struct node *rest) {
  if (!p) return rest;
  struct node *all = flatten(p->left, cons(p->key, flatten(p->right, rest)));
  free(p);
  return all;
}

//@ requires ?t :: Tree(p), t is Node; ensures _ :: Tree(p);
void bad_shares_a_child(struct tree *p) { p->left = p->right; }

//@ reads ?t :: Tree(p); requires t is Node; ensures result == inorder(t)[0];
int leftmost(const struct tree *p) {
  //@ reads ?u :: Tree(p); invariant u is Node, inorder(u)[0] == inorder(t)[0];
  while (p->left) p = p->left;
  return p->key;
}

// Two types that recur through each other are opened as deep as the code goes.
/*@ type Subtree(struct tree *p) : int {
      case p == NULL => 0;
      case ?n :: Branch(p) => n;
    }
    type Branch(struct tree *p) : int {
      case p->key |-> ?k, p->left |-> ?l :: Subtree, p->right |-> ?r :: Subtree => l + 1 + r;
    } @*/

//@ reads _ :: Branch(p);
int grandchild(struct tree *p) { return p->left && p->left->right ? p->left->right->key : 0; }

//@ reads _ :: Branch(p);
int bad_grandchild(struct tree *p) { return p->left ? p->left->right->key : 0; }
