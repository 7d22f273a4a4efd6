// A map from `int` keys to `void *` values, as a search tree that is not balanced.
#include "binary_tree.h"

/*@ type SearchTree<T>(struct tree *p) : map<int, T> {
      case ?t :: Tree<T>(p), ordered(t) => to_map(t);
    } @*/

//@ ensures empty :: SearchTree<?T>(result);
struct tree *tree_new(void) {
  return NULL;
}

//@ reads ?m :: SearchTree<?T>(tree); ensures result <==> key in m; decreases 0;
bool tree_contains(const struct tree *tree, int key) {
  //@ reads ?rest :: SearchTree<T>(tree); invariant key in rest <==> key in m; decreases size(rest);
  while (tree && tree->key != key) {
    tree = key < tree->key ? tree->left : tree->right;
  }
  return tree != NULL;
}

// Copies the key's value to `*value`, if it has one.
/*@ reads ?m :: SearchTree<pure ?T>(tree); requires *value |-> _;
    ensures result <==> key in m, if (result) { *value |-> m[key] :: T } else { *value |-> _ };
    decreases size(m); @*/
bool tree_lookup(const struct tree *tree, int key, void **value) {
  if (!tree) return false;
  if (key < tree->key) return tree_lookup(tree->left, key, value);
  if (key > tree->key) return tree_lookup(tree->right, key, value);
  *value = tree->value;
  return true;
}

// If the key had a value, hands that back in `*replaced`.
/*@ requires *root |-> ?m :: SearchTree<?T>, ?x :: T(value), *replaced |-> _;
    ensures  *root |-> m[key := x] :: SearchTree<T>, result <==> key in m,
             if (result) { *replaced |-> m[key] :: T } else { *replaced |-> _ }; @*/
bool tree_insert(struct tree **root, int key, void *value, void **replaced) {
  struct tree *node = *root;
  if (!node) {
    *root = tree_singleton(key, value);
    return false;
  }
  if (key < node->key) return tree_insert(&node->left, key, value, replaced);
  if (key > node->key) return tree_insert(&node->right, key, value, replaced);
  *replaced = node->value;
  node->value = value;
  return true;
}

// Removes the least key, and hands it back with its value.
/*@ requires *root |-> ?m :: SearchTree<?T>, m != empty, *key |-> _, *value |-> _;
    ensures  *key |-> ?least, least in m, forall (k in m) least <= k,
             *value |-> m[least] :: T, *root |-> remove(m, least) :: SearchTree<T>; @*/
void tree_remove_least(struct tree **root, int *key, void **value) {
  struct tree *node = *root;
  if (node->left) {
    tree_remove_least(&node->left, key, value);
    return;
  }
  *key = node->key;
  *value = node->value;
  *root = node->right;
  free(node);
}

// If the key had a value, hands that back in `*removed`.
/*@ requires *root |-> ?m :: SearchTree<?T>, *removed |-> _;
    ensures  *root |-> remove(m, key) :: SearchTree<T>, result <==> key in m,
             if (result) { *removed |-> m[key] :: T } else { *removed |-> _ }; @*/
bool tree_remove(struct tree **root, int key, void **removed) {
  struct tree *node = *root;
  if (!node) return false;
  if (key < node->key) return tree_remove(&node->left, key, removed);
  if (key > node->key) return tree_remove(&node->right, key, removed);
  *removed = node->value;
  if (node->right) {
    tree_remove_least(&node->right, &node->key, &node->value);
  } else {
    *root = node->left;
    free(node);
  }
  return true;
}

// The values must own nothing; remove those that do.
//@ requires _ :: SearchTree<pure ?T>(tree);
void tree_free(struct tree *tree) {
  if (!tree) return;
  tree_free(tree->left);
  tree_free(tree->right);
  free(tree);
}

// A client whose values are heap objects.

//@ type Box(int *p) : int { case freeable(p), *p |-> ?x => x; }

//@ ensures value :: Box(result);
static int *box(int value) {
  int *p = malloc(sizeof *p);
  if (!p) abort();
  *p = value;
  return p;
}

//@ requires ?x :: Box(p); ensures result == x;
static int unbox(int *p) {
  int value = *p;
  free(p);
  return value;
}

//@ ensures result == 123;
int tree_client(void) {
  struct tree *tree = tree_new();
  void *value;
  tree_insert(&tree, 20, box(1), &value);
  tree_insert(&tree, 10, box(2), &value);
  tree_insert(&tree, 20, box(3), &value);
  int digits = unbox(value);
  tree_remove(&tree, 10, &value);
  digits = 10 * digits + unbox(value);
  tree_remove(&tree, 20, &value);
  return 10 * digits + unbox(value);
}
