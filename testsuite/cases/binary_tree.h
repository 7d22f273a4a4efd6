// Binary trees with `int` keys and `void *` values, and the maps that ordered ones stand for.
#ifndef BINARY_TREE_H
#define BINARY_TREE_H

#include <stdbool.h>
#include <stdlib.h>

struct tree {
  struct tree *left;
  struct tree *right;
  void *value;
  int key;
  int tilt; // For trees that balance themselves. It takes what would be padding.
};

/*@ datatype tree<A> = Leaf | Node(tree<A> left, int key, A value, int tilt, tree<A> right);

    function map<int, A> to_map<A>(tree<A> t) =
      match t { Leaf => empty, Node(l, k, x, _, r) => union(to_map(l), to_map(r))[k := x] };

    function bool ordered<A>(tree<A> t) = t is Leaf || ordered(t.left) && ordered(t.right) &&
      (forall (k in to_map(t.left)) k < t.key) && (forall (k in to_map(t.right)) t.key < k);

    type Tree<T>(struct tree *p) : tree<T> {
      case p == NULL => Leaf;
      case freeable(p), p->key |-> ?k, p->value |-> ?x :: T, p->tilt |-> ?tilt,
           p->left |-> ?l :: Tree<T>, p->right |-> ?r :: Tree<T> => Node(l, k, x, tilt, r);
    } @*/

//@ requires ?x :: ?T(value); ensures Node(Leaf, key, x, 0, Leaf) :: Tree<T>(result);
static inline struct tree *tree_singleton(int key, void *value) {
  struct tree *node = malloc(sizeof *node);
  if (!node) abort();
  *node = (struct tree){.key = key, .value = value};
  return node;
}

#endif
