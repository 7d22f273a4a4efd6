#include "avl_tree.h"

#include <stdlib.h>

typedef struct avl_node {
  struct avl_node *left;
  struct avl_node *right;
  void *value;
  unsigned height;
} avl_node;

struct avl_tree {
  avl_node *root;
  compare_fn compare;
  destroy_fn destroy;
};

/*@ type Subtree<T>(avl_node *p, bool less(T, T)) : set<T> {
      case p == NULL => empty;
      case freeable(p), p->value |-> ?x :: T, p->height |-> ?height,
           p->left |-> ?l :: Subtree<T>(_, less), p->right |-> ?r :: Subtree<T>(_, less),
           forall (y in l) less(y, x), forall (y in r) less(x, y) => add(union(l, r), x);
    }

    type Node<T>(avl_node *p, bool less(T, T)) : (set<T>, T, set<T>) {
      case freeable(p), p->value |-> ?x :: T, p->height |-> ?height,
           p->left |-> ?l :: Subtree<T>(_, less), p->right |-> ?r :: Subtree<T>(_, less),
           forall (y in l) less(y, x), forall (y in r) less(x, y) => (l, x, r);
    }

    type AvlTree<T>(avl_tree *tree, bool less(T, T)) : set<T> {
      case freeable(tree), tree->compare |-> _ :: compare_fn<T>(_, less), total_order(less),
           tree->destroy |-> _ :: destroy_fn<T>, tree->root |-> ?s :: Subtree<T>(_, less) => s;
    } @*/

avl_tree *avl_tree_new(compare_fn compare, destroy_fn destroy) {
  avl_tree *tree = malloc(sizeof *tree);
  if (tree != NULL) {
    *tree = (avl_tree){.compare = compare, .destroy = destroy};
  }
  return tree;
}

//@ requires _ :: Subtree<?T>(node, _), _ :: destroy_fn<T>(destroy);
static void free_subtree(avl_node *node, destroy_fn destroy) {
  if (node != NULL) {
    free_subtree(node->left, destroy);
    free_subtree(node->right, destroy);
    destroy(node->value);
    free(node);
  }
}

void avl_tree_free(avl_tree *tree) {
  free_subtree(tree->root, tree->destroy);
  free(tree);
}

bool avl_tree_is_empty(const avl_tree *tree) {
  return tree->root == NULL;
}

bool avl_tree_contains(const avl_tree *tree, const void *wanted) {
  const avl_node *node = tree->root;
  //@ reads ?rest :: Subtree<T>(node, less); invariant x in s <==> x in rest;
  while (node != NULL) {
    int order = tree->compare(wanted, node->value);
    if (order == 0) {
      return true;
    }
    node = order < 0 ? node->left : node->right;
  }
  return false;
}

static unsigned height_of(const avl_node *node) {
  return node == NULL ? 0 : node->height;
}

/*@ reads node->left |-> _ :: Subtree<?T>(_, ?less), node->right |-> _ :: Subtree<T>(_, less);
    requires node->height |-> _; ensures node->height |-> ?height; @*/
static void update_height(avl_node *node) {
  unsigned left = height_of(node->left);
  unsigned right = height_of(node->right);
  node->height = 1 + (left > right ? left : right);
}

/*@ requires *link |-> (?l, ?x, ?r) :: Node<?T>(_, ?less), r != empty, total_order(less);
    ensures *link |-> add(union(l, r), x) :: Subtree<T>(_, less); @*/
static void rotate_left(avl_node **link) {
  avl_node *node = *link;
  avl_node *pivot = node->right;
  node->right = pivot->left;
  update_height(node);
  pivot->left = node;
  update_height(pivot);
  *link = pivot;
}

/*@ requires *link |-> (?l, ?x, ?r) :: Node<?T>(_, ?less), l != empty, total_order(less);
    ensures *link |-> add(union(l, r), x) :: Subtree<T>(_, less); @*/
static void rotate_right(avl_node **link) {
  avl_node *node = *link;
  avl_node *pivot = node->left;
  node->left = pivot->right;
  update_height(node);
  pivot->right = node;
  update_height(pivot);
  *link = pivot;
}

/*@ requires *link |-> ?s :: Subtree<?T>(_, ?less), s != empty, total_order(less);
    ensures *link |-> s :: Subtree<T>(_, less); @*/
static void balance(avl_node **link) {
  avl_node *node = *link;
  unsigned left = height_of(node->left);
  unsigned right = height_of(node->right);
  if (left > right && left - right > 1) {
    if (height_of(node->left->right) > height_of(node->left->left)) {
      rotate_left(&node->left);
    }
    rotate_right(link);
  } else if (right > left && right - left > 1) {
    if (height_of(node->right->left) > height_of(node->right->right)) {
      rotate_right(&node->right);
    }
    rotate_left(link);
  } else {
    update_height(node);
  }
}

/*@ requires *link |-> ?s :: Subtree<?T>(_, ?less), ?x :: T(value),
             _ :: compare_fn<T>(compare, less), total_order(less);
    ensures result == AVL_PRESENT <==> x in s, result <= AVL_NO_MEMORY,
            if (result == AVL_ADDED) { *link |-> add(s, x) :: Subtree<T>(_, less) }
            else { *link |-> s :: Subtree<T>(_, less), x :: T(value) }; @*/
static enum avl_outcome insert_below(avl_node **link, void *value, compare_fn compare) {
  avl_node *node = *link;
  if (node == NULL) {
    node = malloc(sizeof *node);
    if (node == NULL) {
      return AVL_NO_MEMORY;
    }
    *node = (avl_node){.value = value, .height = 1};
    *link = node;
    return AVL_ADDED;
  }
  int order = compare(value, node->value);
  if (order == 0) {
    return AVL_PRESENT;
  }
  enum avl_outcome outcome = insert_below(order < 0 ? &node->left : &node->right, value, compare);
  balance(link);
  return outcome;
}

enum avl_outcome avl_tree_insert(avl_tree *tree, void *value) {
  return insert_below(&tree->root, value, tree->compare);
}

/*@ requires *link |-> ?s :: Subtree<?T>(_, ?less), s != empty, total_order(less);
    ensures ?x :: T(result), x in s, *link |-> remove(s, x) :: Subtree<T>(_, less),
            forall (y in s) !less(y, x); @*/
static void *take_least(avl_node **link) {
  avl_node *node = *link;
  void *value;
  if (node->left == NULL) {
    value = node->value;
    *link = node->right;
    free(node);
  } else {
    value = take_least(&node->left);
    balance(link);
  }
  return value;
}

void *avl_tree_pop_least(avl_tree *tree) {
  return take_least(&tree->root);
}

/*@ requires *link |-> ?s :: Subtree<?T>(_, ?less), _ :: compare_fn<T>(compare, less),
             total_order(less), _ :: destroy_fn<T>(destroy);
    reads ?x :: T(wanted); ensures *link |-> remove(s, x) :: Subtree<T>(_, less); @*/
static void remove_below(avl_node **link, const void *wanted, compare_fn compare, destroy_fn destroy) {
  avl_node *node = *link;
  if (node == NULL) {
    return;
  }
  int order = compare(wanted, node->value);
  if (order != 0) {
    remove_below(order < 0 ? &node->left : &node->right, wanted, compare, destroy);
  } else if (node->right == NULL) {
    destroy(node->value);
    *link = node->left;
    free(node);
    return;
  } else {
    destroy(node->value);
    node->value = take_least(&node->right);
  }
  balance(link);
}

void avl_tree_remove(avl_tree *tree, const void *wanted) {
  remove_below(&tree->root, wanted, tree->compare, tree->destroy);
}
