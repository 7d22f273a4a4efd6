// A type is a functor even if its definition calls recursive functions, as long as those are generic.
#include <stdlib.h>

struct node { struct node *left, *right; void *value; };

/*@ datatype tree<A> = Leaf | Node(tree<A> left, A value, tree<A> right);
    function int depth<A>(tree<A> t) = t is Leaf ? 0 : 1 + max(depth(t.left), depth(t.right));
    function bool is_full<A>(tree<A> t) =
      t is Leaf || is_full(t.left) && is_full(t.right) && depth(t.left) == depth(t.right);
    function bool alternates<A>(tree<A> t) = t is Leaf || t.left is Leaf || t.value != t.left.value && alternates(t.left);

    type Tree<T>(struct node *p) : tree<T> {
      case p == NULL => Leaf;
      case freeable(p), p->value |-> ?x :: T, p->left |-> ?l :: Tree<T>, p->right |-> ?r :: Tree<T> => Node(l, x, r);
    }
    type Full<T>(struct node *p) : tree<T> { case ?t :: Tree<T>(p), is_full(t) => t; } derives functor;

    // A mapper may make two elements equal.
    type bad_Alternating<T>(struct node *p) : tree<T> { case ?t :: Tree<T>(p), alternates(t) => t; } derives functor; @*/
